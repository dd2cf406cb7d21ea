"""Conditions as R has them: 0 and 1 in arithmetic, and undefined where a side is undefined."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from linmod._errors import LinmodError


def _kind(value: Any) -> str:
    dtype = getattr(value, "dtype", None)
    return {bool: "b", int: "i"}.get(type(value), "") if dtype is None else str(dtype.kind)


def is_boolean(value: Any) -> bool:
    """Whether it is True, False, or an array of them."""
    return _kind(value) == "b"


def as_number(value: Any) -> Any:
    """Conditions as float64. NumPy would add them by 'or', and take their logarithm in 16 bits."""
    if not is_boolean(value):
        return value
    return value.astype(np.float64) if hasattr(value, "astype") else float(value)


def as_condition(value: Any) -> Any:
    """A number is true unless it is 0."""
    if is_boolean(value):
        return value
    if _kind(value) in ("O", "U") or isinstance(value, str):
        raise TypeError("a condition must be True or False, not text")
    return compare(lambda a, b: a != b, value, 0)


def from_numbers(values: pd.Series, name: str) -> Any:
    """A column of True and False that is held as 1 and 0."""
    if not values.dropna().isin([0, 1]).all():
        raise LinmodError(
            f"{name!r} is used as a condition, so it must be True or False, and not a share."
        )
    return as_condition(values)


def operands(values: list[Any]) -> list[Any]:
    """The sides of & or |. Between integers these keep their meaning in Python."""
    integers = all(_kind(value) in ("i", "u") for value in values)
    return values if integers else [as_condition(value) for value in values]


def negate(value: Any) -> Any:
    """R's ! and NumPy's ~."""
    condition = as_condition(value)
    return not condition if isinstance(condition, bool) else ~condition


def compare(test: Callable[[Any, Any], Any], left: Any, right: Any) -> Any:
    """NumPy says that NaN > 0 is false, which would hide the logarithm of a negative number."""
    result = test(_comparable(left, right), _comparable(right, left))
    undefined = np.asarray(pd.isna(left)) | np.asarray(pd.isna(right))
    if np.ndim(result) != 1 or not undefined.any():
        return result
    return pd.Series(result).astype("boolean").mask(np.broadcast_to(undefined, len(result)))


def _comparable(side: Any, other: Any) -> Any:
    """pandas refuses to compare two categoricals unless they have the same levels."""
    dtypes = [getattr(each, "dtype", None) for each in (side, other)]
    differ = all(isinstance(d, pd.CategoricalDtype) for d in dtypes) and dtypes[0] != dtypes[1]
    return side.astype(object) if differ else side


def ifelse(test: Any, yes: Any, no: Any) -> Any:
    """`yes` where the test holds and `no` elsewhere."""
    test = as_condition(test)
    if np.ndim(test) == 0:
        return yes if test else no
    test = pd.Series(test)
    if not (is_boolean(yes) and is_boolean(no)):
        yes, no = as_number(yes), as_number(no)
    chosen = pd.Series(np.where(test.fillna(False).to_numpy(bool), _plain(yes), _plain(no)))
    return chosen.infer_objects().mask(test.isna().to_numpy())


def _plain(value: Any) -> Any:
    return np.asarray(value, dtype=object if isinstance(value, str) else None)
