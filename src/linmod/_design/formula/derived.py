"""Variables that need the rows that a fit will drop: lags, and values that fill a gap."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from linmod._design import columns, tables
from linmod._design.formula import values
from linmod._design.formula.evaluation import Evaluation
from linmod._design.formula.expression import Expression
from linmod._design.formula.gaps import tolerated
from linmod._design.formula.replay import Replay
from linmod._design.timeline import RepeatedTimeError, Timeline, read_index, timeline
from linmod._errors import LinmodError, warn

LAGS = ("lag", "lead", "diff")
_MANY_VALUES = 8


@dataclass(frozen=True, eq=False)
class Derived:
    """A variable that is computed on every row of a table, and is missing where it cannot be."""

    name: str
    replay: Replay

    def at(self, table: pd.DataFrame) -> pd.Series:
        """Its values in new data."""
        raise NotImplementedError

    @property
    def note(self) -> str | None:
        """What a summary should say was assumed."""
        return None

    @property
    def assumed_order(self) -> Timeline | None:
        """The place of each fitted row, if the order of the rows had to stand for time."""
        return None


def _complete(expression: Expression, table: pd.DataFrame) -> tuple[Any, pd.DataFrame]:
    """The rows on which an expression can be computed, and its variables there."""
    given = {name: tables.get_column(table, name) for name in expression.variables}
    complete = np.ones(len(table), dtype=bool)
    for name in given.keys() - tolerated(expression):
        complete &= given[name].notna().to_numpy()
    arrays = {
        name: (columns.as_numbers(column) if _is_numeric(expression, name) else column.array)[
            complete
        ]
        for name, column in given.items()
    }
    return complete, pd.DataFrame(arrays, table.index[complete])


def _is_numeric(expression: Expression, name: str) -> bool:
    return expression.variables[name] in ("number", "logical")


def _on_all_rows(value: Any, complete: Any, expression: Expression, index: pd.Index) -> pd.Series:
    column = values.unwrapped(value)
    if not isinstance(column, pd.Series):
        raise LinmodError(
            f"{expression.name!r} has several columns. Put the lag inside, as in poly(lag(x), 2)."
        )
    if expression.variables.get(expression.column or "") == "logical":
        column = column.astype(bool)
    if column.dtype.kind == "b":
        column = column.astype("boolean")
    elif values.is_levels(value):
        column = columns.as_categorical(column)
    spread: pd.Series = column.set_axis(np.flatnonzero(complete)).reindex(range(len(index)))
    return spread.set_axis(index)


def _learn(expression: Expression, table: pd.DataFrame, gaps: bool) -> tuple[Replay, pd.Series]:
    complete, frame = _complete(expression, table)
    if not complete.any():
        raise LinmodError(f"No rows are left: {expression.name!r} is missing in each.")
    replay, value = Replay.learn(expression, frame, gaps=gaps)
    return replay, _on_all_rows(value, complete, expression, table.index)


def replayed(replay: Replay, table: pd.DataFrame, gaps: bool = False) -> pd.Series:
    """An expression of one column on new data; missing where one of its variables is."""
    complete, frame = _complete(replay.expression, table)
    if not complete.any():
        return pd.Series(np.nan, table.index)
    return _on_all_rows(replay(frame, gaps=gaps), complete, replay.expression, table.index)


def warn_of_filled_gaps(expression: Expression, table: pd.DataFrame) -> None:
    """A function of the caller's may be meant to fill gaps that will cost their rows."""
    lacking = table.isna().to_numpy().any(axis=1)
    if not lacking.any() or set(expression.variables.values()) != {"number"}:
        return
    numbers = pd.DataFrame({name: columns.as_numbers(table[name]) for name in table.columns})
    try:
        with warnings.catch_warnings(action="ignore"):
            replay, value = Replay.learn(expression, numbers, gaps=True)
    except LinmodError:
        return
    # A condition or a bin gives a gap some value by accident.
    if replay.frame is None or not isinstance(value, pd.Series) or value.nunique() < _MANY_VALUES:
        return
    if (filled := lacking & value.notna().to_numpy()).any():
        warn(
            f"{expression.name!r} has a value in {columns.name_rows(table.index[filled])}, where "
            "its variables are missing, but such rows are dropped. To keep them, make it a column "
            "of the data, or use .fillna(...) or ifelse(is.na(...), ...)."
        )


