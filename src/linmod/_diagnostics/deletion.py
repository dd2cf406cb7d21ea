"""What deleting each row would change, from the one fit."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import stats

from linmod._design.columns import name_rows
from linmod._diagnostics.auxiliary import require_least_squares, testable_residuals
from linmod._errors import LinmodError, warn
from linmod._models.hypothesis import HypothesisTest
from linmod._models.linear import LinearFit
from linmod._solver import least_squares
from linmod._solver.rank import column_lengths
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
    s, s_without = _scales(fit)
    e, h, p = fit._solution.whitened_residuals, fit._solution.factor.leverage, fit.rank
    rest = _one_minus_leverage(fit)
    with np.errstate(all="ignore"):
        adjusted, odds = e / np.sqrt(rest), h / rest
        r, t = adjusted / s, adjusted / s_without
        columns = {
            "leverage": h,
            "raw": fit._residuals,
            "semi_studentized": e / s,
            "standardized": r,
            "deleted": fit._residuals / rest,
            "studentized": t,
            "cooks_d": r**2 * odds / p,
            "dffits": t * np.sqrt(odds),
            "covratio": (s_without / s) ** (2 * p) / rest,
        }
    table = np.array(list(columns.values()))
    return pd.DataFrame(table.T, fit._design.index, list(columns), copy=False)


def dfbetas(fit: LinearFit) -> pd.DataFrame:
    """How far each row moves each coefficient, in standard errors.

    DFBETASᵢⱼ = (β̂ⱼ − β̂ⱼ₍ᵢ₎)/(s₍ᵢ₎√cⱼⱼ), where c = (XᵀX)⁻¹ and β̂ − β̂₍ᵢ₎ = c·xᵢeᵢ/(1 − hᵢ).
    The usual cut-off is 2/√n. The column of an aliased coefficient is NaN; R leaves it out.

    >>> fit = lm.ols("prestige ~ income + education", lm.datasets.load("duncan"))
    >>> lm.dfbetas(fit).loc["minister"].round(2).to_dict()
    {'Intercept': 0.14, 'income': -1.22, 'education': 1.26}
    """
    require_least_squares(fit, "dfbetas")
    _, s_without = _scales(fit)
    factor, e = fit._solution.factor, fit._solution.whitened_residuals
    with np.errstate(all="ignore"):
        changes = factor.basis @ (factor.T.T / column_lengths(factor.T.T))
        changes *= (e / _one_minus_leverage(fit) / s_without)[:, None]
    return pd.DataFrame(changes, fit._design.index, fit._labels, copy=False)


@dataclass(frozen=True, repr=False)
class OutlierTest(HypothesisTest):
    """A test of the most extreme row.

    Attributes:
        row: that row's label in the data.
        p_unadjusted: its p-value had it been chosen in advance.
    """

    row: Hashable = None
    p_unadjusted: float = np.nan


def outlier_test(fit: LinearFit) -> OutlierTest:
    """Bonferroni's test of the largest studentized residual: p = min(1, 2n·P(T > |t|)).

    T has n − p − 1 degrees of freedom, assuming normal errors. `row` says which row it is. Rows
    of leverage 1 cannot be tested and are not counted in n. Several outliers can mask each other.

    >>> test = lm.outlier_test(lm.ols("prestige ~ income + education", lm.datasets.load("duncan")))
    >>> test.row, round(test.statistic, 2), round(test.p, 3)
    ('minister', 3.13, 0.143)
    """
    testable_residuals(fit, "outlier_test")
    df = fit.df_resid - 1
    if df < 1:
        raise LinmodError("outlier_test needs at least 2 residual degrees of freedom; there is 1.")
    t = influence(fit)["studentized"].dropna()
    at = int(np.argmax(np.abs(t.to_numpy())))
    row, largest = t.index[[at]].tolist()[0], float(t.iloc[at])
    single = float(2 * stats.t.sf(abs(largest), df))
    note = f"The most extreme of {len(t)} rows is {row!r}, with unadjusted p = {single:.3g}."
    return OutlierTest(
        "Bonferroni outlier test", "no row has a shifted mean", "t", largest, df,
        min(1.0, len(t) * single), (note,), row, single,
    )  # fmt: skip


def _one_minus_leverage(fit: LinearFit) -> Floats:
    h = fit._solution.factor.leverage
    return np.where(h < 1, 1 - h, np.nan)


def _scales(fit: LinearFit) -> tuple[float, Floats]:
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
    return fit.sigma, np.sqrt(rss / (fit.df_resid - 1))


def _rss_without_each_row(fit: LinearFit) -> Floats:
    """RSS₍ᵢ₎ = RSS − eᵢ²/(1 − hᵢ)."""
    design, total = fit._design, fit.rss
    rss = total - fit._solution.whitened_residuals**2 / _one_minus_leverage(fit)
    # A gross error holds nearly all of RSS, and the subtraction would leave only rounding.
    for i in np.flatnonzero(rss < 1e-6 * total):
        others = np.arange(fit.n) != i
        rss[i] = least_squares(design.X[others], design.y[others], fit._weights[others]).rss
    return rss
