"""Principal component regression."""

from __future__ import annotations

from typing import Literal

import numpy as np

from linmod._errors import require_choice
from linmod._models.penalized.folds import Folds, assign_folds
from linmod._models.penalized.options import read_design
from linmod._models.penalized.results import ComponentFit
from linmod._models.penalized.scaling import Scaled, standardize_all
from linmod._models.penalized.tuning import cross_validation_curve
from linmod._options import require_count
from linmod._types import Column, Data, Floats, Model, Seed


def pcr(
    model: Model,
    data: Data,
    *,
    components: int | None = None,
    rule: Literal["min", "1se"] = "min",
    folds: Folds = 10,
    seed: Seed = None,
    weights: Column | None = None,
    intercept: bool = True,
) -> ComponentFit:
    """Principal component regression: least squares on the first k components of the predictors.

    With the standardized predictors Z = UDVᵀ, the slopes are b = Σⱼ vⱼ(uⱼᵀy)/dⱼ over j ≤ k. This
    is `pls::pcr(scale = TRUE)`; `coef` is in the original units. It helps when y depends mostly
    on the directions in which the predictors vary most.

    If `components` is left out, cross-validation chooses it, finding the components afresh within
    each training set. The other options are those of `lasso`.

    >>> fit = lm.pcr("y ~ x1 + x2 + x3 + x4", lm.datasets.load("cement"), components=2)
    >>> fit.explained_variance.round(3).tolist()
    [0.559, 0.394, 0.047, 0.0]
    """
    require_choice("rule", rule, ("min", "1se"))
    design = read_design(model, data, weights, folds, intercept)
    scaled, curve = standardize_all(design), None
    available = len(scaled.svd[1])
    if components is None:
        fold = assign_folds(design, folds, seed)
        fewest_rows = design.n - np.bincount(fold).max()
        counts = np.arange(min(available, fewest_rows - (scaled.intercept is not None)) + 1.0)
        curve = cross_validation_curve(design, component_slopes, counts, fold, rule)
        components = int(curve.choice)
    require_count("components", components, least=0, most=available)
    slopes = component_slopes(scaled, np.array([components]))[0]
    return ComponentFit(design, scaled.original_units(slopes), scaled, curve, int(components))


def component_slopes(scaled: Scaled, counts: Floats) -> Floats:
    """Least squares on the first k components, with one row for each k in `counts`."""
    U, d, V = scaled.svd  # Z/√n = UDVᵀ
    used = np.arange(len(d)) < counts[:, None]  # j ≤ k
    slopes: Floats = (used / d * (scaled.v @ U)) @ V.T  # b = Σ vⱼ(uⱼᵀy/√n)/dⱼ
    return slopes
