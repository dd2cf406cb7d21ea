"""The sample autocorrelations of a series."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import fft

from linmod._design import Design, build_design, columns
from linmod._design.tables import as_table
from linmod._design.timeline import read_index
from linmod._errors import LinmodError
from linmod._models.fit import Fit
from linmod._models.time_order import TimeOrder, time_order
from linmod._options import require_count
from linmod._types import Column, Floats


@dataclass(frozen=True, eq=False)
class TimeSeries:
    """Finite values that are not all equal, and their places in time."""

    x: Floats
    order: TimeOrder

    def lags(self, given: int | None) -> int:
        """`lags=`, checked, or its default."""
        most = self.order.span - 1
        lags = min(int(10 * np.log10(len(self.x))), most) if given is None else given
        require_count("lags", lags, most=most)
        return lags

    def divisors(self, lags: int) -> Floats:
        """mₖ + k for the mₖ pairs at each lag: n for an unbroken series, and NaN without a pair."""
        if self.order.is_plain:
            return np.full(lags, float(len(self.x)))
        pairs = np.rint(self._products(np.ones(len(self.x)), lags)[1:])
        return np.where(pairs > 0, pairs + np.arange(1, lags + 1), np.nan)

    def correlations(self, lags: int) -> Floats:
        """r₁, ..., r_lags."""
        x = self.x - self.x.mean()
        sums = self._products(x / np.abs(x).max(), lags)
        return np.clip(sums[1:] / float(sums[0]) * (len(x) / self.divisors(lags)), -1, 1)

    def _products(self, x: Floats, lags: int) -> Floats:
        """Σ xₜxₜ₋ₖ for k = 0, ..., lags, from the Fourier transform of the zero-padded series."""
        x = self.order.spread(x, lags)
        size = fft.next_fast_len(len(x) + lags, real=True)
        return np.asarray(fft.irfft(np.abs(fft.rfft(x, size)) ** 2, size)[: lags + 1])


def autocorrelation(
    series: Fit | ArrayLike,
    *,
    lags: int | None = None,
    time: Column | None = None,
    groups: Column | None = None,
) -> pd.DataFrame:
    """The autocorrelations `acf` and partial autocorrelations `pacf` at lags 1 to `lags`.

    rₖ = Σ(xₜ − x̄)(xₜ₋ₖ − x̄)/Σ(xₜ − x̄)², as in R's `acf`; pandas' `autocorr` differs. The
    partial autocorrelation is the last coefficient of the Yule-Walker AR(k) fit. For white noise
    both have a standard error of about 1/√n. `lags` defaults to 10·log₁₀n.

    `series` is values, or a fit, which stands for its residuals. `time` and `groups` are as in
    `durbin_watson`: without them or an index of dates, the values are taken to be in time order,
    and may be missing only at the ends. Where gaps or units leave mₖ pairs, rₖ is multiplied by
    n/(mₖ + k), as with R's `na.pass`. `pacf` is NaN from where no stationary series fits them.

    >>> lm.autocorrelation([1, 2, 3, 4, 5], lags=2).round(3)
         acf  pacf
    lag
    1    0.4  0.40
    2   -0.1 -0.31
    """
    values = read_series(series, time, groups)
    return correlogram(values, values.lags(lags))


def correlogram(series: TimeSeries, lags: int) -> pd.DataFrame:
    r = series.correlations(lags)
    return pd.DataFrame({"acf": r, "pacf": durbin_levinson(r)[1]}, lag_index(lags))


def read_series(series: Fit | ArrayLike, time: Column | None, groups: Column | None) -> TimeSeries:
    """A fit's residuals, or values whose missing ones are dropped."""
    if isinstance(series, Fit):
        design, x = series._design, _one_column(series.residuals).to_numpy()
        x = x if design.weights is None else x * np.sqrt(design.weights)
    else:
        design = _as_design(_one_column(series), time, groups)
        x = design.y
    if x.min() == x.max():
        raise LinmodError("The series is constant, so its autocorrelations are undefined.")
    order = time_order(design, time, groups)
    if order.span == 1:
        raise LinmodError("The series needs at least 2 values in a unit; each has 1.")
    return TimeSeries(x, order)


def _one_column(series: object) -> pd.Series:
    table = as_table(series, "The series")
    if table.shape[1] != 1:
        raise LinmodError(f"The series must be a single column; got {table.shape[1]}.")
    return pd.Series(columns.as_numbers(table.iloc[:, 0].rename("series")), table.index)


def _as_design(x: pd.Series, time: Column | None, groups: Column | None) -> Design:
    for role, name in (("time", time), ("groups", groups)):
        if isinstance(name, str) and name not in x.index.names:
            raise LinmodError(
                f"A series has no column {name!r}. Pass its values, as in {role}=data[{name!r}]."
            )
    present = np.flatnonzero(x.notna())
    if len(present) < 2:
        raise LinmodError(f"The series needs at least 2 values; it has {len(present)}.")
    placed = time is not None or groups is not None or read_index(x.index)[0] is not None
    needed = x.iloc[present] if placed else x.iloc[present[0] : present[-1] + 1]
    why = "" if placed else " Without time=, a series can lack values only at its ends."
    columns.require_finite(needed.to_numpy()[:, None], ["series"], needed.index, why)
    return build_design("series ~ 1", x.to_frame("series"))


def lag_index(lags: int) -> pd.Index:
    return pd.RangeIndex(1, lags + 1, name="lag")


def durbin_levinson(r: Floats) -> tuple[Floats, Floats]:
    """Solve the Yule-Walker equations one order at a time: φ, and the last φ of each order."""
    phi, partial = np.empty(0), np.full(len(r), np.nan)
    for k in range(len(r)):
        left, explained = 1 - phi @ r[:k], r[k] - phi @ r[:k][::-1]
        if not abs(explained) < left:
            return np.full(len(r), np.nan), partial
        partial[k] = explained / left
        phi = np.append(phi - partial[k] * phi[::-1], partial[k])
    return phi, partial
