"""What deleting each row would change, from the one fit."""

from __future__ import annotations

import numpy as np
import pandas as pd

from linmod._design.columns import name_rows
from linmod._diagnostics.auxiliary import require_least_squares
from linmod._errors import warn
from linmod._models.linear import LinearFit
from linmod._solver import least_squares
from linmod._types import Floats


def influence(fit: LinearFit) -> pd.DataFrame:
    """The residuals, leverage and influence of each row used.

    With residual e, p coefficients, and s₍ᵢ₎ the value of s when row i is left out:

    - `leverage`: h, the diagonal of the hat matrix
    - `raw`: e
    - `semi_studentized`: e/s
    - `standardized`: r = e/(s√(1 − h)), R's `rstandard`, also called internally studentized
    - `deleted`: e/(1 − h), the error in predicting the row from the others
    - `studentized`: t = e/(s₍ᵢ₎√(1 − h)), R's `rstudent`; t(n − p − 1) under normal errors
    - `cooks_d`: r²h/(p(1 − h))
    - `dffits`: t√(h/(1 − h))
    - `covratio`: (s₍ᵢ₎/s)²ᵖ/(1 − h)

    After a weighted fit √w·e stands for e, except in `raw` and `deleted`, which stay in the units
    of the response. `with_cov` changes nothing here. No n × n matrix is formed.

    >>> fit = lm.ols("prestige ~ income + education", lm.datasets.load("duncan"))
    >>> lm.influence(fit)["cooks_d"].nlargest(2).round(3).to_dict()
    {'minister': 0.566, 'conductor': 0.224}
    """
    require_least_squares(fit, "influence")
    s, s_without = deleted_scales(fit)
    e, h, p = fit._solution.whitened_residuals, fit._solution.factor.leverage, fit.rank
    rest = one_minus_leverage(fit)  # 1 − h
    with np.errstate(all="ignore"):
        adjusted, odds = e / np.sqrt(rest), h / rest  # e/√(1 − h) and h/(1 − h)
        r, t = adjusted / s, adjusted / s_without
        columns = {
            "leverage": h,  # from Factorization.leverage, in _solver/factorization.py
            "raw": fit._residuals,
            "semi_studentized": e / s,
            "standardized": r,  # r = e/(s√(1 − h))
            "deleted": fit._residuals / rest,  # e/(1 − h)
            "studentized": t,  # t = e/(s₍ᵢ₎√(1 − h))
            "cooks_d": r**2 * odds / p,  # Cook's distance, D = (r²/p)·h/(1 − h)
            "dffits": t * np.sqrt(odds),  # t√(h/(1 − h))
            "covratio": (s_without / s) ** (2 * p) / rest,  # (s₍ᵢ₎/s)²ᵖ/(1 − h)
        }
    table = np.array(list(columns.values()))
    return pd.DataFrame(table.T, fit._design.index, list(columns), copy=False)


def one_minus_leverage(fit: LinearFit) -> Floats:
    h = fit._solution.factor.leverage
    return np.where(h < 1, 1 - h, np.nan)


def deleted_scales(fit: LinearFit) -> tuple[float, Floats]:
    """s and each s₍ᵢ₎, with a warning for whatever leaves them undefined."""
    undefined, h = np.full(fit.n, np.nan), fit._solution.factor.leverage
    if fit.rss == 0:
        warn("The fit is exact, so every measure that divides by s is NaN.")
        return np.nan, undefined
    if (h == 1).any():
        warn(
            f"The leverage is 1 in {name_rows(fit._design.index[h == 1])}: the model cannot be "
            "fitted without such a row, so its deletion measures are NaN."
        )
    if fit.df_resid == 1:
        warn("Deleting a row leaves no degree of freedom, so measures that use s₍ᵢ₎ are NaN.")
        return fit.sigma, undefined
    rss = _rss_without_each_row(fit)
    if (rss == 0).any():
        rows = name_rows(fit._design.index[rss == 0])
        warn(f"The other rows fit exactly, so the studentized residual is infinite in {rows}.")
    return fit.sigma, np.sqrt(rss / (fit.df_resid - 1))  # s₍ᵢ₎² = RSS₍ᵢ₎/(n − p − 1)


def _rss_without_each_row(fit: LinearFit) -> Floats:
    """RSS₍ᵢ₎ = RSS − eᵢ²/(1 − hᵢ)."""
    design, total = fit._design, fit.rss
    rss = total - fit._solution.whitened_residuals**2 / one_minus_leverage(fit)
    # A gross error holds nearly all of RSS, and the subtraction would leave only rounding.
    for i in np.flatnonzero(rss < 1e-6 * total):
        others = np.arange(fit.n) != i
        rss[i] = least_squares(design.X[others], design.y[others], fit._weights[others]).rss
    return rss
