"""What all gradebooks have in common, and the choice of the column for the marks."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from linmod._errors import LinmodError, listing, unknown_name
from linmod.grading._course.roster import Person, words
from linmod.grading._course.sheets import Row, Sheet, parse_number, whole_number


@dataclass(frozen=True)
class Wanted:
    """The assignment's names and points, and the column that the instructor named, if any."""

    names: list[str]
    max_score: float
    column: str | None


@dataclass(frozen=True, kw_only=True)
class Gradebook:
    """The file to upload has the `columns` of the `heading` rows and of the people's rows.

    `identity` are the columns by which the system finds a student. `advice` is for the instructor.
    """

    system: str
    sheet: Sheet
    heading: list[Row]
    people: list[Person]
    identity: list[int]
    columns: list[int]
    column: int
    points: float | None
    comments: int | None = None
    comment_format: int | None = None
    is_new_column: bool = False
    decimal_mark: str = "."
    advice: list[str] = field(default_factory=list)

    @property
    def title(self) -> str:
        return self.heading[0][self.column]


def choose_column(
    header: Row, titles: Mapping[int, str], people: list[Person], wanted: Wanted
) -> int | None:
    """The assignment's own column. A looser guess is made only where it overwrites no mark.

    `titles` are those of the columns for assignments, without what the system adds to them.
    """
    if wanted.column:
        return named_column(header, wanted.column, titles)

    def spaced(text: str) -> str:
        return f" {' '.join(words(text))} "

    known = [spaced(name) for name in wanted.names]
    every = dict(enumerate(header.cells)) | dict(titles)
    empty = [n for n in titles if not any(holds_a_mark(person.row[n]) for person in people)]
    found = (
        [n for n, title in every.items() if spaced(title) in known]
        or [n for n in empty if any(name in spaced(titles[n]) for name in known)]
        or (empty if len(titles) == 1 else [])
    )
    return _only(header, found) if found else None


def holds_a_mark(cell: str) -> bool:
    return cell.casefold() not in ("", "-", "n/a", "ex", "exempt", "needs grading", "in progress")


def named_column(header: Row, wanted: str, titles: Mapping[int, str]) -> int:
    key = wanted.strip().casefold()
    spellings = {n: (cell, titles.get(n, cell)) for n, cell in enumerate(header.cells)}
    found = [n for n, both in spellings.items() if key in map(str.casefold, both)]
    if not found:
        raise unknown_name("gradebook column", wanted, filter(None, header.cells))
    return _only(header, found)


def _only(header: Row, columns: list[int]) -> int:
    if len(columns) > 1:
        titles = listing([header[column] for column in columns])
        raise LinmodError(f"The marks could go to {titles}. Choose one with --column.")
    return columns[0]


def full_marks(text: str, line: int) -> float | None:
    """Marks are scaled to this, so a value that cannot be read must not pass for none."""
    if not text:
        return None
    points = parse_number(text)
    # 1,500 may be one and a half, or a thousand times that.
    if points is None or points < 0 or re.fullmatch(r"[1-9],\d{3}", text):
        raise LinmodError(
            f"Line {line} of the gradebook: {text!r} should be the number of points that the "
            "assignment is worth."
        )
    return points


def read_id(row: Row, column: int) -> str:
    text = row[column]
    if re.fullmatch(r"\d([.,]\d+E\+?|E\+)\d+", text, re.I):
        raise LinmodError(
            f"Line {row.line} of the gradebook: a spreadsheet rounded the ID to {text}. "
            "Export the gradebook again."
        )
    return whole_number(text)


def decimal_mark(sheet: Sheet) -> str:
    cells = (cell for row in sheet.rows for cell in row.cells)
    seen = [found[1] for cell in cells if (found := re.fullmatch(r"\d+([.,])\d\d?", cell))]
    has_commas = seen.count(",") > seen.count(".") if seen else sheet.delimiter == ";"
    return "," if has_commas else "."
