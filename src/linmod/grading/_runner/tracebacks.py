"""An exception as a student should see it: their own lines, by cell, and no paths."""

from __future__ import annotations

import linecache
import os
import re
import traceback
from collections.abc import Mapping
from itertools import groupby
from types import FrameType
from typing import Any

from linmod.grading._runner.encoder import without_addresses
from linmod.grading._runner.output import printable
from linmod.grading._runner.records import Problem

_MAX_MESSAGE = 2000
_MAX_FRAMES = 12
_CELL_FILE = re.compile(r"<ipython-input-(\d+)-\w+>")
_PYTHON_FOLDER = re.compile(r"(?:[A-Za-z]:)?[/\\][^\s'\"()]*[/\\](?:site|dist)-packages[/\\]")


def describe(error: BaseException, namespace: Mapping[str, Any]) -> Problem:
    """The problem that `error` is, for code whose globals are `namespace`."""
    name, message = type(error).__name__, _message(error)
    entries = _entries(error, namespace)
    if isinstance(error, SyntaxError) and error.lineno:
        entries.append(_syntax_entry(error, namespace))
    last = f"{name}: {message}" if message else name
    return Problem("error", message, name, printable("\n".join([*entries, last])))


def _message(error: BaseException) -> str:
    try:
        text = str(error.msg if isinstance(error, SyntaxError) and error.msg else error)
        text = text[:_MAX_MESSAGE]
    except (Exception, SystemExit):
        return "(the message could not be shown)"
    text = _CELL_FILE.sub(r"cell \1", _PYTHON_FOLDER.sub("", without_addresses(text)))
    return printable(text)


def _entries(error: BaseException, namespace: Mapping[str, Any]) -> list[str]:
    frames = list(traceback.walk_tb(error.__traceback__))
    own = [_entry(frame, line, namespace) for frame, line in frames if frame.f_globals is namespace]
    entries = []
    for entry, repeats in groupby(own):
        more = len(list(repeats)) - 1
        entries.append(entry + ("\n    (and again, many times)" if more > 2 else ""))
    if len(entries) > _MAX_FRAMES:
        entries[_MAX_FRAMES // 2 : -_MAX_FRAMES // 2] = ["..."]
    return entries


def _entry(frame: FrameType, line: int, namespace: Mapping[str, Any]) -> str:
    code = frame.f_code
    is_cell = code.co_name.startswith(("<module>", "<cell line"))  # The second is IPython 7's.
    function = "" if is_cell else f", in {code.co_name}"
    text = linecache.getline(code.co_filename, line or 0).strip()[:200]
    heading = f"{_place(code.co_filename, namespace)}, line {line}{function}"
    return f"{heading}\n    {text}" if text else heading


def _syntax_entry(error: SyntaxError, namespace: Mapping[str, Any]) -> str:
    heading = f"{_place(str(error.filename), namespace)}, line {error.lineno}"
    line = str(error.text or "").rstrip()
    text = line.lstrip()
    if not text:
        return heading
    column = error.offset - 1 - (len(line) - len(text)) if isinstance(error.offset, int) else -1
    caret = f"\n    {' ' * column}^" if 0 <= column <= min(len(text), 200) else ""
    return f"{heading}\n    {text[:200]}{caret}"


def _place(filename: str, namespace: Mapping[str, Any]) -> str:
    if match := _CELL_FILE.fullmatch(filename):
        return f"Cell {match[1]}"
    try:  # A Jupyter kernel names each cell after a temporary file.
        label = namespace["get_ipython"]().compile.format_code_name(filename)[1]
        return f"Cell {label.removeprefix('In[').removesuffix(']')}"
    except Exception:
        return "This cell" if filename.startswith("<") else os.path.basename(filename)
