"""Canvas's gradebook export."""

from __future__ import annotations

import re

from linmod._errors import LinmodError
from linmod.grading._course.gradebook.book import (
    Gradebook,
    Wanted,
    choose_column,
    decimal_mark,
    full_marks,
    read_id,
)
from linmod.grading._course.roster import Person
from linmod.grading._course.sheets import Row, Sheet, as_text, parse_number

_NAMES = ("Student", "LastName", "FirstName")
_ACCOUNTS = ("SIS User ID", "SIS Login ID", "Integration ID")
# Canvas imports these only in this order and spelling.
_IDENTITY = (*_NAMES, "ID", *_ACCOUNTS, "Root Account", "Section")
_ASSIGNMENT = re.compile(r"(.*?)\s*[(（]\d+[)）]", re.S)
_KEPT = {
    "EX": "excused in the gradebook",
    "N/A": "N/A in the gradebook (the work is not set to them, or anonymous marks are unposted)",
}


def find_header(rows: list[Row]) -> int | None:
    for position, row in enumerate(rows[:50]):
        if "id" in row.keys and {"student", "lastname"} & set(row.keys):
            return position
    return None


def read(sheet: Sheet, start: int, wanted: Wanted) -> Gradebook:
    header, *body = sheet.rows[start:]
    keys = header.keys
    at = {title: keys.index(title.casefold()) for title in _IDENTITY if title.casefold() in keys}
    rows = [row for row in body if row[at["ID"]] and row.keys != keys]
    points_row = _points_row(body, rows, at["ID"])
    titles = {
        n: found[1] for n, c in enumerate(header.cells) if (found := _ASSIGNMENT.fullmatch(c))
    }
    column = choose_column(header, titles, [Person("", row=row) for row in rows], wanted)
    is_new = column is None
    if column is None:
        column = max(len(row.raw) for row in (header, *body))
        header.put(column, as_text(wanted.names[0]))
        if points_row:
            points_row.put(column, f"{wanted.max_score:g}")
    stated = points_row[column] if points_row else ""
    if "read only" in stated.casefold():
        raise LinmodError(f"Canvas calculates the column {header[column]!r}. Choose another.")
    points = full_marks(stated, points_row.line) if points_row else None
    for title, position in at.items():
        header.raw[position] = title
    advice = [
        "It leaves out other assignments, so it cannot undo their marks. If marks were entered "
        "in this column since the export, export the gradebook again and rerun."
    ]
    if "Section" not in at:
        advice.append("Canvas imports a file only with its column Section, which this one lacks.")
    return Gradebook(
        system="Canvas",
        sheet=sheet,
        heading=[header, *filter(None, [points_row])],
        people=[_person(row, at, column) for row in rows],
        identity=list(at.values()),
        columns=[*at.values(), column],
        column=column,
        points=wanted.max_score if is_new else points,
        is_new_column=is_new,
        decimal_mark=decimal_mark(sheet),
        advice=advice,
    )


def _person(row: Row, at: dict[str, int], column: int) -> Person:
    # Canvas would read 1,234 as the user 1.
    row.put(at["ID"], identity := read_id(row, at["ID"]))
    name = ", ".join(filter(None, (row[at[title]] for title in _NAMES if title in at)))
    accounts = tuple(row[at[title]] for title in _ACCOUNTS if title in at)
    return Person(identity, name, accounts, row, kept=_KEPT.get(row[column].upper(), ""))


def _points_row(body: list[Row], students: list[Row], identity: int) -> Row | None:
    """`Points Possible`; in another language, the row of numbers above the first student."""
    spare = [row for row in body if not row[identity]]
    above = [row for row in spare if students and row.line < students[0].line]
    named = [row for row in spare if "points possible" in row.keys]
    numeric = [row for row in above if any(map(parse_number, row.cells))]
    return next(iter(named + numeric), None)
