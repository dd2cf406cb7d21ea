"""Whether new rows lie outside the ellipsoid that holds the data."""

from __future__ import annotations

import numpy as np
import pandas as pd

from linmod._inference.arguments import require_linear
from linmod._models.fit import _breaks_aliasing
from linmod._models.linear import LinearFit
from linmod._types import Data, Floats


def extrapolation(fit: LinearFit, data: Data) -> pd.DataFrame:
    """Whether each new row lies outside the ellipsoid that just encloses the fitted rows.

    `leverage` is h₀ = x₀ᵀ(XᵀX)⁻¹x₀, and `extrapolates` says that it exceeds `max_leverage`, the
    largest among the fitted rows. `hidden` says that it does so although each variable is within
    its own range. After a weighted fit both use XᵀWX, without a row's own weight. A row that is
    not estimable has infinite leverage, and one with a missing value gets missing flags.

    >>> fit = lm.ols("Volume ~ Girth + Height", lm.datasets.load("trees"))
    >>> lm.extrapolation(fit, {"Girth": [13, 20], "Height": [76, 64]})["hidden"].tolist()
    [False, True]
    """
    require_linear(fit, "extrapolation")
    design = fit._design
    table = design.new_table(data)
    X = design.encoding.apply(table)
    h, largest = _leverage_at(fit, X), _leverage_at(fit, design.X).max()
    if not fit._kept.all():
        h[_breaks_aliasing(design.X, X)] = np.inf
    outside = h > largest * (1 + 1e-9)
    in_range = np.ones(len(X), dtype=bool)
    for name in set(design.encoding.variables) - set(design.encoding.levels):
        values, seen = table[name].to_numpy(np.float64, na_value=np.nan), design.frame[name]
        in_range &= (seen.min() <= values) & (values <= seen.max())
    flags = {"extrapolates": outside, "hidden": outside & in_range}
    columns = {name: pd.arrays.BooleanArray(flag, np.isnan(h)) for name, flag in flags.items()}
    return pd.DataFrame({"leverage": h, "max_leverage": largest, **columns}, table.index)


def _leverage_at(fit: LinearFit, X: Floats) -> Floats:
    # Measuring from a fitted row keeps the digits of a predictor with a distant origin.
    factor = fit._solution.factor
    coordinates = (X - factor.X[0]) @ factor.R_inverse + factor.basis[0] / factor.root_weights[0]
    return np.asarray(np.sum(coordinates**2, axis=1))  # x₀ᵀ(XᵀX)⁻¹x₀ = ‖R⁻ᵀx₀‖²
