"""What a column is: float64 numbers or a categorical, and nothing else."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal

import numpy as np
import pandas as pd
from pandas.api import types

from linmod._errors import LinmodError, listing, warn
from linmod._types import Floats

Kind = Literal["number", "logical", "text", "time", "categorical"]

_NUMBERS = {"integer", "floating", "mixed-integer-float", "decimal", "boolean", "empty"}
_LIKE_A_NUMBER = r"\s*[-+−$€£<>]*[\d.,' ]*\d([eE][-+]?\d+)?\s*%?"
_TIMES = {"datetime64", "datetime", "date", "timedelta64", "timedelta", "time", "period"}


def is_categorical(column: pd.Series) -> bool:
    """Whether the column has pandas' categorical type."""
    return isinstance(column.dtype, pd.CategoricalDtype)


def holds_numbers(column: pd.Series) -> bool:
    """Whether every value present is a real number or a boolean."""
    return column.dtype.kind in "biuf" or types.infer_dtype(column, skipna=True) in _NUMBERS


def kind_of(column: pd.Series) -> Kind:
    """What the column holds as it was given."""
    if is_categorical(column):
        return "categorical"
    if column.dtype.kind in "iuf":
        return "number"
    inferred = types.infer_dtype(column, skipna=True)
    if column.dtype.kind == "b" or inferred == "boolean":
        return "logical"
    if column.dtype.kind in "mM" or inferred in _TIMES:
        return "time"
    return "number" if inferred in _NUMBERS else "text"


def as_numbers(column: pd.Series) -> Floats:
    """The column as float64, with NaN where it is missing; an error for anything but numbers."""
    if is_categorical(column) and holds_numbers(pd.Series(column.cat.categories)):
        column = column.astype(object)
    if holds_numbers(column):
        return column.to_numpy(dtype=np.float64, na_value=np.nan)
    refuse_unusable(column)
    at_fault = unreadable(column)
    detail = f"such as {listing(at_fault)}" if at_fault else "although each value looks like one"
    raise LinmodError(f"{column.name!r} must hold numbers, but it holds text, {detail}.")


def as_categorical(column: pd.Series) -> pd.Series:
    """The levels that occur, in their categorical order or else sorted."""
    if is_categorical(column):
        return column.cat.remove_unused_categories()
    if types.infer_dtype(column, skipna=True) != "string" and not holds_numbers(column):
        column = column.map(str, na_action="ignore")
    return column.astype("category")


def as_variable(
    column: pd.Series, *, declared_categorical: bool = False, in_expression: bool = False
) -> pd.Series:
    """The column as a formula sees it. Its rows must be complete."""
    if is_categorical(column):
        return as_categorical(column)
    if holds_numbers(column):
        return pd.Series(as_numbers(column), column.index, name=column.name, copy=False)
    if kind_of(column) == "time" and in_expression:
        return column.astype("category")
    if not declared_categorical:
        refuse_unusable(column)
        _warn_if_numbers_in_disguise(column)
    return as_categorical(column)


def like_levels(column: pd.Series, levels: pd.Index) -> pd.Series:
    """New values in the form of the fitted levels: '2021-03-01' as a date, if those are dates."""
    values = column.astype(object)
    if levels.inferred_type == "string":
        return values.map(str)
    is_date = levels.inferred_type == "date"
    if not is_date and not isinstance(
        levels, pd.DatetimeIndex | pd.PeriodIndex | pd.TimedeltaIndex
    ):
        return values
    try:
        if holds_numbers(values):
            raise TypeError("it holds numbers")
        if not is_date and not isinstance(levels, pd.DatetimeIndex):
            return values.astype(levels.dtype)
        dates = pd.to_datetime(values, format="ISO8601")
        if (zone := getattr(levels, "tz", None)) is not None:
            dates = dates.dt.tz_localize(zone) if dates.dt.tz is None else dates.dt.tz_convert(zone)
    except (TypeError, ValueError) as error:
        raise LinmodError(
            f"{column.name!r} held dates or times in the fit, such as {levels[0]}, but now holds "
            f"{listing(values.unique().tolist(), 3)}."
        ) from error
    return dates.dt.date if is_date else dates


def require_finite(values: Floats, names: Sequence[str], index: pd.Index, why: str = "") -> None:
    """Refuse a matrix with an infinite or undefined entry, naming its column and rows."""
    finite = np.isfinite(values)
    if not finite.all():
        j = int(np.argmin(finite.all(axis=0)))
        rows = index[~finite[:, j]]
        raise LinmodError(f"{names[j]!r} is infinite or undefined in {name_rows(rows)}.{why}")


def name_rows(labels: pd.Index) -> str:
    """`row 3`, or `rows 3, 8, 9`."""
    return f"{'row' if len(labels) == 1 else 'rows'} {listing(labels)}"


def refuse_unusable(column: pd.Series) -> None:
    """Refuse what is neither numbers nor text."""
    kind = types.infer_dtype(column, skipna=True)
    if kind in _TIMES:
        raise LinmodError(
            f"{column.name!r} holds dates or times. Convert it to a number in the unit you want, "
            "such as days since the first date. In a formula, as.numeric(...) counts days, and "
            "C(...) gives each date its own level."
        )
    if kind == "complex" or not all(map(types.is_hashable, column)):
        raise LinmodError(f"{column.name!r} holds {kind} values; it needs real numbers or text.")


def unreadable(column: pd.Series) -> list[str]:
    """The distinct values that do not parse as numbers."""
    text = pd.Series(column.dropna().astype(str).unique())
    return [str(value) for value in text[pd.to_numeric(text, errors="coerce").isna()]]


def _warn_if_numbers_in_disguise(column: pd.Series) -> None:
    counts = column.astype(str).value_counts(sort=False)
    distinct = counts.index
    numeric = np.asarray(distinct.str.fullmatch(_LIKE_A_NUMBER), dtype=bool)
    if max(numeric.mean(), np.average(numeric, weights=counts)) < 0.5:
        return
    at_fault = unreadable(column)
    cause = (
        f"these values are not numbers: {listing(at_fault)}"
        if at_fault
        else f"its numbers are stored as text: {listing(distinct)}"
    )
    warn(
        f"{column.name!r} became a categorical with {len(distinct)} levels, because {cause}. "
        f"Convert it with pd.to_numeric, or write C({column.name}) if categories are meant."
    )
