"""Open an instructor's Canvas gradebook or Moodle worksheet and find who and what is in it."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from linmod._errors import LinmodError, listing, unknown_name
from linmod.grading._course.sheets import Row, Sheet, as_text, parse_number, read_sheet

_CANVAS_ACCOUNTS = ("sis user id", "sis login id", "integration id")
_CANVAS_ASSIGNMENT = re.compile(r"(.*?)\s*[(（]\d+[)）]")
_PARTICIPANT = re.compile(r"[^\d,;\t|]+?(\d+)")


@dataclass(frozen=True)
class Person:
    """A student's row. `aliases` are other names that a loose file of theirs may carry."""

    id: str
    name: str
    aliases: tuple[str, ...]
    row: Row

    @property
    def student(self) -> str:
        return f"{self.name} ({self.id})".strip()


@dataclass(frozen=True)
class Gradebook:
    system: str
    sheet: Sheet
    people: list[Person]
    title: str
    column: int
    points: float | None
    comments: int | None = None
    is_new_column: bool = False


def open_gradebook(
    path: Path, names: Collection[str], max_score: float, column: str | None = None
) -> Gradebook:
    """Read `path`. Marks will go to `column`, or to the one that one of `names` identifies."""
    if found := read_sheet(path, _canvas_header):
        book = _canvas(*found, list(names), max_score, column)
    elif found := read_sheet(path, _moodle_header):
        book = _moodle(*found, column)
    else:
        raise LinmodError(
            f"{path} is neither a Canvas gradebook (columns Student, ID, ...) nor a Moodle "
            "grading worksheet (a column of identifiers such as 'Participant 123')."
        )
    if not book.people:
        raise LinmodError(f"{path} lists no students.")
    lines: dict[str, int] = {}
    for person in book.people:
        if (first := lines.setdefault(person.id, person.row.line)) != person.row.line:
            where = f"lines {first} and {person.row.line}"
            raise LinmodError(f"{path} has the id {person.id} twice, on {where}.")
    return book


def _canvas_header(rows: list[Row]) -> int | None:
    for position, row in enumerate(rows[:50]):
        if "id" in row.keys and {"student", "lastname"} & set(row.keys):
            return position
    return None


def _canvas(
    sheet: Sheet, start: int, names: list[str], max_score: float, wanted: str | None
) -> Gradebook:
    header, *body = sheet.rows[start:]
    keys = header.keys
    identity = keys.index("id")
    name = [keys.index(key) for key in ("student", "lastname", "firstname") if key in keys]
    accounts = [keys.index(key) for key in _CANVAS_ACCOUNTS if key in keys]
    people = [
        Person(
            _canvas_id(row, identity),
            ", ".join(row[column] for column in name),
            tuple(row[column] for column in accounts),
            row,
        )
        for row in body
        if row[identity] and row.keys != keys
    ]
    points = _points_row(body, people, identity)
    column = _named(header, wanted) if wanted else _canvas_column(header, people, names)
    if column in (identity, *name, *accounts):
        raise LinmodError(f"The column {wanted!r} identifies students, and cannot take marks.")
    if column is not None:
        possible = _full_marks([points] if points else [], column)
        return Gradebook("Canvas", sheet, people, header[column], column, possible)
    column = max(len(row.raw) for row in (header, *body))
    for row in body:
        if any(row.cells):
            sheet.put(row, column, f"{max_score:g}" if row is points else "")
    sheet.put(header, column, as_text(names[0]))
    return Gradebook("Canvas", sheet, people, names[0], column, max_score, is_new_column=True)


def _points_row(body: list[Row], people: list[Person], identity: int) -> Row | None:
    """`Points Possible`; in another language, the row of numbers above the first student."""
    spare = [row for row in body if not row[identity]]
    above = [row for row in spare if people and row.line < people[0].row.line]
    named = [row for row in spare if "points possible" in row.keys]
    numeric = [row for row in above if any(map(parse_number, row.cells))]
    return next(iter(named + numeric), None)


def _full_marks(rows: list[Row], column: int) -> float | None:
    """Marks are scaled to this, so a value that cannot be read must not pass for none."""
    for row in rows:
        if row[column]:
            points = parse_number(row[column])
            # 1,500 may be one and a half, or a thousand times that.
            if points is None or points < 0 or re.fullmatch(r"[1-9],\d{3}", row[column]):
                raise LinmodError(
                    f"Line {row.line} of the gradebook: {row[column]!r} should be the number of "
                    "points that the assignment is worth."
                )
            return points
    return None


