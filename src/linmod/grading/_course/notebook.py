"""Turn the bytes that a student handed in into cells, or say why that cannot be done.

The content decides, not the file's name: browsers and course systems rename files freely.
"""

from __future__ import annotations

import codecs
import io
import json
import re
import tokenize
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from linmod._errors import LinmodError
from linmod.grading._course.scripts import script_cells
from linmod.grading._course.text_notebooks import TEXT_SUFFIXES, is_text_notebook, text_cells

MEGABYTE = 1024 * 1024
MAX_NOTEBOOK_BYTES = 100 * MEGABYTE

_SIGNATURES = {
    b"%PDF": "a PDF",
    b"PK\x03\x04": "a zip archive or an Office document",
    b"\xd0\xcf\x11\xe0": "an Office document",
    b"\x89PNG": "an image",
    b"\xff\xd8\xff": "an image",
    b"GIF8": "an image",
    b"Rar!": "a RAR archive",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"\x1f\x8b": "a gzip archive",
    b"{\\rtf": "a rich-text document",
}
_SEND_THE_NOTEBOOK = "Hand in the .ipynb file itself."
_CONFLICT = re.compile(r"\n<{7}[ \n]")
_HTML = re.compile(r"\s*(?><!--.*?-->\s*)*<(!doctype html|html|head|body|meta|\?xml)", re.I | re.S)
_LOOKS_LIKE_PYTHON = re.compile(r"^(import \w|from [\w.]+ import |def \w+\()", re.MULTILINE)


class Unreadable(LinmodError):
    """A file holds no notebook that can be run. The message names the cause."""


@dataclass(frozen=True)
class Cell:
    kind: Literal["code", "markdown"]
    source: str


@dataclass(frozen=True)
class Notebook:
    """The cells of a submission in order. Saved outputs and metadata are dropped."""

    cells: tuple[Cell, ...]

    @property
    def code(self) -> list[str]:
        return [cell.source for cell in self.cells if cell.kind == "code"]

    @property
    def markdown(self) -> list[str]:
        return [cell.source for cell in self.cells if cell.kind == "markdown"]


def read_file(path: Path) -> Notebook:
    """Read a notebook or a script exported from one."""
    try:
        require_size(path.stat().st_size)
        return read_notebook(path.read_bytes(), path.name)
    except OSError as error:
        raise Unreadable(f"The file {str(path)!r} cannot be opened: {error.strerror}.") from error


def require_size(size: int) -> None:
    if size > MAX_NOTEBOOK_BYTES:
        raise Unreadable(
            f"The file holds {size / MEGABYTE:,.0f} MB and the limit is "
            f"{MAX_NOTEBOOK_BYTES // MEGABYTE} MB. Clear its outputs and save it again."
        )


def read_notebook(data: bytes, name: str = "") -> Notebook:
    """Read cells from a file's bytes; `name` only helps to recognise text."""
    require_size(len(data))
    text = _decode(data).replace("\r\n", "\n").replace("\r", "\n")
    if not text.strip("\0 \t\r\n"):
        raise Unreadable("The file is empty.")
    if _CONFLICT.search("\n" + text):
        raise Unreadable("The file has git conflict markers (<<<<<<<) from an unfinished merge.")
    if _HTML.match(text):
        raise Unreadable(f"The file is a saved web page (HTML). {_SEND_THE_NOTEBOOK}")
    is_markdown, is_script = (name.lower().endswith(ends) for ends in (TEXT_SUFFIXES, ".py"))
    if text.lstrip().startswith("{" if is_markdown else ("{", "[")):
        return Notebook(tuple(_notebook_cells(_parse_json(text))))
    if not is_script and (is_markdown or is_text_notebook(text)):
        if (notebook := _from_pairs(text_cells(text))).code:
            return notebook
        raise Unreadable(f"The file is Markdown without a Python cell. {_SEND_THE_NOTEBOOK}")
    if "\0" not in text and (is_script or _LOOKS_LIKE_PYTHON.search(text)):
        return _from_pairs(script_cells(text))
    raise Unreadable(f"The file is neither a notebook nor a Python script. {_SEND_THE_NOTEBOOK}")


