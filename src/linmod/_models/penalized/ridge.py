"""Ridge regression."""

from __future__ import annotations

from typing import Literal

from numpy.typing import ArrayLike

from linmod._errors import require_choice
from linmod._models.penalized.folds import Folds
from linmod._models.penalized.options import read_design
from linmod._models.penalized.penalized_fit import fit_penalized
from linmod._models.penalized.results import PenalizedFit
from linmod._models.penalized.scaling import Scaled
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
    design = read_design(model, data, weights, folds, intercept)
    # Standardize, choose λ, and get b from ridge_slopes below.
    return fit_penalized(design, penalty, 0.0, rule, folds, seed)


def ridge_slopes(scaled: Scaled, penalties: Floats) -> Floats:
    """b = (ZᵀZ/n + λI)⁻¹Zᵀy/n, with one row for each λ. One SVD serves them all."""
    U, d, V = scaled.svd  # Z/√n = UDVᵀ
    y = scaled.v  # centred, and divided by √n
    along = y @ U  # each uⱼᵀy/√n
    slopes: Floats = (d / (d**2 + penalties[:, None]) * along) @ V.T  # Σ vⱼ·dⱼ/(dⱼ² + λ)·uⱼᵀy/√n
    return slopes
