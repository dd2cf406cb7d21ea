"""Where each row lies in time: its unit and its period."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from linmod._design import columns
from linmod._design.periods import clock, count_periods, holds_dates
from linmod._errors import LinmodError, warn
from linmod._types import Integers

_TIME_NAME = re.compile(r"t|time|date|period|wave|year|yr|quarter|qtr|month|week|day|hour", re.I)


class RepeatedTimeError(LinmodError):
    """Two rows have the same unit and time."""


@dataclass(frozen=True, eq=False)
class Timeline:
    """The place of each row.

    Attributes:
        unit: (n,) a number from 0. A row with a missing time or group has a unit to itself.
        step: (n,) its period. Consecutive periods differ by 1.
        time: the times that were read, or None if the order of the rows stands for them.
        groups: the units that were read, or None for a single series.
    """

    unit: Integers
    step: Integers
    time: pd.Series | None = None
    groups: pd.Series | None = None

    def earlier(self, k: int) -> Integers:
        """The position of the row k periods before each row in its unit, or -1 if there is none."""
        step = self.step.astype(np.int64)
        if len(step) == 0 or abs(k) > np.ptp(step):
            return np.full(len(step), -1, dtype=np.intp)
        place = self.unit.astype(np.int64) * (2 * np.ptp(step) + 1) + step
        return np.asarray(pd.Index(place).get_indexer(pd.Index(place - k)), dtype=np.intp)


def timeline(
    index: pd.Index, *, time: pd.Series | None = None, groups: pd.Series | None = None
) -> Timeline:
    """Place the rows by `time` and `groups`, which match `index` by position.

    What is not given is read from an index of dates, or of units and times. If nothing tells the
    time, the rows of a unit are taken to be in order.
    """
    index_time, index_groups = read_index(index)
    time = index_time if time is None else time
    groups = index_groups if groups is None else groups
    n = len(index)
    if time is None and groups is None:
        return Timeline(np.zeros(n, np.intp), np.arange(n))
    unit = np.zeros(n, np.intp) if groups is None else pd.factorize(groups)[0].astype(np.intp)
    known = (unit >= 0) & (True if time is None else time.notna().to_numpy())
    unit[~known] = unit.max(initial=0) + 1 + np.arange(n - known.sum())
    if time is None:
        return Timeline(unit, _rank_within(unit), None, groups)
    step = np.zeros(n, np.intp)
    if known.any():
        step[known] = _steps(time[known], unit[known], groups)
    return Timeline(unit, step, time, groups)


def read_index(index: pd.Index) -> tuple[pd.Series | None, pd.Series | None]:
    """The times and the units that an index holds; None for what it does not tell."""
    if isinstance(index, pd.RangeIndex) and index.name is None:
        return None, None
    levels = [
        pd.Series(index.get_level_values(j), name="the index" if name is None else name)
        for j, name in enumerate(index.names)
    ]
    times = [j for j, level in enumerate(levels) if holds_dates(level)]
    times = times or [j for j, level in enumerate(levels) if is_named_as_time(level)]
    if not times and len(levels) == 2 and levels[1].dtype.kind in "iu":
        times = [1]
    if len(times) != 1:  # such as (year, month), which is no panel
        return None, None
    time = levels.pop(times[0])
    if not levels:
        return time, None
    return time, levels[0] if len(levels) == 1 else combine(levels)


def is_named_as_time(values: pd.Series) -> bool:
    """Whether these are numbers with a name such as `year`."""
    return values.dtype.kind in "iuf" and _TIME_NAME.fullmatch(str(values.name)) is not None


def combine(parts: list[pd.Series]) -> pd.Series:
    """One label for each combination of the parts; missing where any part is."""
    labels = pd.Series(list(zip(*parts, strict=True)), parts[0].index, dtype=object)
    complete = np.logical_and.reduce([part.notna().to_numpy() for part in parts])
    return labels.where(complete).rename(" × ".join(str(part.name) for part in parts))


def _rank_within(unit: Integers) -> Integers:
    return np.array(pd.Series(unit).groupby(unit).cumcount(), dtype=np.intp)


def _steps(time: pd.Series, unit: Integers, groups: pd.Series | None) -> Integers:
    values = clock(time)
    order = np.lexsort((pd.factorize(values, sort=True)[0], unit))
    values, follows = values[order], np.diff(unit[order]) == 0
    if (repeated := follows & (values[1:] == values[:-1])).any():
        raise _repeated(time.iloc[order[1:][repeated]], groups)
    counted = count_periods(values, follows)
    if counted is None:
        warn(
            f"The times in {name_of(time)} are not evenly spaced, so each is taken to be one "
            "period after the one before it. To say otherwise, pass whole numbers as time=."
        )
        counted = _rank_within(unit[order])
    step = np.empty(len(order), np.intp)
    step[order] = counted
    return step


def name_of(values: pd.Series) -> str:
    """How a message names a column or the index."""
    return "the index" if values.name == "the index" else repr(str(values.name))


def _repeated(times: pd.Series, groups: pd.Series | None) -> RepeatedTimeError:
    first = times.iloc[:1]
    shown = first.iloc[0] if columns.holds_numbers(first) else first.astype(str).iloc[0]
    where, remedy = "", "If the data are a panel, pass its units as groups=."
    if groups is not None:
        where, remedy = f" within a unit of {name_of(groups)}", "A unit can have one row a period."
    return RepeatedTimeError(
        f"The time {shown} occurs more than once in {name_of(times)}{where}. {remedy}"
    )
