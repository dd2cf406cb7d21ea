"""From times as people store them to a count of periods."""

from __future__ import annotations

from contextlib import suppress

import numpy as np
import pandas as pd
from pandas.api import types

from linmod._design import columns
from linmod._errors import LinmodError, listing
from linmod._types import Floats, Integers, Mask

_DATES = {"datetime64", "datetime", "date", "period", "timedelta64", "timedelta"}
_ISO_DATE = r"\d{4}-\d\d(-\d\d([ T]\d\d:\d\d.*)?)?"
_QUARTER = r"\d{4}[- ]?[Qq][1-4]"
_SHORTEST_MONTH = 24  # days between the last working days of two months, with room to spare
_SLACK = 0.22  # of a period: rounded decimals, half months and jitter are still even


def holds_dates(values: pd.Series) -> bool:
    """Whether the values are dates, periods or durations, or text such as 2021-03-01 or 2021Q1."""
    if columns.is_categorical(values):
        values = pd.Series(values.cat.categories)
    kind = types.infer_dtype(values, skipna=True)
    if kind != "string":
        return kind in _DATES
    text, pattern = values.dropna(), f"{_ISO_DATE}|{_QUARTER}"
    return len(text) > 0 and all(t.str.fullmatch(pattern).all() for t in (text.iloc[:1], text))


def clock(time: pd.Series) -> pd.Index:
    """Times, none of them missing, as dates or as numbers."""
    if columns.is_categorical(time):
        levels = pd.Series(time.cat.categories)
        if time.cat.ordered and not columns.holds_numbers(levels) and not holds_dates(levels):
            return pd.Index(time.cat.codes, dtype=np.float64)
        time = time.astype(levels.dtype)
    if holds_dates(time):
        with suppress(ValueError):
            return _dates(time)
    numbers = pd.to_numeric(time, errors="coerce").to_numpy(dtype=np.float64, na_value=np.nan)
    if not np.isfinite(numbers).all():
        raise LinmodError(
            f"{time.name!r} cannot tell the time: it holds "
            f"{listing(time[~np.isfinite(numbers)].unique(), 3)}. Convert it with pd.to_datetime, "
            "or to numbers or an ordered categorical."
        )
    for digits, form in ((10**2, "%Y%m"), (10**4, "%Y%m%d")):  # 202103 and 20210301
        if ((numbers >= 1800 * digits) & (numbers < 2200 * digits) & (numbers % 1 == 0)).all():
            with suppress(ValueError):
                return pd.to_datetime(pd.Index(numbers.astype(np.int64)).astype(str), format=form)
    return pd.Index(numbers)


def _dates(time: pd.Series) -> pd.Index:
    kind = types.infer_dtype(time)
    if kind == "period":
        return pd.PeriodIndex(time).to_timestamp()
    if kind.startswith("timedelta"):
        return pd.Timestamp(0) + pd.TimedeltaIndex(time)
    if kind != "string":
        return pd.DatetimeIndex(time)
    if time.str.fullmatch(_QUARTER).all():
        return pd.PeriodIndex(time.str.replace(r"[- ]", "", regex=True), freq="Q").to_timestamp()
    return pd.DatetimeIndex(pd.to_datetime(time, format="ISO8601", utc=True))


def count_periods(times: pd.Index, follows: Mask) -> Integers | None:
    """Number the periods, or return None if the times are not evenly spaced.

    `times` is sorted within units, and `follows` tells which successive pairs share a unit. A
    period is the shortest distance between such a pair.
    """
    if not follows.any():
        return np.zeros(len(times), dtype=np.intp)
    dated = isinstance(times, pd.DatetimeIndex)
    ticks = _ticks(times, follows) if isinstance(times, pd.DatetimeIndex) else times.to_numpy()
    distances = np.diff(ticks)[follows]
    period = np.median(distances[distances < 1.5 * distances.min()])
    lengths = distances / period
    if (np.abs(lengths - np.rint(lengths)) > _SLACK + 0.01 * lengths).any():
        return None
    # Times of events are all multiples of a second or a day, but few of them are neighbours.
    if (dated or (ticks % 1).any()) and np.mean(lengths < 1.5) < 0.25:
        return None
    moves = np.rint(np.diff(ticks) / period)
    total = np.concatenate([[0], np.cumsum(moves)])
    first = np.maximum.accumulate(np.arange(len(ticks)) * np.concatenate([[True], ~follows]))
    steps = total - total[first] + np.floor((ticks[first] - ticks.min()) / period + 0.5)
    return steps.astype(np.intp) if steps.max() < 2**31 else None


def _ticks(times: pd.DatetimeIndex, follows: Mask) -> Floats:
    """Count in months, working days or seconds: whichever the times are regular in."""
    local = times.tz_localize(None).to_numpy()
    days = local.astype("datetime64[D]")
    apart = np.diff(days).astype(np.int64)[follows]
    seconds = np.asarray((times - times.min()).total_seconds(), dtype=np.float64)
    if apart.min() == 0 or np.ptp(local - days) > np.timedelta64(12, "h"):
        return seconds
    months = local.astype("datetime64[M]").astype(np.float64)
    if apart.min() >= _SHORTEST_MONTH and np.ptp(apart) > 0 and np.diff(months)[follows].all():
        return months
    if apart.min() > 3 or np.ptp(apart) == 0:
        return days.astype(np.float64)
    # A day of the week that never occurs is no gap, if there are weeks enough to tell.
    counts = np.bincount(pd.DatetimeIndex(np.unique(days)).day_of_week, minlength=7)
    week = counts > 0
    if counts[week].min() < 3:
        week = np.array([True] * 5 + [week[5:].any()] * 2)
    closed = days[:0] if week[5:].any() else np.setdiff1d(_holidays(days.min(), days.max()), days)
    return np.busday_count(days.min(), days, week.tolist(), closed).astype(np.float64)


def _holidays(first: np.datetime64, last: np.datetime64) -> np.ndarray:
    """Days on which American or European markets commonly close."""
    from pandas.tseries import holiday

    fixed = [holiday.Holiday("", month=m, day=d) for m, d in ((5, 1), (12, 24), (12, 26), (12, 31))]
    federal = holiday.USFederalHolidayCalendar.rules
    rules = [*federal, holiday.GoodFriday, holiday.EasterMonday, *fixed]
    span = pd.Timestamp(first), pd.Timestamp(last)
    return np.concatenate([np.asarray(rule.dates(*span), "datetime64[D]") for rule in rules])
