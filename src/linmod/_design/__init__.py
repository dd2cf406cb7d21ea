"""From a formula and data, or from arrays, to y, X, their names and the rows kept."""

from linmod._design.build import build_design
from linmod._design.design import Design
from linmod._design.encoding import INTERCEPT

__all__ = ["INTERCEPT", "Design", "build_design"]
