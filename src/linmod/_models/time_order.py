"""The one rule for the order in time, which HAC, the serial tests and the AR fits share."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from linmod._design import Design
from linmod._design.name_lists import listed_names
from linmod._design.row_order import doubts_about_row_order
from linmod._design.timeline import (
    RepeatedTimeError,
    Timeline,
    combine,
    name_of,
    read_index,
    timeline,
)
from linmod._errors import warn
from linmod._types import Column, Floats, Integers, Mask


@dataclass(frozen=True, eq=False)
class TimeOrder:
    """The unit and period of each row, and the sentences that say how they were found."""

    unit: Integers
    step: Integers
    notes: tuple[str, ...]

    @cached_property
    def is_plain(self) -> bool:
        """Whether the rows are one unbroken series in order, so that slices can find neighbours."""
        return bool((np.diff(self.step) == 1).all() and not np.ptp(self.unit))

    @cached_property
    def rows(self) -> Integers:
        """The positions of the rows, unit by unit and earliest first."""
        return np.arange(len(self.step)) if self.is_plain else np.lexsort((self.step, self.unit))

    @cached_property
    def apart(self) -> Floats:
        """(n − 1,) the periods between successive `rows`; infinite where a new unit starts."""
        if self.is_plain:
            return np.ones(len(self.step) - 1)
        same_unit = np.diff(self.unit[self.rows]) == 0
        return np.where(same_unit, np.diff(self.step[self.rows]), np.inf)

    @cached_property
    def pairs(self) -> tuple[Integers, Integers]:
        """The rows that follow another by one period, and the rows that they follow."""
        if self.is_plain:
            return self.rows[1:], self.rows[:-1]
        return self.rows[1:][self.apart == 1], self.rows[:-1][self.apart == 1]

    @cached_property
    def previous(self) -> tuple[Integers, Floats]:
        """For each row, the one before it in `rows` and how many periods earlier that is."""
        before, apart = np.zeros(len(self.rows), np.intp), np.full(len(self.rows), np.inf)
        before[self.rows[1:]], apart[self.rows[1:]] = self.rows[:-1], self.apart
        return before, apart

    @property
    def span(self) -> int:
        """The most periods that one unit covers."""
        if self.is_plain:
            return len(self.step)
        starts = np.flatnonzero(np.append(True, np.isinf(self.apart)))
        step = self.step[self.rows]
        return int((np.maximum.reduceat(step, starts) - step[starts]).max()) + 1

    def spread(self, values: Floats, lags: int) -> Floats:
        """One row a period, with enough zeros in gaps and between units to look `lags` back."""
        if self.is_plain:
            return values
        place = np.zeros(len(values), dtype=np.intp)
        place[self.rows[1:]] = np.cumsum(np.minimum(self.apart, lags + 1))
        spread = np.zeros((place.max() + 1, *values.shape[1:]))
        spread[place] = values
        return spread

    def lagged(self, values: Floats, k: int) -> Floats:
        """Each row's value k periods earlier in its unit, or 0 if there is none."""
        if self.is_plain:
            return np.pad(values[:-k], (k, 0))
        earlier = Timeline(self.unit, self.step).earlier(k)
        return np.where(earlier < 0, 0.0, values[earlier])

    def only(self, rows: Mask) -> TimeOrder:
        """The same places, for some of the rows."""
        return replace(self, unit=self.unit[rows], step=self.step[rows])


def time_order(
    design: Design, time: Column | None = None, groups: Column | None = None
) -> TimeOrder:
    """Place a fit's rows by `time` and `groups`, else by the fit's own, else by the index.

    Failing all these, the order of the rows stands for time. Whatever is doubtful is a warning.
    """
    times = design.extras.get("time") if time is None else design.column(time, "time")
    units = design.extras.get("groups") if groups is None else _units(design, groups)
    line, doubts = _place(design.index, times, units)
    within = "" if line.groups is None else f", within each unit of {name_of(line.groups)}"
    if line.time is None:
        notes = [f"The rows are taken to be in time order{within}."]
        doubts = doubts or doubts_about_row_order(design, line)
    else:
        notes = [f"Time is read from {name_of(line.time)}{within}."]
        apart = TimeOrder(line.unit, line.step, ()).apart
        if (unknown := line.time.isna().to_numpy()).any():
            doubts.append(
                f"The time is missing in {unknown.sum()} of the rows, which have no neighbours."
            )
        if gaps := int((np.isfinite(apart) & (apart > 1)).sum()):
            found = (
                f"The times have {gaps} gap{'s' * (gaps > 1)}, and the rows on either side of a "
                "gap are not treated as consecutive."
            )
            if times is None:  # R and statsmodels close the gaps, so the numbers may surprise
                doubts.append(f"{found} Pass time= to confirm this, or to count otherwise.")
            else:
                notes.append(found)
    for doubt in doubts:
        warn(doubt)
    return TimeOrder(line.unit, line.step, (*notes, *doubts))


def read_groupings(design: Design, groups: Column) -> list[pd.Series]:
    """Each column in `groups=`: a name, a list of names, values or a table of them."""
    if not isinstance(groups, str) and (names := listed_names(groups, design.source)):
        if len(names) != design.n:
            return [design.column(name, "groups") for name in names]
    elif isinstance(groups, pd.DataFrame):
        return [
            design.column(column, "groups").rename(str(name)) for name, column in groups.items()
        ]
    elif isinstance(groups, list | tuple) and groups and all(map(_is_vector, groups)):
        return [design.column(column, "groups") for column in groups]
    elif isinstance(groups, np.ndarray) and groups.ndim == 2:
        return [design.column(column, "groups") for column in groups.T]
    return [design.column(groups, "groups")]


def _is_vector(given: object) -> bool:
    return isinstance(given, pd.Series | pd.Index | np.ndarray) and len(given) > 1


def _units(design: Design, groups: Column) -> pd.Series:
    parts = read_groupings(design, groups)
    return parts[0] if len(parts) == 1 else combine(parts)


def _place(
    index: pd.Index, times: pd.Series | None, units: pd.Series | None
) -> tuple[Timeline, list[str]]:
    """Times that the user names must not repeat. An index may, as it need not be meant as time."""
    try:
        return timeline(index, time=times, groups=units), []
    except RepeatedTimeError as error:
        if times is not None:
            raise
        units = read_index(index)[1] if units is None else units
        doubt = f"{error} Meanwhile the order of the rows stands for time."
        return timeline(pd.RangeIndex(len(index)), groups=units), [doubt]
