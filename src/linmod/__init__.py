"""Linear regression, written to be read.

>>> fit = lm.ols("prestige ~ education + log(income)", lm.datasets.load("prestige"))
>>> round(fit.r2, 3)
0.831
"""

from importlib import import_module as _import_module
from types import ModuleType as _ModuleType
from typing import TYPE_CHECKING as _TYPE_CHECKING

from linmod import datasets
from linmod._diagnostics import *  # noqa: F403
from linmod._errors import LinmodError, LinmodWarning
from linmod._inference import *  # noqa: F403
from linmod._models.correlated import *  # noqa: F403
from linmod._models.likelihood import *  # noqa: F403
from linmod._models.ols import ols, wls
from linmod._models.penalized import *  # noqa: F403
from linmod._models.robust import *  # noqa: F403
from linmod._selection import *  # noqa: F403
from linmod._simulation import simulate

if _TYPE_CHECKING:
    from linmod import interactive, plot

__all__ = [
    "LinmodError",
    "LinmodWarning",
    "datasets",
    "interactive",
    "ols",
    "plot",
    "simulate",
    "wls",
]


def __getattr__(name: str) -> _ModuleType:
    # These two bring in matplotlib and IPython, so they load on first use.
    if name in ("plot", "interactive"):
        return _import_module(f"linmod.{name}")
    raise AttributeError(f"module 'linmod' has no attribute {name!r}")
