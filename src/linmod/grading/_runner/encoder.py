"""Values to JSON. Anything that is not plain data is reduced to its type and a short text."""

from __future__ import annotations

import base64
import math
import numbers
import re
from collections.abc import Iterable, KeysView, Mapping, Sequence, Set, ValuesView
from decimal import Decimal
from json import JSONEncoder
from typing import Any

import numpy as np

from linmod._errors import LinmodError
from linmod._lazy import has_pandas, pd
from linmod.grading._runner.records import Opaque

MAX_VALUE_BYTES = 24 * 2**20
RAW_KINDS = "biufcmM"  # arrays of these kinds travel as their bytes
_MAX_DEPTH = 30
_ITEM_BYTES = 24
_to_json = JSONEncoder(separators=(",", ":")).encode


class _TooLargeError(Exception):
    pass


def encode(value: object, *, strict: bool = False) -> bytes:
    """One line of JSON for `decode`. With `strict`, what is not plain data is an error."""
    try:
        data = _to_json(_Encoder(strict).tree(value, 0)).encode()
        if len(data) > MAX_VALUE_BYTES:
            raise _TooLargeError
    except (_TooLargeError, MemoryError):
        if strict:
            raise LinmodError("An input is too large or too deeply nested to send.") from None
        name = type(value).__name__
        return encode(Opaque(name, f"<{name}, too large to be an answer>"))
    return data


def without_addresses(text: str) -> str:
    """Memory addresses differ from run to run and tell a student nothing."""
    return re.sub(r" at 0x[0-9a-fA-F]+", "", text)


def _opaque(value: object) -> list[Any]:
    name = type(value).__name__
    try:
        text = without_addresses(repr(value)[:200])
    except (Exception, SystemExit):
        text = f"<{name}>"
    return ["opaque", name, text]


class _Encoder:
    """Makes trees of JSON scalars and lists that start with a tag."""

    def __init__(self, strict: bool) -> None:
        self.strict = strict
        self.room = MAX_VALUE_BYTES

    def spend(self, size: int) -> None:
        self.room -= size
        if self.room < 0:
            raise _TooLargeError

    def each(self, items: Iterable[object], depth: int) -> list[Any]:
        return [self.tree(item, depth + 1) for item in items]

    def tree(self, value: Any, depth: int) -> Any:
        self.spend(_ITEM_BYTES)
        if depth > _MAX_DEPTH:
            raise _TooLargeError
        try:
            return self.plain(value, depth)
        except (_TooLargeError, MemoryError, LinmodError):
            raise
        except Exception:
            if self.strict:
                raise LinmodError(
                    "Inputs must be plain data (numbers, text, lists, dicts, arrays, Series or "
                    f"DataFrames); got a {type(value).__name__}."
                ) from None
            return _opaque(value)

    def plain(self, value: Any, depth: int) -> Any:
        if value is None or (has_pandas() and (value is pd.NA or value is pd.NaT)):
            return None
        if isinstance(value, str):
            self.spend(len(value))
            return str.__str__(value)
        if isinstance(value, np.datetime64) or (has_pandas() and isinstance(value, pd.Timestamp)):
            return ["time", str(value)]
        if isinstance(value, numbers.Number | np.bool_):
            return _number(value)
        if isinstance(value, Opaque):
            return ["opaque", str(value.type_name), str(value.text)]
        if isinstance(value, Mapping):
            return ["dict", self.each(value.keys(), depth), self.each(value.values(), depth)]
        if isinstance(value, tuple):
            return ["tuple", self.each(value, depth)]
        if isinstance(value, Sequence | KeysView | ValuesView) and not isinstance(
            value, bytes | bytearray
        ):
            return ["list", self.each(value, depth)]
        if isinstance(value, Set):
            return ["frozenset" if isinstance(value, frozenset) else "set", self.each(value, depth)]
        if isinstance(value, np.ndarray):
            return self.array(value, depth)
        if has_pandas() and isinstance(
            value, pd.DataFrame | pd.Series | pd.Index | pd.api.extensions.ExtensionArray
        ):
            return self.labelled(value, depth)
        return self.foreign(value, depth)

    def foreign(self, value: Any, depth: int) -> list[Any]:
        """Another library's array or table, such as SciPy's sparse ones or those of Polars."""
        is_sparse = hasattr(type(value), "toarray")
        if self.strict or not (is_sparse or hasattr(type(value), "__array__")):
            raise TypeError
        self.spend(math.prod(getattr(value, "shape", ())))
        array = np.asarray(value.toarray() if is_sparse else value)
        if isinstance(value, np.generic):  # Its array would hold it again.
            raise TypeError
        return self.array(array, depth)

    def array(self, value: Any, depth: int) -> list[Any]:
        # Asking for np.ma imports it.
        if type(value) is not np.ndarray and np.ma.is_masked(value):
            value = np.where(value.mask, np.nan, value.data)
        array = np.asarray(value)
        if array.dtype.kind in RAW_KINDS:
            self.spend(array.nbytes * 4 // 3)
            data = base64.b64encode(array.tobytes()).decode()
            return ["array", array.dtype.str, array.shape, data]
        self.spend(array.size)
        tag = "texts" if array.dtype.kind in "UT" else "objects"
        return [tag, array.shape, self.each(array.ravel().tolist(), depth)]

    def labelled(self, value: Any, depth: int) -> list[Any]:
        if isinstance(value, pd.DataFrame):
            columns = [self.column(column, depth) for _, column in value.items()]
            return ["frame", columns, *self.each([value.index, value.columns], depth)]
        if isinstance(value, pd.Series):
            labels = self.each([value.index, value.name], depth)
            return ["series", self.column(value, depth), *labels]
        if isinstance(value, pd.MultiIndex):
            levels = [value.get_level_values(level) for level in range(value.nlevels)]
            return ["multiindex", self.each(levels, depth)]
        if isinstance(value, pd.Index):
            return ["index", self.column(value, depth), self.tree(value.name, depth + 1)]
        return self.column(pd.Series(value), depth)

    def column(self, values: Any, depth: int) -> list[Any]:
        dtype = values.dtype
        if isinstance(dtype, np.dtype):
            return self.array(values.to_numpy(), depth)
        if isinstance(dtype, pd.CategoricalDtype):
            parts = self.each([values.array.codes, dtype.categories], depth)
            return ["categorical", *parts, bool(dtype.ordered)]
        if isinstance(dtype, pd.PeriodDtype | pd.IntervalDtype):
            values = values.astype(str)
        items = self.each(values.to_numpy(dtype=object, na_value=None).tolist(), depth)
        return ["extension", str(values.dtype), items]


def _number(value: Any) -> Any:
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, numbers.Integral):
        if int(value).bit_length() > 1023:  # beyond a float, so nothing could be compared with it
            raise _TooLargeError
        return int(value)
    if isinstance(value, numbers.Real | Decimal):
        return float(value)
    return ["complex", complex(value).real, complex(value).imag]
