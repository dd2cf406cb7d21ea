"""Open a course system's gradebook and find who and what is in it."""

from __future__ import annotations

from collections.abc import Collection
from pathlib import Path

from linmod._errors import LinmodError
from linmod.grading._course.gradebook import blackboard, brightspace, canvas, moodle
from linmod.grading._course.gradebook.book import Gradebook, Wanted
from linmod.grading._course.sheets import Row, read_sheet

__all__ = ["Gradebook", "open_gradebook"]

# Moodle's titles are translated, so it is told by the least and tried last.
_SYSTEMS = (canvas, brightspace, blackboard, moodle)


def open_gradebook(
    path: Path, names: Collection[str], max_score: float, column: str | None = None
) -> Gradebook:
    """Read `path`. Marks will go to `column`, or to the one that one of `names` identifies."""
    found = read_sheet(path, _header)
    if not found:
        raise LinmodError(
            f"{path} is not a gradebook from Canvas (columns Student, ID), Moodle (a grading "
            "worksheet, with identifiers such as 'Participant 123'), Blackboard (Username and a "
            "column that ends like '|123') or Brightspace (OrgDefinedId or Username, and "
            "End-of-Line Indicator)."
        )
    sheet, start = found
    system = next(system for system in _SYSTEMS if system.find_header(sheet.rows) is not None)
    book: Gradebook = system.read(sheet, start, Wanted(list(names), max_score, column))
    if not book.people:
        raise LinmodError(f"{path} lists no students.")
    if book.column in book.identity:
        raise LinmodError(f"The column {column!r} identifies students, and cannot take marks.")
    lines: dict[str, int] = {}
    for person in book.people:
        if (first := lines.setdefault(person.id.casefold(), person.row.line)) != person.row.line:
            where = f"lines {first} and {person.row.line}"
            raise LinmodError(f"{path} has the id {person.id} twice, on {where}.")
    return book


def _header(rows: list[Row]) -> int | None:
    found = (system.find_header(rows) for system in _SYSTEMS)
    return next((position for position in found if position is not None), None)
