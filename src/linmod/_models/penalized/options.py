"""Reading the arguments that the shrinkage methods share."""

from __future__ import annotations

from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from linmod._design import Design, build_design
from linmod._errors import LinmodError
from linmod._models.penalized.folds import Folds, names_each_row
from linmod._types import Column, Data, Floats, Model


def read_design(
    model: Model, data: Data, weights: Column | None, folds: Folds, intercept: bool
) -> Design:
    """The design, with any fold labels taking part in the missing-row rule."""
    extras = {"folds": folds} if names_each_row(folds) else None
    return build_design(model, data, weights=weights, extras=extras, intercept=intercept)


def read_penalties(given: ArrayLike, option: str) -> Floats:
    """The distinct penalties, largest first."""
    try:
        values = np.asarray(given)
    except ValueError:
        values = np.empty(0)
    numbers = values.dtype.kind in "iuf" and values.ndim <= 1 and values.size > 0
    if not numbers or not (np.isfinite(values) & (values >= 0)).all():
        raise LinmodError(
            f"{option}= must be a finite number of at least 0, or a list of them; got {given!r}."
        )
    return np.unique(values.astype(np.float64))[::-1]


def read_l1_ratio(given: object) -> float:
    """α, the share of the penalty that is the lasso's."""
    if not isinstance(given, Real) or not 0 <= float(given) <= 1:
        raise LinmodError(f"l1_ratio= must be a number from 0 (ridge) to 1 (lasso); got {given!r}.")
    return float(given)
