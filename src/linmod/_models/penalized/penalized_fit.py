"""What ridge, the lasso and the elastic net share: choose the penalty, then solve at it."""

from __future__ import annotations

from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from linmod._design import Design
from linmod._models.fit import mark_aliased
from linmod._models.penalized.folds import Folds, assign_folds
from linmod._models.penalized.options import read_penalties
from linmod._models.penalized.results import PenalizedFit
from linmod._models.penalized.scaling import Scaled, standardize_all
from linmod._models.penalized.slopes import penalized_slopes, penalty_grid
from linmod._models.penalized.tuning import cross_validation_curve, gcv_curve
from linmod._solver import least_squares
from linmod._types import Floats, Seed


def fit_penalized(
    design: Design, given: ArrayLike | None, l1_ratio: float, rule: str, folds: Folds, seed: Seed
) -> PenalizedFit:
    scaled = standardize_all(design)
    grid = penalty_grid(scaled, l1_ratio) if given is None else read_penalties(given, "penalty")
    if given is not None and np.ndim(given) == 0:
        curve = None
    elif rule == "gcv":
        curve = gcv_curve(scaled, grid)
    else:
        method = partial(penalized_slopes, l1_ratio=l1_ratio)
        fold = assign_folds(design, folds, seed)
        curve = cross_validation_curve(design, method, grid, fold, rule)
    penalty = curve.choice if curve else float(grid[0])
    coef = _coefficients(design, scaled, penalty, l1_ratio)
    return PenalizedFit(design, coef, scaled, curve, penalty, l1_ratio)


def _coefficients(design: Design, scaled: Scaled, penalty: float, l1_ratio: float) -> Floats:
    if penalty > 0:
        return scaled.original_units(penalized_slopes(scaled, np.array([penalty]), l1_ratio)[0])
    solution = least_squares(design.X, design.y, design.weights)
    return mark_aliased(solution.coef, solution.factor.kept, design.names)
