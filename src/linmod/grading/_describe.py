"""Say what kind of thing a value is, without saying its value."""

from __future__ import annotations

import numbers
from typing import Any, TypeGuard

import numpy as np
from numpy.typing import NDArray

from linmod._lazy import has_pandas, pd
from linmod.grading._runner import Opaque


def is_labelled(value: object) -> TypeGuard[pd.Series[Any] | pd.DataFrame]:
    return has_pandas() and isinstance(value, pd.Series | pd.DataFrame)


def is_array(value: object) -> bool:
    """Whether it is one of the containers of NumPy or pandas."""
    return (
        isinstance(value, np.ndarray)
        or is_labelled(value)
        or (has_pandas() and isinstance(value, pd.Index | pd.api.extensions.ExtensionArray))
    )


def describe(value: object) -> str:
    if value is None or isinstance(value, bool):
        return f"`{value}`"
    if isinstance(value, str):
        return "text"
    if isinstance(value, numbers.Number):
        return "a single number" if isinstance(value, numbers.Real) else "a complex number"
    if isinstance(value, Opaque):
        kinds = {
            "ellipsis": "still `...`",
            "function": "a function",
            "method": "an uncalled method",
            "builtin_function_or_method": "an uncalled function or method",
            **dict.fromkeys(
                ("generator", "map", "zip", "filter"), "an iterator that `list` has not yet run"
            ),
        }
        return kinds.get(value.type_name, f"an object of type `{value.type_name}`")
    if isinstance(value, np.ndarray) or is_labelled(value):
        kind = "an array" if isinstance(value, np.ndarray) else f"a {type(value).__name__}"
        text = any(isinstance(entry, str) for entry in np.asarray(value).flat[:100])
        return f"{kind} of shape {value.shape}{' that holds text' if text else ''}"
    if isinstance(value, list | tuple | set | frozenset | dict):
        text = not isinstance(value, dict) and any(isinstance(entry, str) for entry in value)
        return (
            f"a {type(value).__name__} of length {len(value)}{' that holds text' if text else ''}"
        )
    return f"an object of type `{type(value).__name__}`"


def describe_shape(wanted: NDArray[Any]) -> str:
    one, many = {
        "f": ("a single number", "numbers"),
        "b": ("`True` or `False`", "booleans"),
        "O": ("text, in quotes", "strings"),
    }[wanted.dtype.kind]
    return one if wanted.ndim == 0 else f"an array of {many} of shape {wanted.shape}"


def describe_call(name: str, arguments: tuple[Any, ...]) -> str:
    return f"`{name}({', '.join(map(_argument, arguments))})`"


def written_out(value: object) -> str:
    """Code that makes a small input."""
    return f"np.array({value.tolist()})" if isinstance(value, np.ndarray) else repr(value)


def _argument(value: object) -> str:
    if isinstance(value, np.ndarray) or is_labelled(value):
        kind = "array" if isinstance(value, np.ndarray) else type(value).__name__
        return f"<{kind} of {' × '.join(map(str, value.shape)) or 1}>"
    if isinstance(value, float):
        return f"{value:.4g}"
    text = repr(value)
    return text if len(text) <= 30 and not isinstance(value, set) else f"<{type(value).__name__}>"
