"""Read a CSV or .xlsx file however it was saved.

The csv module forgets quoting and line endings, so cells are kept here as they were written.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from linmod._errors import LinmodError, listing
from linmod.grading._course.notebook import is_mostly_utf8, unicode_encoding
from linmod.grading._course.workbooks import read_workbook

_DELIMITERS = ",;\t|"
_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r]")


def as_text(value: str) -> str:
    """Stop a spreadsheet from running `value` as a formula."""
    # Where the list separator is a semicolon, a spreadsheet starts a new cell after each.
    value = re.sub(r';(?=[\s"]*[=+\-@])', ";'", value)
    return "'" + value if _FORMULA.match(value) else value


def format_number(value: float) -> str:
    return f"{value:.4f}".rstrip("0").rstrip(".")


def parse_number(text: str) -> float | None:
    """A mark with a decimal point or comma; None if the text is not one."""
    text = unicodedata.normalize("NFKC", text)
    # Thousands are told from decimals only where both are written.
    if found := re.fullmatch(r"\d{1,3}([,. '’])\d{3}(?!\1)[.,]\d+", text):
        text = text.replace(found[1], "")
    plain = re.fullmatch(r"[+-]?(\d{1,20}([.,]\d*)?|[.,]\d+)([eE][+-]?\d\d?)?", text)
    return float(text.replace(",", ".")) if plain else None


def whole_number(text: str) -> str:
    """Undo a spreadsheet's number format: 12,345 and 12345.00 are the id 12345."""
    whole = re.fullmatch(r"(\d+|\d{1,3}(?:[.,'’\s]\d{3})+)(?:[.,]00?)?", text)
    return re.sub(r"\D", "", whole[1]) if whole else text


@dataclass
class Row:
    raw: list[str]
    ending: str
    line: int

    def __getitem__(self, column: int) -> str:
        cell = re.sub(r"^'(?=[\d=+\-@])", "", self.verbatim(column).strip())
        return re.sub("[\ud800-\udfff]", "\ufffd", cell)

    def verbatim(self, column: int) -> str:
        """The cell with any bytes that could not be decoded, to be written back."""
        raw = self.raw[column] if column < len(self.raw) else ""
        cell = raw.strip()
        is_quoted = len(cell) > 1 and cell[0] == cell[-1] == '"'
        cell = cell[1:-1].replace('""', '"') if is_quoted else raw
        # Exports keep ids as text by writing ="007" or '007.
        return re.sub(r'^\s*="(.*)"\s*$', r"\1", cell)

    def put(self, column: int, value: str) -> None:
        self.raw += [""] * (column + 1 - len(self.raw))
        self.raw[column] = quoted(value, always=self.raw[column].startswith('"'))

    @property
    def cells(self) -> list[str]:
        return [self[column] for column in range(len(self.raw))]

    @property
    def keys(self) -> list[str]:
        """The cells as column titles are compared."""
        return [" ".join(cell.casefold().replace("_", " ").split()) for cell in self.cells]


@dataclass
class Sheet:
    rows: list[Row]
    delimiter: str
    encoding: str
    mark: str


def read_sheet(
    path: Path, find_header: Callable[[list[Row]], int | None]
) -> tuple[Sheet, int] | None:
    """The sheet and its header's position, under the first delimiter that reveals a header."""
    data = _read_bytes(path)
    if data.startswith(b"PK\x03\x04"):
        return _from_workbook(path, data, find_header)
    text, encoding = _decode(path, data)
    mark = "\ufeff" if text.startswith("\ufeff") else ""
    for delimiter in _DELIMITERS:
        rows = _split(text[len(mark) :], delimiter)
        if (header := find_header(rows)) is not None:
            _require_closed_quotes(path, rows[header:])
            return Sheet(rows, delimiter, encoding, mark), header
    return None


def _from_workbook(
    path: Path, data: bytes, find_header: Callable[[list[Row]], int | None]
) -> tuple[Sheet, int] | None:
    found = {}
    for title, cells in read_workbook(path, data).items():
        rows = [Row([*map(quoted, row)], "\r\n", n) for n, row in enumerate(cells, start=1)]
        if (header := find_header(rows)) is not None:
            found[title] = Sheet(rows, ",", "utf-8", ""), header
    if len(found) > 1:
        raise LinmodError(f"{path} has such a table on the sheets {listing(found)}. Keep one.")
    return next(iter(found.values()), None)


def quoted(value: str, delimiter: str = ",", always: bool = False) -> str:
    """`value` as a CSV file holds it."""
    needs_quotes = always or re.search(f'["\r\n{delimiter}]', value)
    return '"' + value.replace('"', '""') + '"' if needs_quotes else value


def _read_bytes(path: Path) -> bytes:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise LinmodError(f"{path} cannot be opened: {error.strerror}.") from error
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise LinmodError(f"{path} is an old or password-locked workbook. Save it as .xlsx or CSV.")
    return data


def _decode(path: Path, data: bytes) -> tuple[str, str]:
    encoding = unicode_encoding(data)
    try:
        return data.decode(encoding), encoding
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise LinmodError(f"{path} is damaged: it is not whole {encoding} text.") from error
    # Whatever the code page really is, these bytes are written back unchanged.
    if is_mostly_utf8(data):
        return data.decode("utf-8", errors="surrogateescape"), "utf-8"
    return data.decode("cp1252", errors="surrogateescape"), "cp1252"


def _split(text: str, delimiter: str) -> list[Row]:
    stop = re.escape(delimiter)
    cell = re.compile(rf'((?: *"(?:[^"]|"")*+")?[^{stop}\r\n]*)({stop}|\r*\n|\r|\Z)')
    rows: list[Row] = []
    raw: list[str] = []
    line = 1
    for found in cell.finditer(text):
        raw.append(found[1])
        if found[2] != delimiter:
            rows.append(Row(raw, found[2], line))
            line += 1 + sum(part.count("\n") for part in raw)
            raw = []
    return rows


def _require_closed_quotes(path: Path, rows: list[Row]) -> None:
    for row in rows:
        for cell in map(str.strip, row.raw):
            if cell.startswith('"') and (cell.count('"') % 2 or ("\n" in cell and cell[-1] != '"')):
                raise LinmodError(f"{path}, line {row.line}: a quotation mark is never closed.")
