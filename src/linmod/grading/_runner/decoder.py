"""JSON to values. The data may come from a submission, so it never names code to run."""

from __future__ import annotations

import base64
import json
import re
from collections.abc import Callable
from typing import Any

import numpy as np

from linmod._errors import LinmodError
from linmod._lazy import pd
from linmod.grading._runner.encoder import MAX_VALUE_BYTES, RAW_KINDS
from linmod.grading._runner.records import Opaque

_RAW_DTYPE = re.compile(rf"[<>|][{RAW_KINDS}]\d{{1,2}}(\[\w{{1,4}}\])?")
_EXTENSION_DTYPE = re.compile(r"U?Int(8|16|32|64)|Float(32|64)|boolean|str|string")


class DecodeError(LinmodError):
    """The bytes are not what `encode` writes."""


def decode(data: bytes) -> Any:
    """The value that `encode` wrote. NumPy scalars come back as Python numbers."""
    if len(data) > MAX_VALUE_BYTES:
        raise DecodeError("The data is too large.")
    try:
        return _value(json.loads(data))
    except Exception as error:
        raise DecodeError(f"The data is malformed ({type(error).__name__}).") from error


def _value(tree: Any) -> Any:
    if isinstance(tree, dict):
        raise TypeError
    return _BUILDERS[tree[0]](*tree[1:]) if isinstance(tree, list) else tree


def _list(trees: list[Any]) -> list[Any]:
    return [_value(tree) for tree in trees]


def _shaped(flat: Any, shape: list[int]) -> Any:
    # An empty array may claim any shape, and a loop over its rows would never end.
    if not all(0 <= length <= MAX_VALUE_BYTES for length in shape):
        raise ValueError
    if np.prod([max(length, 1) for length in shape], dtype=float) > MAX_VALUE_BYTES:
        raise ValueError
    return flat.reshape(shape)


def _array(dtype: str, shape: list[int], data: str) -> Any:
    if not _RAW_DTYPE.fullmatch(dtype):
        raise ValueError
    return _shaped(np.frombuffer(base64.b64decode(data), dtype=dtype).copy(), shape)


def _objects(shape: list[int], items: list[Any]) -> Any:
    return _shaped(np.fromiter(_list(items), dtype=object, count=len(items)), shape)


def _texts(shape: list[int], items: list[str]) -> Any:
    if not all(isinstance(item, str) for item in items):
        raise TypeError
    # Every item is padded to the longest, so one long text could fill the memory.
    if len(items) * max(map(len, items), default=0) > MAX_VALUE_BYTES:
        return _objects(shape, items)
    return _shaped(np.array(items, dtype=str), shape)


def _extension(dtype: str, items: list[Any]) -> Any:
    if _EXTENSION_DTYPE.fullmatch(dtype):
        return pd.Series(_list(items), dtype=pd.api.types.pandas_dtype(dtype)).array
    return pd.Series(_list(items)).array


def _typed(tree: Any, *types: type) -> Any:
    value = _value(tree)
    if not isinstance(value, types):
        raise TypeError
    return value


def _column(tree: Any) -> Any:
    return _typed(tree, np.ndarray, pd.api.extensions.ExtensionArray)


def _index(values: Any, name: Any) -> Any:
    column = _column(values)
    return pd.Index(column, dtype=column.dtype, name=_value(name), tupleize_cols=False)


def _series(values: Any, index: Any, name: Any) -> Any:
    column = _column(values)
    return pd.Series(column, dtype=column.dtype, index=_typed(index, pd.Index), name=_value(name))


def _frame(columns: list[Any], index: Any, labels: Any) -> pd.DataFrame:
    rows = _typed(index, pd.Index)
    arrays = [_column(column) for column in columns]
    if any(array.shape != rows.shape for array in arrays):
        raise ValueError
    # Bare arrays of objects would have their type guessed anew.
    kept = [pd.Series(a, dtype=object) if a.dtype == object else a for a in arrays]
    frame = pd.DataFrame(dict(enumerate(kept)), index=pd.RangeIndex(len(rows)))
    frame.index, frame.columns = rows, _typed(labels, pd.Index)
    return frame


def _categorical(codes: Any, categories: Any, ordered: bool) -> Any:
    return pd.Categorical.from_codes(_column(codes), _typed(categories, pd.Index), ordered)


_BUILDERS: dict[str, Callable[..., Any]] = {
    "list": _list,
    "tuple": lambda items: tuple(_list(items)),
    "set": lambda items: set(_list(items)),
    "frozenset": lambda items: frozenset(_list(items)),
    "dict": lambda keys, values: dict(zip(_list(keys), _list(values), strict=True)),
    "complex": lambda real, imaginary: complex(real, imaginary),
    "time": lambda text: pd.Timestamp(text),
    "opaque": lambda name, text: Opaque(str(name)[:200], str(text)[:200]),
    "array": _array,
    "objects": _objects,
    "texts": _texts,
    "extension": _extension,
    "categorical": _categorical,
    "index": _index,
    "multiindex": lambda levels: pd.MultiIndex.from_arrays([_typed(t, pd.Index) for t in levels]),
    "series": _series,
    "frame": _frame,
}
