"""The sample autocorrelations of a series."""

from __future__ import annotations

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import fft

from linmod._design import columns
from linmod._design.tables import as_table
from linmod._diagnostics.durbin_watson import warn_about_gaps
from linmod._errors import LinmodError
from linmod._models.fit import Fit
from linmod._options import require_count
from linmod._types import Floats


def autocorrelation(series: Fit | ArrayLike, *, lags: int | None = None) -> pd.DataFrame:
    """The autocorrelations `acf` and partial autocorrelations `pacf` at lags 1 to `lags`.

    rₖ = Σ(xₜ − x̄)(xₜ₋ₖ − x̄)/Σ(xₜ − x̄)², as in R's `acf`; pandas' `autocorr` differs. The
    partial autocorrelation is the last coefficient of the Yule-Walker AR(k) fit. For white noise
    both have a standard error of about 1/√n. `lags` defaults to 10·log₁₀n.

    `series` is values in time order, or a fit, which stands for its residuals. Missing values at
    either end are dropped.

    >>> lm.autocorrelation([1, 2, 3, 4, 5], lags=2).round(3)
         acf  pacf
    lag
    1    0.4  0.40
    2   -0.1 -0.31
    """
    x = read_series(series)
    if lags is None:
        lags = min(int(10 * np.log10(len(x))), len(x) - 1)
    require_count("lags", lags, most=len(x) - 1)
    r = sample_autocorrelations(x, lags)
    return pd.DataFrame({"acf": r, "pacf": durbin_levinson(r)[1]}, lag_index(lags))


def read_series(series: Fit | ArrayLike) -> Floats:
    """One finite series that is not constant."""
    if isinstance(series, Fit):
        warn_about_gaps(series)
        weights = series._design.weights
        series = series.residuals if weights is None else series.residuals * np.sqrt(weights)
    table = as_table(series, "The series")
    if table.shape[1] != 1:
        raise LinmodError(f"The series must be a single column; got {table.shape[1]}.")
    x = columns.as_numbers(table.iloc[:, 0].rename("series"))
    present = np.flatnonzero(~np.isnan(x))
    if len(present) < 2:
        raise LinmodError(f"The series needs at least 2 values; it has {len(present)}.")
    inside = slice(present[0], present[-1] + 1)
    x, why = x[inside], " A series can lack values only at its ends."
    columns.require_finite(x[:, None], ["series"], table.index[inside], why)
    if x.min() == x.max():
        raise LinmodError("The series is constant, so its autocorrelations are undefined.")
    return x


def lag_index(lags: int) -> pd.Index:
    return pd.RangeIndex(1, lags + 1, name="lag")


def sample_autocorrelations(x: Floats, lags: int) -> Floats:
    """r₁, ..., r_lags, from the Fourier transform of the zero-padded series."""
    x = x - x.mean()
    size = fft.next_fast_len(len(x) + lags, real=True)
    sums: Floats = fft.irfft(np.abs(fft.rfft(x / np.abs(x).max(), size)) ** 2, size)
    return sums[1 : lags + 1] / float(sums[0])


def durbin_levinson(r: Floats) -> tuple[Floats, Floats]:
    """Solve the Yule-Walker equations one order at a time: φ, and the last φ of each order."""
    phi, partial = np.empty(0), np.empty(len(r))
    for k in range(len(r)):
        partial[k] = (r[k] - phi @ r[:k][::-1]) / (1 - phi @ r[:k])
        phi = np.append(phi - partial[k] * phi[::-1], partial[k])
    return phi, partial
