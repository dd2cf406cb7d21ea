"""Predictions in the original units, from a fit to a transformed response."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from linmod._design.columns import name_rows
from linmod._design.formula.tokens import split, tokenize
from linmod._diagnostics.auxiliary import require_least_squares
from linmod._diagnostics.box_cox import PowerFit, checked_power
from linmod._errors import LinmodError, warn
from linmod._models.linear import LinearFit
from linmod._types import Column, Data, Floats


@dataclass(frozen=True)
class _Scale:
    """A response z for which slope·z + shift is the Box-Cox transform of y + added."""

    power: float
    slope: float = 1.0
    shift: float = 0.0
    added: float = 0.0

    def invert(self, z: Floats) -> Floats:
        z = self.slope * z + self.shift
        beyond = 0.0 if self.power > 0 else np.nan
        return np.where(self.power * z <= -1, beyond, special.inv_boxcox(z, self.power))


_NAMED = {
    "log": _Scale(0),
    "log2": _Scale(0, slope=np.log(2)),
    "log10": _Scale(0, slope=np.log(10)),
    "log1p": _Scale(0, added=1),
    "sqrt": _Scale(0.5, slope=2, shift=-2),
}


def retransform(
    fit: LinearFit,
    data: Data | None = None,
    *,
    power: float | None = None,
    weights: Column | None = None,
) -> pd.DataFrame:
    """Predict y from a fit to z = g(y), at each row of `data` or at the rows used.

    - `naive`: g⁻¹(ẑ). With symmetric errors this estimates the median of y, not its mean.
    - `normal`: the mean of g⁻¹(ẑ + ε) for ε ~ N(0, s²); after a logarithm, exp(ẑ + s²/2).
    - `smearing`: Duan's mean of g⁻¹(ẑ + eᵢ) over the residuals, which needs errors of one
      distribution but not normal ones. Except after an unweighted logarithm, each prediction
      takes a pass over the residuals.

    g is read from a response written as `log(y)`, `log2(y)`, `log10(y)`, `log1p(y)` or `sqrt(y)`,
    or from `box_cox(fit).refit()`. For a column that you transformed yourself, `power=λ` says that
    it is (y^λ − 1)/λ, and `power=0` that it is log y. After a weighted fit, `weights` gives w for
    the new rows. Outside g's range, y is taken as 0 for a positive power; for a negative one it
    is unbounded, and a mean that reaches there is NaN.

    >>> fit = lm.ols("log(dist) ~ speed", lm.datasets.load("cars"))
    >>> lm.retransform(fit, {"speed": [20]}).round(1)
       naive  normal  smearing
    0   59.8    66.1      65.4
    """
    require_least_squares(fit, "retransform")
    scale = _scale_of(fit, power)
    if fit.df_resid == 0:
        raise LinmodError("retransform needs a residual degree of freedom to estimate the errors.")
    if fit._design.weights is not None and data is not None and weights is None:
        raise LinmodError("After a weighted fit, retransform needs weights= for the new rows.")
    predicted = fit.predict(data)
    z, e = predicted.to_numpy(), fit._solution.whitened_residuals
    with np.errstate(all="ignore"):
        spread = np.broadcast_to(fit._weights_at(data, weights) ** -0.5, z.shape)
        naive = scale.invert(z)
        if scale.power == 0:
            normal = naive * np.exp((scale.slope * fit.sigma * spread) ** 2 / 2)  # exp(ẑ + s²/2)
        else:
            nodes, masses = special.roots_hermitenorm(20)
            normal = _average(scale.invert, z, spread, fit.sigma * nodes, masses)
        if scale.power == 0 and (spread == 1).all():
            smearing = naive * scale.invert(e).mean()  # the mean of exp(ẑ + eᵢ)
        else:
            # the mean of g⁻¹(ẑ + eᵢ)
            smearing = _average(scale.invert, z, spread, e, np.ones(fit.n))
    table = pd.DataFrame({"naive": naive, "normal": normal, "smearing": smearing}, predicted.index)
    if (unbounded := ~np.isfinite(table.to_numpy()).all(axis=1) & ~np.isnan(z)).any():
        warn(
            f"Some predictions are not finite in {name_rows(table.index[unbounded])}: the fitted "
            "value or its errors reach where the inverse transformation is unbounded."
        )
    return table - scale.added


def _average(
    invert: Callable[[Floats], Floats], z: Floats, spread: Floats, errors: Floats, masses: Floats
) -> Floats:
    """The weighted mean of invert(z + spread·error), a block of rows at a time."""
    means, size = np.empty(len(z)), max(1, 2**18 // len(errors))
    for start in range(0, len(z), size):
        rows = slice(start, start + size)
        means[rows] = invert(z[rows, None] + spread[rows, None] * errors) @ masses / masses.sum()
    return means


def _function_of(response: str) -> str:
    """`log` for `log(y / n)`, but nothing for `log(y) - log(n)` or `log(y, 2)`."""
    try:
        name, call = tokenize(response)
    except ValueError:
        return ""
    is_plain_call = call.kind == "(" and len(split(call.inner, ",")) == 1
    return re.sub(r"^(np|numpy)\.", "", name.text) if is_plain_call else ""


def _scale_of(fit: LinearFit, power: float | None) -> _Scale:
    response = fit._design.responses[0]
    known = _NAMED.get(_function_of(response))
    if isinstance(fit, PowerFit):
        known = _Scale(fit._power)
    if known is None and power is None:
        raise LinmodError(
            f"Cannot tell how the response {response!r} was transformed. Write it in the formula "
            "as log(y) or sqrt(y), or pass power=0 for log y or power=λ for (y^λ − 1)/λ."
        )
    if known is None:
        return _Scale(checked_power(power))
    if power is not None and checked_power(power) != known.power:
        raise LinmodError(f"power={power!r} contradicts the response {response!r}. Leave it out.")
    return known
