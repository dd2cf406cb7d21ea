"""The Durbin-Watson test for first-order autocorrelation."""

from __future__ import annotations

from typing import Literal, get_args

import numpy as np
from scipy import stats

from linmod._diagnostics.auxiliary import testable_residuals
from linmod._diagnostics.quadratic_form import probability_negative
from linmod._errors import LinmodError, require_choice, warn
from linmod._models.fit import Fit
from linmod._models.hypothesis import HypothesisTest
from linmod._models.linear import LinearFit
from linmod._types import Floats

Alternative = Literal["positive", "negative", "two-sided"]


# The exact law needs the eigenvalues of an n × n matrix.
MOST_ROWS_EXACT = 1000


def durbin_watson(fit: LinearFit, *, alternative: Alternative = "positive") -> HypothesisTest:
    """Test for first-order autocorrelation with d = Σ(eₜ − eₜ₋₁)²/Σeₜ² ≈ 2(1 − ρ̂).

    The p-value is exact for this X and normal errors, so there is no inconclusive region. Above
    1,000 rows it comes from the beta law with d's exact mean and variance, and the result says
    so. R's `dwtest` turns to a normal approximation at 100 rows unless told `exact=TRUE`.

    The rows must be in time order, and no predictor may be a lag of the response: for that case
    use `breusch_godfrey`. A weighted fit is judged by √w·e.

    >>> fit = lm.ols("fconvict ~ tfr + partic + degrees + mconvict", lm.datasets.load("hartnagel"))
    >>> test = lm.durbin_watson(fit)
    >>> round(test.statistic, 3), f"{test.p:.2e}"
    (0.617, '6.96e-09')
    """
    e = testable_residuals(fit, "durbin_watson")
    require_choice("alternative", alternative, get_args(Alternative))
    if fit.df_resid < 2:
        raise LinmodError("durbin_watson needs at least 2 residual degrees of freedom; there is 1.")
    warn_about_gaps(fit)
    d = float(np.sum(np.diff(e) ** 2) / np.sum(e**2))
    exact = fit.n <= MOST_ROWS_EXACT
    below, above = (exact_tails if exact else beta_tails)(d, fit._solution.factor.basis)
    p = {"positive": below, "negative": above, "two-sided": min(1.0, 2 * min(below, above))}
    how = "exact" if exact else f"a beta approximation, used above {MOST_ROWS_EXACT:,} rows"
    sign = "positive or negative" if alternative == "two-sided" else alternative
    note = f"Alternative: {sign} autocorrelation. The p-value is {how}."
    null = "the errors are uncorrelated"
    return HypothesisTest("Durbin-Watson test", null, "d", d, None, p[alternative], (note,))


def exact_tails(d: float, Q: Floats) -> tuple[float, float]:
    """P(D < d) and P(D > d), where D = Σ λᵢZᵢ²/Σ Zᵢ².

    The λᵢ are the n − p largest eigenvalues of MAM, with M = I − QQᵀ and A = ΔᵀΔ.
    """
    n, p = Q.shape
    MA = _second_difference(np.eye(n) - Q @ Q.T).T
    eigenvalues = np.linalg.eigvalsh(MA - (MA @ Q) @ Q.T)[p:]
    return probability_negative(eigenvalues - d), probability_negative(d - eigenvalues)


def beta_tails(d: float, Q: Floats) -> tuple[float, float]:
    """The same two tails from a beta law on (0, 4) with D's mean and variance."""
    n, p = Q.shape
    df, AQ = n - p, _second_difference(Q)
    QAQ = Q.T @ AQ
    trace = 2 * (n - 1) - np.trace(QAQ)  # of MA
    trace_of_square = 2 * (3 * n - 4) - 2 * np.sum(AQ**2) + np.sum(QAQ**2)
    mean = trace / df
    variance = 2 * (trace_of_square - trace * mean) / (df * (df + 2))
    size = mean * (4 - mean) / variance - 1
    law = stats.beta(size * mean / 4, size * (1 - mean / 4), scale=4)
    return float(law.cdf(d)), float(law.sf(d))


def _second_difference(V: Floats) -> Floats:
    """ΔᵀΔV, where Δ takes the differences of successive rows."""
    return -np.diff(np.diff(V, axis=0), axis=0, prepend=0, append=0)


def warn_about_gaps(fit: Fit) -> None:
    """Warn if rows were dropped from the middle of the series."""
    rows = fit._design.rows
    if dropped := int(rows[-1] - rows[0] + 1 - len(rows)):
        warn(
            f"The fit dropped {dropped} row{'s' * (dropped > 1)} from the middle of the series. "
            "The rows on either side of a gap are treated as consecutive."
        )
