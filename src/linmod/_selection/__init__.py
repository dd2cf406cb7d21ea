"""Choosing among models: criteria, prediction error and searches."""

from linmod._selection.criteria import mallows_cp
from linmod._selection.stepping import stepwise
from linmod._selection.subsets import best_subsets
from linmod._selection.validation import cross_validate, mspe

__all__ = ["best_subsets", "cross_validate", "mallows_cp", "mspe", "stepwise"]
