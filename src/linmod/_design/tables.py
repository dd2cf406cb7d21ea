"""Whatever users pass as data, as pandas objects whose rows line up."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from linmod._design.foreign import as_pandas
from linmod._design.name_lists import index_level, listed_names, only_name
from linmod._errors import LinmodError, listing, unknown_name, warn

# From version 3 pandas copies on write, so a shallow copy already shields a fit from later edits.
_MUST_COPY = int(pd.__version__.split(".")[0]) < 3


def is_labelled(values: object) -> bool:
    """Whether the columns of `values` have names."""
    values = as_pandas(values)
    named_series = isinstance(values, pd.Series) and values.name is not None
    return named_series or isinstance(values, pd.DataFrame | Mapping)


def column_numbers(values: object) -> tuple[int, ...]:
    """The labels of a table's columns, if they are numbers, as in a file without a header."""
    if not isinstance(values, pd.DataFrame | pd.Series) or not is_labelled(values):
        return ()
    labels = pd.DataFrame(values).columns
    return tuple(map(int, labels)) if labels.dtype.kind in "iu" else ()


def as_table(values: object, role: str, prefix: str = "x") -> pd.DataFrame:
    """A private table with text column names; unnamed columns become x1, x2, ..."""
    values = as_pandas(values)
    if isinstance(values, pd.Categorical | pd.Index | pd.api.extensions.ExtensionArray):
        values = pd.Series(values)
    try:
        table = _frame(values)
    except (TypeError, ValueError) as error:
        raise LinmodError(f"{role} is not a table with columns of one length: {error}") from error
    numbered = isinstance(table.columns, pd.RangeIndex) or not is_labelled(values)
    names = [f"{prefix}{j + 1}" if numbered else str(c) for j, c in enumerate(table.columns)]
    table.columns = pd.Index(names)
    return table


def _frame(values: object) -> pd.DataFrame:
    if isinstance(values, pd.DataFrame | pd.Series):
        return pd.DataFrame(values).copy(deep=_MUST_COPY)
    if isinstance(values, Mapping):
        one_row = all(np.ndim(value) == 0 for value in values.values())
        return pd.DataFrame([values]) if one_row else _from_columns(values)
    if isinstance(values, np.ma.MaskedArray):
        return pd.DataFrame(values, copy=True)
    array = np.array(values)
    if array.dtype.kind in "US":  # NumPy would turn a NaN among strings into the text "nan"
        array = np.array(values, dtype=object)
    if array.ndim not in (1, 2):
        kind = type(values).__name__
        raise ValueError(f"got {kind} with {array.ndim} dimensions, where 1 or 2 are needed.")
    return pd.DataFrame(array, copy=False)


def _from_columns(given: Mapping[Any, object]) -> pd.DataFrame:
    indexes = {name: c.index for name, c in given.items() if isinstance(c, pd.Series)}
    for (a, first), (b, second) in pairwise(indexes.items()):
        if not first.equals(second) and (has_default_index(first) or has_default_index(second)):
            _warn_of_labels(f"{a!r} and {b!r}", first, second)
            break
    converted = {name: as_pandas(column) for name, column in given.items()}
    return pd.DataFrame(
        {k: v if k in indexes else getattr(v, "array", v) for k, v in converted.items()}
    )


def _warn_of_labels(whose: str, first: pd.Index, second: pd.Index) -> None:
    """0, 1, 2, ... may be labels, or what was left when a table was rebuilt from an array."""
    warn(
        f"The row labels of {whose} differ ({listing(first, 3)} against {listing(second, 3)}), "
        "and the rows were matched by label. If one was rebuilt or renumbered, that is wrong: "
        "pass `.to_numpy()` to match by position. If it is right, give both the same index."
    )


def get_column(table: pd.DataFrame, name: str) -> pd.Series:
    """The one column called `name`."""
    matches = int((table.columns == name).sum())
    if matches == 0 and name in table.index.names:
        return index_level(table, name)
    if matches == 0:
        raise unknown_name("column", name, table.columns)
    if matches > 1:
        raise LinmodError(f"{matches} columns are called {name!r}. Give each its own name.")
    return table[name]


def has_default_index(index: pd.Index) -> bool:
    """Whether the labels are just 0, 1, 2, ..."""
    return index.equals(pd.RangeIndex(len(index)))


def aligned(values: object, index: pd.Index, role: str, prefix: str = "x") -> pd.DataFrame:
    """`values` as a table with one row for each label of `index`.

    pandas objects are matched by label where they can be, and everything else by position.
    """
    table = as_table(values, role, prefix)
    labelled = isinstance(values, pd.Series | pd.DataFrame) and not table.index.equals(index)
    if labelled and table.index.is_unique and index.is_unique and index.isin(table.index).all():
        if has_default_index(index) or (
            has_default_index(table.index) and len(table) == len(index)
        ):
            _warn_of_labels(f"{role} and the data", table.index, index)
        return table.reindex(index)
    if len(table) != len(index):
        raise LinmodError(f"{role} has {len(table)} rows, but the data have {len(index)}.")
    if labelled and not has_default_index(table.index) and not has_default_index(index):
        raise LinmodError(
            f"The row labels of {role} ({listing(table.index, 3)}) do not match those of the data "
            f"({listing(index, 3)}). Pass `.to_numpy()` to match the rows by position."
        )
    return table.set_axis(index)


def _is_own_column(table: pd.DataFrame, given: pd.Series) -> bool:
    """As `weights=d["w"]` is, after d was sorted or cut short."""
    if (table.columns == given.name).sum() != 1 or not given.index.is_unique:
        return False
    return bool(given.reindex(table.index).equals(table[given.name]))


def column_or_values(table: pd.DataFrame, given: object, role: str) -> pd.Series:
    """Resolve an option such as `weights=`: a column's name, or one value for each row."""
    if names := listed_names(given, table):
        return get_column(table, only_name(names, role))
    if isinstance(given, pd.Series) and _is_own_column(table, given):
        return get_column(table, str(given.name)).rename(role)
    values = aligned(given, table.index, f"{role}=")
    if values.shape[1] != 1:
        raise LinmodError(f"{role}= must be a single column; got {values.shape[1]}.")
    return values.iloc[:, 0].rename(role)
