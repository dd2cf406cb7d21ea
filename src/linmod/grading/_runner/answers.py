"""Take an answer from a namespace: the one routine behind a notebook's check and the grader."""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from types import FunctionType
from typing import Any

from linmod.grading._runner.brief import briefly
from linmod.grading._runner.decoder import DecodeError, decode
from linmod.grading._runner.encoder import encode
from linmod.grading._runner.history import definition
from linmod.grading._runner.output import captured, printable
from linmod.grading._runner.records import Answer, CallResult, Opaque, Request
from linmod.grading._runner.shortcuts import Shortcuts
from linmod.grading._runner.tracebacks import describe
from linmod.grading._runner.variables import variables_of

_CALL_OUTPUT_CHARS = 2000
_SOURCE_CHARS = 20_000


def collect(namespace: Mapping[str, Any], request: Request) -> Answer:
    """The answer to `request`. Pass the notebook's globals themselves, not a copy."""
    *_, answer = collect_in_steps(namespace, request)
    return answer


def collect_in_steps(namespace: Mapping[str, Any], request: Request) -> Iterator[Answer]:
    """The answer before any call and then after each, so that a crash loses only the rest."""
    made = definition(namespace, request.name)
    source, cell = (made.source, made.cell) if made else ("", None)
    if request.name not in namespace:
        yield Answer(found=False, source=printable(source[:_SOURCE_CHARS]), cell=cell)
        return
    value = namespace[request.name]
    drawing = _drawing(value) if request.figure else None
    shortcuts = Shortcuts(namespace, request.forbidden)
    shortcuts.note(value)
    if made and request.calls is None:
        shortcuts.read_cell(made.statements, request.name)
    answer = Answer(
        found=True,
        value=None if drawing else _plain(value),
        callable=callable(drawing or value),
        shortcuts=shortcuts.used,
        source=printable((_function_source(value, namespace) or source)[:_SOURCE_CHARS]),
        cell=cell,
        variables=variables_of(value, namespace),
    )
    yield answer
    for arguments in (request.calls or ()) if answer.callable else ():
        result = _call(drawing or value, arguments, namespace, shortcuts, brief=request.brief)
        answer = replace(answer, results=(*answer.results, result), shortcuts=shortcuts.used)
        yield answer


def _drawing(value: object) -> Callable[[], object]:
    from linmod.grading._runner.figures import draw

    return lambda: draw(value)


def _call(
    function: Callable[..., object],
    arguments: tuple[Any, ...],
    namespace: Mapping[str, Any],
    shortcuts: Shortcuts,
    *,
    brief: bool,
) -> CallResult:
    # Copying through the codec gives a function the same inputs in a notebook as in the grader.
    sent = encode(tuple(arguments), strict=True)
    copies = decode(sent)
    # A verdict must not depend on whether the caller turns warnings into errors.
    with captured(_CALL_OUTPUT_CHARS) as output, warnings.catch_warnings(action="ignore"):
        try:
            with briefly(function) if brief else shortcuts.watching():
                value = function(*copies)
        except KeyboardInterrupt:
            raise
        except BaseException as error:
            return CallResult(problem=describe(error, namespace), output=output.take())
        return CallResult(_plain(value), None, output.take(), encode(copies) != sent)


def _plain(value: object) -> Any:
    try:
        return decode(encode(value))
    except DecodeError:
        return Opaque(type(value).__name__, f"<{type(value).__name__}>")


def _function_source(value: object, namespace: Mapping[str, Any]) -> str:
    if not (isinstance(value, FunctionType) and value.__globals__ is namespace):
        return ""
    try:
        return inspect.getsource(value)
    except Exception:
        return ""
