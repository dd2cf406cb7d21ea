"""What an expression gave, checked and put in one of the forms that can become columns of X."""

from __future__ import annotations

from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from formulaic import FactorValues

from linmod._design import columns
from linmod._design.formula.logic import is_boolean
from linmod._errors import LinmodError


def is_levels(value: Any) -> bool:
    """Whether a value from `as_rows` is categorical."""
    if isinstance(value, FactorValues):
        return bool(value.__formulaic_metadata__.kind.value == "categorical")
    return isinstance(value, pd.Series) and columns.is_categorical(value)


def unwrapped(value: Any) -> Any:
    """The values without the coding that formulaic attaches to them."""
    return value.__wrapped__ if isinstance(value, FactorValues) else value


def as_rows(value: Any, name: str, n: int) -> Any:
    """A Series of numbers, conditions or categories, or else several columns of numbers."""
    raw = unwrapped(value)
    is_list = isinstance(raw, list | tuple | range)
    shape = np.shape(next(iter(raw.values()), 0) if isinstance(raw, dict) else raw)
    if shape[:1] != (n,) or len(shape) > 2:
        got = f"{shape[0]} values" if shape else "a single value"
        advice = " For the larger of two in each row, use pmax." * ("max(" in name and not shape)
        raise LinmodError(f"{name!r} gives {got}, but there are {n} rows.{advice}")
    if isinstance(raw, pd.Series | pd.DataFrame) and not raw.index.equals(pd.RangeIndex(n)):
        value = _in_order_of_rows(raw, name)
    if isinstance(value, FactorValues | dict | pd.DataFrame) or len(shape) == 2:
        return np.asarray(value) if is_list else value
    column = pd.Series(value, name=name).reset_index(drop=True)
    if column.dtype == object and all(
        isinstance(each, Real | np.bool_) for each in column.dropna()
    ):
        column = (
            column.infer_objects() if column.dropna().map(is_boolean).all() else _floats(column)
        )
    if column.dtype.kind == "b" and not column.hasnans:
        return column.astype(bool)
    if not columns.is_categorical(column) and columns.holds_numbers(column):
        return pd.Series(columns.as_numbers(column), name=name)
    columns.refuse_unusable(column)
    return column if columns.is_categorical(column) else columns.as_categorical(column)


def _floats(column: pd.Series) -> pd.Series:
    return column.map(float, na_action="ignore").astype("Float64")


def _in_order_of_rows(values: pd.Series | pd.DataFrame, name: str) -> Any:
    if values.index.nlevels > 1:
        raise LinmodError(f"{name!r} gives its rows in groups, not in order. Use .transform(...).")
    rows = pd.RangeIndex(len(values))
    return values.reindex(rows) if values.index.sort_values().equals(rows) else values


def as_array(value: Any) -> np.ndarray[Any, Any]:
    """(n, k): numbers as float64, and categories as their labels."""
    raw = unwrapped(value)
    if is_levels(value):
        return np.asarray(raw, dtype=object)[:, None]
    array = np.column_stack(list(raw.values())) if isinstance(raw, dict) else np.asarray(raw)
    return np.asarray(array, dtype=np.float64).reshape(len(array), -1)


def undefined_rows(value: Any) -> np.ndarray[Any, Any]:
    """Which rows are missing, or not finite."""
    if is_levels(value):
        return np.asarray(pd.isna(unwrapped(value)))
    return np.asarray(~np.isfinite(as_array(value)).all(axis=1))


def same(first: np.ndarray[Any, Any], second: np.ndarray[Any, Any]) -> bool:
    """Whether two results of `as_array` agree, up to rounding."""
    if first.shape != second.shape or first.dtype != second.dtype:
        return False
    if first.dtype == object:
        return bool(((first == second) | (pd.isna(first) & pd.isna(second))).all())
    size = np.abs(second[np.isfinite(second)]).max(initial=0)
    return bool(np.allclose(first, second, rtol=1e-10, atol=1e-13 * size, equal_nan=True))
