"""Cut short a call that only serves a hint. Lines are counted, so the outcome is repeatable."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any

from linmod.grading._runner.variables import function_under

_LINES = 50_000


class TooLong(BaseException):
    """Not an `Exception`, which the function itself might catch."""


@contextmanager
def briefly(function: object) -> Iterator[None]:
    """Only lines of the function's own notebook or file count: a library is never interrupted."""
    namespace = getattr(function_under(function), "__globals__", None)
    left = _LINES

    def count(frame: FrameType, event: str, argument: object) -> Any:
        nonlocal left
        if frame.f_globals is not namespace:
            return None
        if (left := left - 1) < 0:
            raise TooLong
        return count

    previous = sys.gettrace()
    sys.settrace(count)
    try:
        yield
    finally:
        sys.settrace(previous)
