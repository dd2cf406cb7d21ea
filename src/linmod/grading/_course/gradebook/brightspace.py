"""Brightspace's export of grades."""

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
from linmod.grading._course.sheets import Row, Sheet, as_text

# Homework 1 Points Grade <Numeric MaxPoints:13 Weight:10>
_ITEM = re.compile(r"(?P<title>.+?)\s+Points\s+Grade\s*(?:<(?P<about>.*)>)?", re.I | re.S)
_IDS = {"orgdefinedid": "OrgDefinedId", "org defined id": "OrgDefinedId", "username": "Username"}
_END = "End-of-Line Indicator"


def find_header(rows: list[Row]) -> int | None:
    for position, row in enumerate(rows[:50]):
        is_export = _END.casefold() in row.keys or any(map(_ITEM.fullmatch, row.cells))
        if is_export and set(_IDS) & set(row.keys):
            return position
    return None


def read(sheet: Sheet, start: int, wanted: Wanted) -> Gradebook:
    header, *body = sheet.rows[start:]
    keys = header.keys
    ids = [keys.index(key) for key in _IDS if key in keys]
    names = [keys.index(key) for key in ("last name", "first name") if key in keys]
    others = [keys.index("email")] if "email" in keys else []
    people = []
    # A row of totals has neither a name nor the # round a student's row.
    rows = [row for row in body if any(row[n] for n in names) or "#" in "".join(row.cells)]
    for row in (row for row in rows or body if row.keys != keys):
        if known := [text for n in ids if (text := read_id(row, n).removeprefix("#"))]:
            name = ", ".join(filter(None, (row[n] for n in names)))
            people.append(Person(known[0], name, (*known, *(row[n] for n in others)), row))
    items = {n: found for n, cell in enumerate(header.cells) if (found := _ITEM.fullmatch(cell))}
    column = choose_column(header, {n: item["title"] for n, item in items.items()}, people, wanted)
    if column is not None and column not in (*items, *ids):
        raise LinmodError(
            f"Brightspace takes marks only in a column '… Points Grade', not {header[column]!r}. "
            "Export the grades with Points grade ticked."
        )
    about = items[column]["about"] or "" if column in items else ""
    stated = re.search(r"Max[ _-]?Points:[\s_]*([^\s_]+)", about, re.I)
    if ":" in about and not stated:
        raise LinmodError(f"The column {header[column or 0]!r} does not give its MaxPoints.")
    points = full_marks(stated[1], header.line) if stated else None
    end = max(len(row.raw) for row in (header, *body)) + 1
    if is_new := column is None:
        header.put(end - 1, as_text(f"{wanted.names[0]} Points Grade"))
    column = end - 1 if column is None else column
    header.put(end, _END)
    for position in ids:
        header.put(position, _IDS[keys[position]])
    for person in people:
        person.row.put(end, "#")
    advice = ["Brightspace publishes an assignment's marks as soon as they are imported."]
    if is_new:
        advice.append(f"When it offers to create the item, give it {wanted.max_score:g} points.")
    if not names:
        advice.append(
            "A download tells students apart only by name, and this export has none: export "
            "again with Last Name and First Name."
        )
    return Gradebook(
        system="Brightspace",
        sheet=sheet,
        heading=[header],
        people=people,
        identity=ids,
        columns=[*ids, column, end],
        column=column,
        points=wanted.max_score if is_new else points,
        is_new_column=is_new,
        decimal_mark=decimal_mark(sheet),
        advice=advice,
    )
