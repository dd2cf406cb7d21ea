"""The lasso."""

from __future__ import annotations

from typing import Literal

from numpy.typing import ArrayLike

from linmod._errors import require_choice
from linmod._models.penalized.folds import Folds
from linmod._models.penalized.options import read_design
from linmod._models.penalized.penalized_fit import fit_penalized
from linmod._models.penalized.results import PenalizedFit
from linmod._types import Column, Data, Model, Seed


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
    design = read_design(model, data, weights, folds, intercept)
    # b has no closed form. It is read off the exact path, from lasso_knots in homotopy.py.
    return fit_penalized(design, penalty, 1.0, rule, folds, seed)
