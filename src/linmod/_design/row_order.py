"""Signs in the data that the order of the rows is not an unbroken order in time."""

from __future__ import annotations

import re
from contextlib import suppress

import numpy as np
import pandas as pd

from linmod._design.columns import name_rows
from linmod._design.design import Design
from linmod._design.periods import clock, count_periods, holds_dates
from linmod._design.timeline import Timeline
from linmod._errors import LinmodError
from linmod._types import Integers, Mask

_CLOCKS = {"t", "time", "date", "period", "wave", "year", "yr"}
_PARTS_OF_A_YEAR = {"season", "half", "quarter", "qtr", "q", "month", "mon", "week", "day", "hour"}


def doubts_about_row_order(design: Design, line: Timeline, by_labels: bool = False) -> list[str]:
    """What speaks against taking each unit's rows as consecutive periods.

    With `by_labels`, so do row numbers that were sorted by a column, or have holes.
    """
    order = slice(None) if line.groups is None else np.argsort(line.unit, kind="stable")
    rows, follows = design.rows[order], np.diff(line.unit[order]) == 0
    if not follows.any():
        return []
    doubts = []
    if len(dropped := _dropped_inside(design, line)):
        doubts.append(
            f"The fit dropped {len(dropped)} row{'s' * (len(dropped) > 1)} from the middle, which "
            f"leaves a gap in the series at {name_rows(design.source.index[dropped])}. The rows on "
            "either side of a gap are treated as consecutive; pass time= to keep them apart."
        )
    clocks = _clocks(design, rows, follows)
    faults = {name: _fault(times, follows, gaps=not doubts) for name, times in clocks.items()}
    if faults and all(faults.values()):
        name, fault = next(iter(faults.items()))
        panel = line.groups is None and not clocks[name].is_unique
        doubts.append(
            f"The rows are taken as consecutive, but {name!r} {fault}. Pass time={name!r}"
            f"{', and groups= if the data are a panel' * panel}."
        )
    elif not faults and _looks_shuffled(design.source, rows, follows):
        doubts.append(
            "The rows are taken to be in time order, but their labels look shuffled. Sort them, "
            "or pass time=."
        )
    elif not faults and by_labels and design.source.index.dtype.kind in "iu":
        steps = np.diff(design.source.index[rows].astype(np.int64))[follows]
        if (steps < 0).any() or (line.groups is None and np.ptp(steps)):
            doubts.append(
                "The rows are taken as consecutive, but their labels go back or skip. Pass time=, "
                "or, if the order is right, number the rows afresh with reset_index."
            )
    return doubts


def _dropped_inside(design: Design, line: Timeline) -> Integers:
    """Rows lost from either end of a unit leave it whole; rows lost from its middle do not."""
    rows, source = design.rows, design.source
    if len(rows) == len(source):
        return rows[:0]
    dropped = np.delete(np.arange(len(source)), rows)
    name = None if line.groups is None else line.groups.name
    if list(source.columns).count(name) == 1:  # type: ignore[arg-type]
        unit = pd.factorize(source[name])[0]
        ends = pd.Series(rows).groupby(unit[rows]).agg(["min", "max"]).reindex(unit[dropped])
        return np.asarray(dropped[(ends["min"] < dropped) & (dropped < ends["max"])])
    dropped = dropped[(dropped > rows[0]) & (dropped < rows[-1])]
    after = np.searchsorted(rows, dropped)
    return np.asarray(dropped[line.unit[after - 1] == line.unit[after]])


def _clocks(design: Design, rows: Integers, follows: Mask) -> dict[str, pd.Index]:
    """The columns that seem to tell the time, on `rows`."""
    source, found = design.source, {}
    names = [str(name).lower() for name in source.columns]
    for j, (name, dtype) in enumerate(source.dtypes.items()):
        named = names[j] in _CLOCKS and name not in design.responses
        if not named and dtype.kind in "biuf":
            continue
        column = source.iloc[:, j].iloc[rows]
        if column.isna().any():
            continue
        column = _dates_in_local_spelling(column, follows)
        if not (dated := holds_dates(column)) and not named:
            continue
        with suppress(LinmodError):
            times = clock(column)
            moves, distinct = _moves(times, follows), times.unique().sort_values()
            # Uneven numbers called `time` are more likely durations.
            if not moves.any() or (not dated and count_periods(distinct, _all(distinct)) is None):
                continue
            has_parts = not dated and not _PARTS_OF_A_YEAR.isdisjoint(names)
            years_in_order = has_parts and moves.min() == 0
            found[str(name)] = pd.RangeIndex(len(rows)) if years_in_order else times
    return found


def _dates_in_local_spelling(column: pd.Series, follows: Mask) -> pd.Series:
    """Text such as 03/01/2021 as dates, with day and month in the order that suits the rows."""
    if not re.fullmatch(r"\d\d?[./-]\d\d?[./-]\d{4}", str(column.iloc[0])):
        return column
    text = column.astype(str).str.replace(r"[.-]", "/", regex=True)
    readings = [pd.to_datetime(text, format=f, errors="coerce") for f in ("%m/%d/%Y", "%d/%m/%Y")]
    possible = [dates for dates in readings if dates.notna().all()]
    return min(
        possible, key=lambda d: _fault(pd.Index(d), follows, gaps=True) is not None, default=column
    )


def _moves(values: pd.Series | pd.Index, follows: Mask) -> Integers:
    """The change in rank from each row to the next in its unit."""
    return np.asarray(np.diff(pd.factorize(values, sort=True)[0])[follows])


def _all(times: pd.Index) -> Mask:
    return np.ones(len(times) - 1, dtype=bool)


def _fault(times: pd.Index, follows: Mask, *, gaps: bool) -> str | None:
    later, earlier = times[1:][follows], times[:-1][follows]
    if (later < earlier).all():
        return "runs from the newest to the oldest"
    if (later < earlier).any():
        return "is out of order" if times.is_unique else "repeats or is out of order"
    if (later == earlier).any():
        return "repeats"
    steps = count_periods(times, follows) if gaps else None
    return "has gaps" if steps is not None and (np.diff(steps)[follows] > 1).any() else None


def _looks_shuffled(source: pd.DataFrame, rows: Integers, follows: Mask) -> bool:
    """Whether row numbers are out of order, with no column that the rows were sorted by."""

    def is_sorted(values: pd.Series | pd.Index) -> bool:
        with suppress(TypeError):
            moves = _moves(values.take(rows), follows)
            return bool(moves.any() and ((moves >= 0).all() or (moves <= 0).all()))
        return False

    index = source.index
    if isinstance(index, pd.RangeIndex) or index.dtype.kind not in "iu" or not index.is_unique:
        return False
    return not is_sorted(index) and not any(is_sorted(column) for _, column in source.items())
