"""Ridge, the lasso and the elastic net."""

from functools import partial
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from linmod._design import Design
from linmod._errors import require_choice
from linmod._models.fit import mark_aliased
from linmod._models.penalized.folds import Folds, assign_folds
from linmod._models.penalized.options import read_design, read_l1_ratio, read_penalties
from linmod._models.penalized.results import PenalizedFit
from linmod._models.penalized.scaling import Scaled, standardize_all
from linmod._models.penalized.slopes import penalized_slopes, penalty_grid
from linmod._models.penalized.tuning import cross_validation_curve, gcv_curve
from linmod._solver import least_squares
from linmod._types import Column, Data, Floats, Model, Seed


def ridge(
    model: Model,
    data: Data,
    *,
    penalty: ArrayLike | None = None,
    rule: Literal["min", "1se", "gcv"] = "min",
    folds: Folds = 10,
    seed: Seed = None,
    weights: Column | None = None,
    intercept: bool = True,
) -> PenalizedFit:
    """Ridge regression: minimize RSS/2n + λ‖b‖²/2, so b = (ZᵀZ/n + λI)⁻¹Zᵀy/n.

    Z holds the predictors centred and scaled to unit population variance. The intercept is not
    penalized, and `coef` is in the original units. There may be more predictors than rows.
    MASS::lm.ridge and scikit-learn's Ridge call nλ the penalty; glmnet calls it λ·sd(y).

    The options are those of `lasso`. `rule="gcv"` chooses λ by generalized cross-validation,
    (RSS/n)/(1 − df/n)², which needs no folds; df counts the intercept, unlike in MASS.

    >>> fit = lm.ridge("dist ~ speed", lm.datasets.load("cars"), penalty=1)
    >>> fit.coef.round(3).tolist(), round(fit.effective_df, 3)  # half the least-squares slope
    ([12.7, 1.966], 1.5)
    """
    require_choice("rule", rule, ("min", "1se", "gcv"))
    return _fit(
        read_design(model, data, weights, folds, intercept), penalty, 0.0, rule, folds, seed
    )


def lasso(
    model: Model,
    data: Data,
    *,
    penalty: ArrayLike | None = None,
    rule: Literal["min", "1se"] = "min",
    folds: Folds = 10,
    seed: Seed = None,
    weights: Column | None = None,
    intercept: bool = True,
) -> PenalizedFit:
    """The lasso: minimize RSS/2n + λ‖b‖₁, which makes some coefficients exactly zero.

    b is β in population standard deviations of each predictor, as in glmnet; scikit-learn does
    not scale. The intercept is not penalized, and `coef` is in the original units. Each dummy of a
    categorical is penalized by itself. Of identical columns, the first gets the coefficient. With
    `weights`, RSS/n, the means and the variances are weighted averages.

    If `penalty` is left out, or lists candidates, cross-validation chooses it, scaling afresh
    within each training set, and the fit keeps the curve as `cv`. That assumes independent rows.

    - `folds` is a number of random folds, `"loo"`, or each row's fold as a column or values.
    - `rule="min"` takes the least error; `"1se"` the largest λ within a standard error of it.

    >>> cement = lm.datasets.load("cement")
    >>> lm.lasso("y ~ x1 + x2 + x3 + x4", cement, penalty=2).selected
    ['x1', 'x2', 'x4']
    """
    require_choice("rule", rule, ("min", "1se"))
    return _fit(
        read_design(model, data, weights, folds, intercept), penalty, 1.0, rule, folds, seed
    )


def elastic_net(
    model: Model,
    data: Data,
    *,
    penalty: ArrayLike | None = None,
    l1_ratio: float = 0.5,
    rule: Literal["min", "1se"] = "min",
    folds: Folds = 10,
    seed: Seed = None,
    weights: Column | None = None,
    intercept: bool = True,
) -> PenalizedFit:
    """The elastic net: minimize RSS/2n + λ(α‖b‖₁ + (1 − α)‖b‖²/2), with α = `l1_ratio`.

    It selects like the lasso, but shares a coefficient among correlated predictors like ridge.
    The scaling and the other options are those of `lasso`. The objective is scikit-learn's on
    standardized predictors; glmnet also scales y, which divides its ridge part by sd(y).

    >>> cement = lm.datasets.load("cement")
    >>> lm.elastic_net("y ~ x1 + x2 + x3 + x4", cement, penalty=2).selected
    ['x1', 'x2', 'x3', 'x4']
    """
    require_choice("rule", rule, ("min", "1se"))
    design = read_design(model, data, weights, folds, intercept)
    return _fit(design, penalty, read_l1_ratio(l1_ratio), rule, folds, seed)


def _fit(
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
