"""Blackboard's Grade Center download."""

from __future__ import annotations

import re
from dataclasses import replace

from linmod._errors import LinmodError, listing
from linmod.grading._course.gradebook.book import (
    Gradebook,
    Wanted,
    choose_column,
    decimal_mark,
    full_marks,
    read_id,
)
from linmod.grading._course.roster import Person
from linmod.grading._course.sheets import Row, Sheet

# Homework 1 [Total Pts: 20 Score] |1672899
_COLUMN = re.compile(r"(?P<title>.*?)\s*(?:\[(?P<about>[^\[\]]*)\])?\s*\|\s*\d+", re.S)
_POINTS = re.compile(r"[^:]*:\s*(?P<points>\d(?:[\d.,\s]*\d)?)\s*(?P<display>.*)")
_NOT_POINTS = ("percentage", "letter", "text", "complete/incomplete")


def find_header(rows: list[Row]) -> int | None:
    for position, row in enumerate(rows[:50]):
        found = [_COLUMN.fullmatch(cell) for cell in row.cells]
        if any(column and (column["about"] or "username" in row.keys) for column in found):
            return position if _username(row) is not None else None
    return None


def _username(header: Row) -> int | None:
    """In any language: the third column, after the two names."""
    if "username" in header.keys:
        return header.keys.index("username")
    filled = [n for n, cell in enumerate(header.cells) if cell][:3]
    is_translated = not {"last name", "first name"} & set(header.keys)
    is_plain = len(filled) == 3 and not any("|" in header[n] for n in filled)
    return filled[2] if is_translated and is_plain else None


def read(sheet: Sheet, start: int, wanted: Wanted) -> Gradebook:
    header, *body = sheet.rows[start:]
    keys, username = header.keys, _username(header)
    assert username is not None
    names = [keys.index(key) for key in ("last name", "first name") if key in keys]
    names = names if "username" in keys else [username - 2, username - 1]
    numbers = [keys.index("student id")] if "student id" in keys else []
    people = []
    for row in (row for row in body if row[username] and row.keys != keys):
        row.put(username, identity := read_id(row, username))
        name = ", ".join(filter(None, (row[n] for n in names)))
        people.append(Person(identity, name, (identity, *(row[n] for n in numbers)), row))
    graded = {n: found for n, cell in enumerate(header.cells) if (found := _COLUMN.fullmatch(cell))}
    stated = {n: _POINTS.fullmatch(found["about"] or "") for n, found in graded.items()}
    # A total is "up to" its points.
    titles = {n: found["title"] for n, found in graded.items() if stated[n] or not found["about"]}
    column = choose_column(header, titles, people, wanted)
    if column is None or column not in titles:
        raise LinmodError(
            "Blackboard takes marks only in an assignment's own column. Name it with --column: "
            f"the gradebook has {listing(list(titles.values()), most=20) or 'none'}."
        )
    about = stated[column]
    if about and about["display"].casefold() in _NOT_POINTS:
        raise LinmodError(
            f"The column {titles[column]!r} shows {about['display']}, not points. Set its "
            "primary display to Score, and download it again."
        )
    people = [
        replace(one, kept="exempt in the gradebook") if one.row[column].lower() == "exempt" else one
        for one in people
    ]
    # A download with comments has them after its column of marks.
    end = min([n for n in graded if n > column], default=len(keys))
    own = [n for n in range(column + 1 if len(graded) > 1 else 0, end) if keys[n]]
    comments = next((n for n in own if keys[n].startswith("feedback to ")), None)
    style = next((n for n in own if keys[n] == "feedback format"), None)
    advice = []
    if comments is None:
        advice.append(
            "It has no feedback. For that, download this one column with its comments, and rerun."
        )
    elif style is None:
        header.put(style := max(len(row.raw) for row in (header, *body)), "Feedback Format")
        own.append(style)
    before = [n for n in range(min(graded)) if keys[n]]
    return Gradebook(
        system="Blackboard",
        sheet=sheet,
        heading=[header],
        people=people,
        identity=[username],
        columns=sorted({*before, *names, username, column, *own}),
        column=column,
        points=full_marks(about["points"], header.line) if about else None,
        comments=comments,
        comment_format=style,
        decimal_mark=decimal_mark(sheet),
        advice=advice,
    )
