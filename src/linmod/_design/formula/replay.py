"""An expression as it was fitted, which gives a new row what it would have given a fitted one."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from linmod._design import columns
from linmod._design.formula import values
from linmod._design.formula.evaluation import UNDEFINED, Evaluation, Memory
from linmod._design.formula.expression import Expression
from linmod._errors import LinmodError, LinmodWarning, listing
from linmod._types import Integers


@dataclass(frozen=True, eq=False)
class Replay:
    """Summaries such as `x.mean()` are remembered. What else mixes the rows is found by trial.

    Attributes:
        memory: what the fitted data gave those summaries, and transforms such as `poly`.
        frame, fitted: the fitted variables and result, kept only if a trial may be needed.
    """

    expression: Expression
    memory: Memory
    frame: pd.DataFrame | None = None
    fitted: Any = None

    @classmethod
    def learn(
        cls, expression: Expression, frame: pd.DataFrame, *, gaps: bool = False
    ) -> tuple[Self, Any]:
        """The replay and its value on the fitted rows. With `gaps`, a value may be missing."""
        replay, frame = cls(expression, {}), _decoded(frame, expression)
        value, row_by_row = replay._evaluate(frame, learning=True)
        if not row_by_row:
            replay = replace(replay, frame=frame, fitted=values.as_array(value))
        return replay, value if gaps else replay._defined(value, frame.index)

    def __call__(self, frame: pd.DataFrame, *, gaps: bool = False) -> Any:
        """The value on other rows."""
        if self.mixes_rows:
            raise self._refusal()
        frame = _decoded(frame, self.expression)
        value, _ = self._evaluate(frame)
        if self.frame is not None:
            together = pd.concat([self.frame, frame], ignore_index=True)
            if not self._gives(together, self.fitted, values.as_array(value)):
                raise self._refusal()
        return value if gaps else self._defined(value, frame.index)

    @cached_property
    def mixes_rows(self) -> bool:
        """Whether a row's value changes with the company that it is in."""
        return self.frame is not None and not all(
            self._gives(self.frame.iloc[rows], self.fitted[rows]) for rows in _trials(self.frame)
        )

    def _gives(self, frame: pd.DataFrame, *expected: Any) -> bool:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            try:
                found = values.as_array(self._evaluate(frame)[0])
                return values.same(found, np.concatenate(expected))
            except ValueError:
                return False

    def _refusal(self) -> LinmodError:
        return LinmodError(
            f"{self.expression.name!r} cannot be computed for new rows: its value in one row "
            "depends on the other rows, or on something that has changed since the fit. Make it a "
            "column of the data, with the values that you mean, and fit again."
        )

    def _evaluate(self, frame: pd.DataFrame, learning: bool = False) -> tuple[Any, bool]:
        expression = self.expression
        evaluation = Evaluation(expression, frame, self.memory, learning)
        try:
            with np.errstate(all="ignore"):
                value = evaluation.value(expression.tree)
                return values.as_rows(value, expression.name, len(frame)), evaluation.row_by_row
        except (LinmodError, LinmodWarning):
            raise
        except Exception as error:  # the caller's own functions can raise anything
            reason = _cause(expression, frame, error) or f"{type(error).__name__}: {error}"
            raise LinmodError(f"Cannot compute {expression.name!r}. {reason}") from error

    def _defined(self, value: Any, index: pd.Index) -> Any:
        if not (undefined := values.undefined_rows(value)).any():
            return value
        name, rows = self.expression.name, columns.name_rows(index[undefined])
        if self.mixes_rows:
            raise LinmodError(
                f"{name!r} is missing in {rows}, for want of other rows to look at. Write lag(x) "
                "or diff(x), which leave such rows out, or make it a column of the data first."
            )
        if values.is_levels(value) or "cut(" in name:
            raise LinmodError(f"{name!r} has no level for {rows}: is a value outside its bins?")
        raise LinmodError(f"{name!r} is infinite or undefined in {rows}.{UNDEFINED}")


def _decoded(frame: pd.DataFrame, expression: Expression) -> pd.DataFrame:
    """The variables of an expression, with dates as dates."""
    arrays = {}
    for name, kind in expression.variables.items():
        column = frame[name]
        is_date = kind == "time" and columns.is_categorical(column)
        arrays[name] = (column.astype(column.cat.categories.dtype) if is_date else column).array
    return pd.DataFrame(arrays, frame.index, copy=False)


def _trials(frame: pd.DataFrame) -> Iterator[Integers]:
    """Sets of rows: each extreme alone, the halves, and all of them shuffled."""
    rows = np.arange(len(frame))
    numbers = frame.select_dtypes(np.float64).fillna(0).to_numpy()
    extremes = {0, len(rows) - 1, *numbers.argmin(axis=0), *numbers.argmax(axis=0)}
    yield from (rows[[k]] for k in extremes)
    yield from (half for half in np.array_split(rows, 2) if len(half))
    yield np.random.default_rng(0).permutation(rows)


def _cause(expression: Expression, frame: pd.DataFrame, error: Exception) -> str | None:
    """Most failures are arithmetic on text or dates, or an `if` on a whole column."""
    if "truth value" in str(error):
        return "To choose in each row, write ifelse(test, yes, no), pmax(a, b) or pmin(a, b)."
    if not isinstance(error, TypeError | ValueError):
        return None
    for name, kind in expression.variables.items():
        if kind == "time":
            return f"{name!r} holds dates or times; as.numeric({name}) counts them in days."
        if kind in ("text", "categorical") and "ategor" in str(error):
            at_fault = columns.unreadable(frame[name]) or frame[name].unique().tolist()
            return f"{name!r} holds text or categories, such as {listing(at_fault)}, not numbers."
    return None