class Filled(Derived):
    """`x.fillna(0)` or `ifelse(is.na(x), 0, x)`: a row is kept although x is missing."""

    @classmethod
    def learn(cls, expression: Expression, table: pd.DataFrame) -> tuple[Self, pd.Series]:
        replay, column = _learn(expression, table, gaps=True)
        return cls(expression.name, replay), column

    def at(self, table: pd.DataFrame) -> pd.Series:
        return replayed(self.replay, table, gaps=True)


@dataclass(frozen=True, eq=False)
class Lagged(Derived):
    """`lag(x, k)`, `lead(x, k)` or `diff(x, k)`, within each unit.

    Attributes:
        k: how many periods back; negative for a lead.
        place: the column of the `groups` and of the `time`, where they were named.
        history: `x`, `groups` and `time` in the fitted data, where new rows may find their past.
    """

    k: int
    is_difference: bool
    place: dict[str, str]
    history: pd.DataFrame

    @classmethod
    def learn(
        cls,
        name: str,
        function: str,
        inner: Expression,
        periods: Expression,
        table: pd.DataFrame,
        **given: pd.Series | None,
    ) -> tuple[Self, pd.Series]:
        k = (
            Evaluation(periods, table, {}, False).value(periods.tree)
            if not periods.variables
            else ()
        )
        if not isinstance(k, int | float | np.integer) or k < 0 or k % 1:
            raise LinmodError(
                f"{name} needs one whole number of periods, 0 or more. lag(x, 2) looks two "
                "periods back, lead(x, 2) two ahead, and lag(x, groups=unit) stays within a unit."
            )
        replay, x = _learn(inner, table, gaps=False)
        place = {role: str(column.name) for role, column in given.items() if column is not None}
        history = _placed(x, given)
        k = -int(k) if function == "lead" else int(k)
        lagged = cls(name, replay, k, function == "diff", place, history)
        return lagged, lagged._shifted(history)

    @property
    def note(self) -> str | None:
        within = " within each unit" * ("groups" in self.history)
        timed = "time" in self.history
        return None if timed else f"{self.name} takes the rows to be in time order{within}."

    @property
    def assumed_order(self) -> Timeline | None:
        if "time" in self.history:
            return None
        return timeline(pd.RangeIndex(len(self.history)), groups=self.history.get("groups"))

    def at(self, table: pd.DataFrame) -> pd.Series:
        given = {role: tables.get_column(table, name) for role, name in self.place.items()}
        new, past = _placed(replayed(self.replay, table), given), self.history
        if missing := [role for role in past.columns if role not in new]:
            raise LinmodError(
                f"{self.name} needs the {missing[0]} of each new row, in an index like that of the "
                f"fitted data. Or give its values, as a column called {self.name!r}."
            )
        new = new[past.columns]
        if "time" in past:
            keys = [pd.MultiIndex.from_frame(rows.drop(columns="x")) for rows in (past, new)]
            both = pd.concat([new, past[~keys[0].isin(keys[1])]])
            return self._shifted(both).iloc[: len(new)]
        if past.index.is_unique and new.index.isin(past.index).all():
            known = past.reindex(new.index)
            if values.same(known.to_numpy(object), new.to_numpy(object)):
                return self._shifted(past).reindex(new.index)
        warn(
            f"{self.name} is taken from the order of the new rows, as a series of their own. To "
            f"continue the fitted series, name its time=, or give a column called {self.name!r}."
        )
        return self._shifted(new)

    def _shifted(self, rows: pd.DataFrame) -> pd.Series:
        place = {r: rows[r].rename(self.place.get(r, "the index")) for r in rows.columns[1:]}
        try:
            earlier = timeline(pd.RangeIndex(len(rows)), **place).earlier(self.k)
        except RepeatedTimeError as error:
            raise LinmodError(f"Cannot compute {self.name}. {error}") from None
        x = rows["x"].rename(self.replay.expression.name)
        if not self.is_difference:
            return pd.Series(x.array.take(earlier, allow_fill=True), rows.index)
        numbers = columns.as_numbers(x)
        return pd.Series(np.where(earlier < 0, np.nan, numbers - numbers[earlier]), rows.index)


def _placed(x: pd.Series, given: dict[str, Any]) -> pd.DataFrame:
    """x beside its groups and time. What is not given is read from the index, if it tells."""
    found = dict(zip(("time", "groups"), read_index(x.index), strict=True))
    found |= {role: column for role, column in given.items() if column is not None}
    arrays = {role: column.array for role, column in found.items() if column is not None}
    return pd.DataFrame({"x": x.array, **arrays}, x.index)