def _from_pairs(cells: list[tuple[bool, str]]) -> Notebook:
    return Notebook(tuple(Cell("code" if runs else "markdown", source) for runs, source in cells))


def is_markdown_notebook(data: bytes) -> bool:
    """Whether a Markdown file is a Quarto or MyST notebook, rather than a README."""
    return is_text_notebook(_decode(data).replace("\r\n", "\n"))


def _decode(data: bytes) -> str:
    for signature, kind in _SIGNATURES.items():
        if data.startswith(signature):
            raise Unreadable(f"The file is {kind}, not a notebook. {_SEND_THE_NOTEBOOK}")
    encoding = unicode_encoding(data)
    try:
        return data.decode(encoding).lstrip("\ufeff")
    except UnicodeDecodeError:
        # A stray byte, a file cut off inside a character, or a Windows editor's "ANSI".
        if encoding == "utf-8" and not is_mostly_utf8(data):
            encoding = _declared_code_page(data) or "cp1252"
        return data.decode(encoding, errors="replace").lstrip("\ufeff")


def is_mostly_utf8(data: bytes) -> bool:
    """Whether bytes that are not valid UTF-8 are strays, rather than the sign of a code page."""
    text = data.decode("utf-8", errors="replace")
    accented = len(text) - len(text.encode("ascii", errors="ignore"))
    return text.startswith("\ufeff") or accented > 2 * text.count("\ufffd")


def _declared_code_page(data: bytes) -> str | None:
    """The one in a script's `# coding:` line."""
    try:
        declared = tokenize.detect_encoding(io.BytesIO(data).readline)[0]
        data[:1].decode(declared, errors="replace")  # Not every codec is for text.
    except (SyntaxError, LookupError, UnicodeError):
        return None
    return None if declared == "utf-8" else declared


def unicode_encoding(data: bytes) -> str:
    """The Unicode encoding that the first bytes suggest. A byte-order mark decodes as U+FEFF."""
    if data.startswith(codecs.BOM_UTF32_LE):
        return "utf-32-le"
    if data.startswith(codecs.BOM_UTF32_BE):
        return "utf-32-be"
    if data.startswith(codecs.BOM_UTF16_LE) or re.match(rb"[^\0]\0[^\0]\0", data):
        return "utf-16-le"
    if data.startswith(codecs.BOM_UTF16_BE) or re.match(rb"\0[^\0]\0[^\0]", data):
        return "utf-16-be"
    return "utf-8"


def _parse_json(text: str) -> object:
    try:
        return json.loads(text, strict=False)
    except json.JSONDecodeError as error:
        whole = text.rstrip("\0 \n")
        is_at_end = error.pos >= len(whole) - 6 and not whole.endswith("\n}")
        if is_at_end or error.msg.startswith("Unterminated"):
            raise Unreadable("The notebook is cut off: its upload or save did not end.") from error
        raise Unreadable(f"The notebook is damaged at line {error.lineno}: {error.msg}.") from error
    except (RecursionError, ValueError) as error:
        raise Unreadable("The file is not a notebook: its JSON cannot be read.") from error


def _notebook_cells(document: Any) -> list[Cell]:
    try:
        if "worksheets" in document and "cells" not in document:  # nbformat 3
            stored = [cell for sheet in document["worksheets"] for cell in sheet["cells"]]
        else:
            stored = document["cells"]
        cells = [_cell(cell) for cell in stored]
    except (KeyError, TypeError, AttributeError) as error:
        raise Unreadable("The file is JSON, but has no list of notebook cells.") from error
    if not cells:
        raise Unreadable("The notebook has no cells.")
    return cells


def _cell(stored: dict[str, Any]) -> Cell:
    source = "".join(stored.get("source", stored.get("input")) or "").replace("\r\n", "\n")
    # JSON can spell half a surrogate pair, which no later step could encode.
    source = source.encode("utf-8", errors="replace").decode("utf-8")
    is_text = str(stored.get("cell_type")).strip().lower() in ("markdown", "raw", "heading")
    return Cell("markdown" if is_text else "code", source)