def _canvas_id(row: Row, column: int) -> str:
    """Undo a spreadsheet's number format: 12,345 and 12345.00 are the id 12345."""
    text = row[column]
    if re.fullmatch(r"\d([.,]\d+)?E\+?\d+", text, re.I):
        raise LinmodError(
            f"Line {row.line} of the gradebook: a spreadsheet rounded the ID to {text}. "
            "Export the gradebook again."
        )
    whole = re.fullmatch(r"(\d+|\d{1,3}(?:[.,'’\s]\d{3})+)(?:[.,]00?)?", text)
    return re.sub(r"\D", "", whole[1]) if whole else text


def _named(header: Row, wanted: str) -> int:
    key = wanted.strip().casefold()
    found = [n for n, cell in enumerate(header.cells) if key in (cell.casefold(), _title(cell))]
    if not found:
        raise unknown_name("gradebook column", wanted, filter(None, header.cells))
    return _only(header, found)


def _title(cell: str) -> str:
    found = _CANVAS_ASSIGNMENT.fullmatch(cell)
    return (found[1] if found else cell).casefold()


def _only(header: Row, columns: list[int]) -> int:
    if len(columns) > 1:
        titles = listing([header[column] for column in columns])
        raise LinmodError(f"The marks could go to {titles}. Choose one with --column.")
    return columns[0]


def _canvas_column(header: Row, people: list[Person], names: list[str]) -> int | None:
    """The assignment's own column. A looser guess is made only where it overwrites no mark."""

    def words(text: str) -> str:
        return " " + " ".join(re.findall(r"[^\W_]+", text.casefold())) + " "

    titles = [words(_title(cell)) for cell in header.cells]
    known = [words(name) for name in names]
    assignments = [n for n, cell in enumerate(header.cells) if _CANVAS_ASSIGNMENT.fullmatch(cell)]
    empty = [n for n in assignments if not any(person.row[n] for person in people)]
    found = (
        [n for n, title in enumerate(titles) if title in known]
        or [n for n in empty if any(name in titles[n] for name in known)]
        or (empty if len(assignments) == 1 else [])
    )
    return _only(header, found) if found else None


def _identifier_column(row: Row) -> int:
    if "identifier" in row.keys:
        return row.keys.index("identifier")
    return next((n for n, cell in enumerate(row.cells) if cell), 0)


def _moodle_header(rows: list[Row]) -> int | None:
    """Titles are translated, so look for the row above the `Participant 123` rows."""
    filled = [n for n, row in enumerate(rows[:50]) if sum(map(bool, row.cells)) > 1]
    for position, below in pairwise(filled):
        header, column = rows[position], _identifier_column(rows[position])
        has_titles = "identifier" in header.keys or sum(map(bool, header.cells)) > 4
        if has_titles and _PARTICIPANT.fullmatch(rows[below][column]):
            return position
    return None


def _moodle(sheet: Sheet, start: int, wanted: str | None) -> Gradebook:
    header, *body = sheet.rows[start:]
    keys, identity = header.keys, _identifier_column(header)
    if "scale" in keys:
        raise LinmodError("This Moodle assignment is graded on a scale. Set it to points.")
    name = keys.index("full name") if "full name" in keys else identity + 1
    people = [
        Person(found[1], row[name], tuple(c for c in row.cells if re.fullmatch(r"\S+@\S+", c)), row)
        for row in body
        if (found := _PARTICIPANT.fullmatch(row[identity]))
    ]
    maximum = _maximum_column(header, people)
    if wanted or "grade" in keys:
        column = _named(header, wanted or "grade")
    elif maximum is not None:
        column = maximum - 1
    else:
        raise LinmodError("The worksheet's grade column cannot be told. Name it with --column.")
    points = None if maximum is None else _full_marks([p.row for p in people], maximum)
    return Gradebook("Moodle", sheet, people, header[column], column, points, _comments(header))


def _maximum_column(header: Row, people: list[Person]) -> int | None:
    """In any language: one number for everyone, after the grade and before a yes or no."""
    if "maximum grade" in header.keys:
        return header.keys.index("maximum grade")
    for column in reversed(range(2, len(header.raw))):
        values = {parse_number(person.row[column]) for person in people}
        grades = [person.row[column - 1] for person in people]
        are_marks = all(not grade or parse_number(grade) is not None for grade in grades)
        if len(values) == 1 and None not in values and are_marks:
            return column
    return None


def _comments(header: Row) -> int | None:
    """In any language: the column after `Last modified (grade)`, the last with brackets."""
    if "feedback comments" in header.keys:
        return header.keys.index("feedback comments")
    dated = [n for n, cell in enumerate(header.cells) if cell.endswith((")", "）"))]
    return dated[-1] + 1 if len(dated) > 1 and header[dated[-1] + 1] else None
