"""The elastic net."""

from __future__ import annotations

from typing import Literal

from numpy.typing import ArrayLike

from linmod._errors import require_choice
from linmod._models.penalized.folds import Folds
from linmod._models.penalized.options import read_design, read_l1_ratio
from linmod._models.penalized.penalized_fit import fit_penalized
from linmod._models.penalized.results import PenalizedFit
from linmod._types import Column, Data, Model, Seed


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
    # b has no closed form. It comes from elastic_net_slopes in active_set.py.
    return fit_penalized(design, penalty, read_l1_ratio(l1_ratio), rule, folds, seed)
