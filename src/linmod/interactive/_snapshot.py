"""Keeping a figure true to its cell after later cells have reused the notebook's names."""

from __future__ import annotations

from collections.abc import Callable
from types import FunctionType
from typing import Any


def with_present_globals(draw: Callable[..., object]) -> Callable[..., object]:
    """A copy of `draw` for which, as for its helpers, global names keep their present values."""
    if not isinstance(draw, FunctionType):
        return draw
    present = dict(draw.__globals__)
    for name, value in draw.__globals__.items():
        if isinstance(value, FunctionType) and value.__globals__ is draw.__globals__:
            present[name] = _rebound(value, present)
    return _rebound(draw, present)


def _rebound(function: FunctionType, names: dict[str, Any]) -> FunctionType:
    copy = FunctionType(
        function.__code__, names, function.__name__, function.__defaults__, function.__closure__
    )
    copy.__kwdefaults__ = function.__kwdefaults__
    return copy
