"""Tables and columns of other libraries, such as Polars and Arrow, as pandas objects."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

_FAMILIAR = (pd.DataFrame, pd.Series, pd.Index, pd.api.extensions.ExtensionArray, str, range)


def as_pandas(values: Any) -> Any:
    """A DataFrame or Series for whatever has named columns; anything else as it is."""
    if isinstance(values, np.ndarray):
        return pd.DataFrame(values) if values.dtype.names else values
    if isinstance(values, list | tuple):
        records = len(values) > 0 and all(isinstance(row, Mapping) for row in values)
        return pd.DataFrame(list(values)) if records else values
    if values is None or isinstance(values, (*_FAMILIAR, Mapping)) or np.isscalar(values):
        return values
    import narwhals as nw

    table = nw.from_native(values, pass_through=True, allow_series=True)
    if isinstance(table, nw.LazyFrame):
        table = table.collect()
    if isinstance(table, nw.DataFrame):
        return pd.DataFrame({column.name: _column(column) for column in table.iter_columns()})
    if isinstance(table, nw.Series):
        return _column(table)
    return values.to_pandas() if hasattr(values, "to_pandas") else values


def _column(series: Any) -> pd.Series:
    """Polars' own `to_pandas` needs pyarrow, which its users may not have."""
    import narwhals as nw

    name, kind = series.name or None, series.dtype
    if kind == nw.Categorical and series.implementation.is_pyarrow():
        return pd.Series(series.to_native().to_pandas(), name=name)
    if kind == nw.Enum:
        levels = series.to_native().dtype.categories.to_list()
        return pd.Series(pd.Categorical(series.to_list(), levels), name=name)
    if kind.is_integer() or kind.is_float() or (kind == nw.Boolean and not series.null_count()):
        return pd.Series(series.to_numpy(), name=name, copy=True)
    column = pd.Series(series.to_list(), name=name)
    return pd.to_datetime(column) if kind == nw.Date else column
