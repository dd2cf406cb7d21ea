"""Two ellipsoids: where the coefficients may lie, and where the data lie."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from linmod._errors import LinmodError, listing, unknown_name
from linmod._inference.arguments import require_linear, require_wald
from linmod._models.ellipsoid import Ellipsoid
from linmod._models.fit import _breaks_aliasing
from linmod._models.linear import LinearFit
from linmod._models.wald import WaldFit, critical_value
from linmod._types import Data, Floats


def confidence_ellipsoid(
    fit: WaldFit, coefficients: Sequence[str] | None = None, *, level: float = 0.95
) -> Ellipsoid:
    """The joint region {β: (β̂ − β)ᵀV⁻¹(β̂ − β) ≤ q·F(q, n − p)} for q coefficients, or for all.

    It holds the values that `fit.test` would not reject, and uses the fit's covariance V (with
    χ² for q·F where the fit has z statistics). The result has `center`, `axes`,
    `contains(point)`, `intervals()` and, for two coefficients, `boundary()`.

    >>> fit = lm.ols("prestige ~ education + income + women", lm.datasets.load("prestige"))
    >>> lm.confidence_ellipsoid(fit, ["education", "women"]).contains([4, 0])
    True
    """
    require_wald(fit, "confidence_ellipsoid")
    at = (
        np.flatnonzero(fit._kept).tolist()
        if coefficients is None
        else _positions(fit, coefficients)
    )
    if not at or len(set(at)) < len(at):
        raise LinmodError("Name at least one coefficient, and each only once.")
    if not fit._kept[at].all():
        aliased = listing(fit._labels[at][~fit._kept[at]])
        raise LinmodError(f"{aliased} is aliased and has no estimate.")
    radius = critical_value(level, fit._cov.df, "scheffe", len(at))
    return Ellipsoid(
        "confidence ellipsoid", fit._labels[at], fit._coef[at], fit._cov.root[at], radius, level
    )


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
    coordinates = (X - factor.X[0]) @ factor.T + factor.basis[0] / factor.root_weights[0]
    return np.asarray(np.sum(coordinates**2, axis=1))


def _positions(fit: WaldFit, names: Sequence[str]) -> list[int]:
    known = list(fit._labels)
    wanted = [names] if isinstance(names, str) or not isinstance(names, Iterable) else list(names)
    for name in wanted:
        if name not in known:
            raise unknown_name("coefficient", name, known)
    return [known.index(name) for name in wanted]
