"""Which variables a student's function reads, from its compiled code."""

from __future__ import annotations

import dis
import numbers
from collections.abc import Iterator, Mapping
from functools import partial
from types import CodeType, FunctionType
from typing import Any

import numpy as np

from linmod._lazy import has_pandas, pd
from linmod.grading._runner.records import Variables


def function_under(value: object) -> FunctionType | None:
    while isinstance(value, partial):
        value = value.func
    return value if isinstance(value, FunctionType) else None


def variables_of(value: object, namespace: Mapping[str, Any]) -> Variables:
    """Empty for anything but a plain function of the notebook's own."""
    if not (isinstance(value, FunctionType) and value.__globals__ is namespace):
        return Variables()
    code = value.__code__
    parameters = code.co_varnames[: code.co_argcount]
    read = {*_loaded(code, "LOAD_FAST"), *code.co_cellvars}
    outside = [name for name in _globals(code, namespace, set()) if _is_data(namespace.get(name))]
    unused = tuple(name for name in parameters if name not in read)
    return Variables(parameters, unused, tuple(dict.fromkeys(outside)))


def _loaded(code: CodeType, operation: str) -> Iterator[str]:
    for instruction in dis.get_instructions(code):
        if operation in instruction.opname:  # From Python 3.13, one may name two variables.
            names = instruction.argval
            yield from names if isinstance(names, tuple) else [names]


def _globals(code: CodeType, namespace: Mapping[str, Any], seen: set[CodeType]) -> Iterator[str]:
    """Those of its comprehensions and of the notebook's helper functions too."""
    if code in seen or len(seen) > 50:
        return
    seen.add(code)
    for name in _loaded(code, "LOAD_GLOBAL"):
        yield name
        helper = namespace.get(name)
        if isinstance(helper, FunctionType) and helper.__globals__ is namespace:
            yield from _globals(helper.__code__, namespace, seen)
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _globals(inner, namespace, seen)


def _is_data(value: object) -> bool:
    return (
        isinstance(value, numbers.Number | np.ndarray | list | tuple)
        or (has_pandas() and isinstance(value, pd.Series | pd.DataFrame))
        or type(value).__name__.endswith(("Fit", "ResultsWrapper"))
    )
