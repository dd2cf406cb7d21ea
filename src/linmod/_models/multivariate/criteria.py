"""The four tests of a multivariate hypothesis, with the F approximations that R uses.

Each is a function of the eigenvalues of E⁻¹H, for m responses, q constraints and df residual
degrees of freedom, and returns its statistic, F, and the two degrees of freedom of F.
"""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy import stats

from linmod._errors import LinmodError
from linmod._solver import factorize
from linmod._types import Floats

_Row = tuple[float, float, float, float]


def four_tests(effects: Floats, residuals: Floats, df: int) -> pd.DataFrame:
    """The tests for H = effectsᵀ·effects and E = residualsᵀ·residuals."""
    q, m = effects.shape
    # the eigenvalues of E⁻¹H
    roots = np.linalg.svd(effects @ whitener(residuals, df), compute_uv=False) ** 2
    tests = {"wilks": _wilks, "pillai": _pillai, "hotelling_lawley": _trace, "roy": _roy}
    table = pd.DataFrame(
        [test(roots, m, q, df) for test in tests.values()],
        pd.Index(list(tests), name="test"),
        ["statistic", "F", "df1", "df2"],
    )
    table.loc[table["df2"] <= 0, ["F", "df2"]] = np.nan
    return table.assign(p=stats.f.sf(table["F"], table["df1"], table["df2"]))


def whitener(residuals: Floats, df: int) -> Floats:
    """R⁻¹, with R⁻¹R⁻ᵀ = E⁻¹, or an error that says why E has no inverse."""
    m = residuals.shape[1]
    if df < m:
        raise LinmodError(
            f"Joint inference on {m} responses needs at least {m} residual degrees of freedom; "
            f"the fit has {df}."
        )
    if not has_full_rank(residuals):
        raise LinmodError(
            "The residual covariance is singular: a response is an exact combination of the "
            "other responses and the predictors. Leave it out."
        )
    return factorize(residuals).R_inverse


def has_full_rank(residuals: Floats) -> bool:
    """Whether no column of residuals is, up to rounding, a combination of the others."""
    lengths = np.linalg.norm(residuals, axis=0)
    if not lengths.all():
        return False
    return bool(np.linalg.matrix_rank(residuals / lengths, tol=1e-9) == len(lengths))


def _wilks(roots: Floats, m: int, q: int, df: int) -> _Row:
    """Λ = Π 1/(1 + λ), with Rao's F, which is exact when m or q is at most 2."""
    log_lambda = -np.log1p(roots).sum()
    t = np.sqrt((m**2 * q**2 - 4) / (m**2 + q**2 - 5)) if m**2 + q**2 > 5 else 1.0
    df1, df2 = m * q, t * (df - (m - q + 1) / 2) - (m * q - 2) / 2
    return np.exp(log_lambda), np.expm1(-log_lambda / t) * df2 / df1, df1, df2


def _pillai(roots: Floats, m: int, q: int, df: int) -> _Row:
    """V = Σ λ/(1 + λ)."""
    V, s = np.sum(roots / (1 + roots)), min(m, q)
    df1, df2 = m * q, s * (df - m + s)
    return V, V / np.sum(1 / (1 + roots)) * df2 / df1, df1, df2


def _trace(roots: Floats, m: int, q: int, df: int) -> _Row:
    """Hotelling and Lawley's U = Σ λ."""
    U, s = roots.sum(), min(m, q)
    df1, df2 = m * q, s * (df - m - 1) + 2
    return U, U / s * df2 / df1, df1, df2


def _roy(roots: Floats, m: int, q: int, df: int) -> _Row:
    """The largest λ. Its F is an upper bound, so its p-value is a lower bound."""
    df1, df2 = max(m, q), df - max(m, q) + q
    return roots.max(), roots.max() * df2 / df1, df1, df2
