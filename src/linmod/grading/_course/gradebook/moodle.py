"""Moodle's grading worksheet. Its titles are translated, but their order is fixed."""

from __future__ import annotations

import re
from itertools import pairwise

from linmod._errors import LinmodError
from linmod.grading._course.gradebook.book import (
    Gradebook,
    Wanted,
    decimal_mark,
    full_marks,
    named_column,
)
from linmod.grading._course.roster import Person
from linmod.grading._course.sheets import Row, Sheet, parse_number

_PARTICIPANT = re.compile(r"[^\d,;\t|]+?(\d+)")
# Shortcuts for common languages. Others are read by the columns' places and contents.
_STATUS = set("status statut estado stato estat stav tila durum статус состояние 状态 狀態".split())  # noqa: SIM905
_GROUP = set("group gruppe groupe grupo gruppo groep grupp grupa grup ryhmä группа 小组".split())  # noqa: SIM905
_SCALE = set("scale skala barème échelle escala scala schaal шкала".split())  # noqa: SIM905
_NO = set("no nein non não nee nej nei nie ne nem ei hayır нет ні όχι いいえ 否 아니오".split())  # noqa: SIM905
_ADVICE = (
    "Moodle skips students whose grade changed after this worksheet was downloaded, as it does "
    "with every upload. Before a second upload, download a fresh worksheet and rerun."
)


def _identifier_column(row: Row) -> int:
    if "identifier" in row.keys:
        return row.keys.index("identifier")
    return next((n for n, cell in enumerate(row.cells) if cell), 0)


def find_header(rows: list[Row]) -> int | None:
    """The row above the `Participant 123` rows."""
    filled = [n for n, row in enumerate(rows[:50]) if sum(map(bool, row.cells)) > 1]
    for position, below in pairwise(filled):
        header, column = rows[position], _identifier_column(rows[position])
        is_first = _PARTICIPANT.fullmatch(rows[below][column])
        if "identifier" in header.keys or (is_first and sum(map(bool, header.cells)) > 4):
            return position
    return None


def read(sheet: Sheet, start: int, wanted: Wanted) -> Gradebook:
    header, *body = sheet.rows[start:]
    keys, identity = header.keys, _identifier_column(header)
    rows = [row for row in body if _PARTICIPANT.fullmatch(row[identity])]
    if not rows:
        raise LinmodError("The worksheet lists no students such as 'Participant 123'.")
    if _has_scale(header, rows):
        raise LinmodError("This Moodle assignment is graded on a scale. Set it to points.")
    maximum = _maximum_column(header, rows)
    if wanted.column or "grade" in keys:
        column = named_column(header, wanted.column or "grade", {})
    elif maximum is not None:
        column = maximum - 1
    else:
        raise LinmodError("The worksheet's grade column cannot be told. Name it with --column.")
    stated = [] if maximum is None else [(row[maximum], row.line) for row in rows if row[maximum]]
    status = _status_column(header, rows, range(identity + 1, column))
    name = keys.index("full name") if "full name" in keys else identity + 1
    is_anonymous = name in (status, column) or ("identifier" in keys and "full name" not in keys)
    group = next((n for n, key in enumerate(keys) if key in _GROUP), None)
    changeable = _changeable_column(header, rows, maximum)

    def cell(row: Row, position: int | None) -> str:
        return "" if position is None else row[position]

    def person(row: Row) -> Person:
        word, number = split_identifier(row[identity])
        addresses = tuple(c for c in row.cells[:column] if re.fullmatch(r"\S+@\S+", c))
        logins = tuple(row[keys.index(key)] for key in ("username", "id number") if key in keys)
        is_locked = cell(row, changeable).casefold() in _NO
        return Person(
            number,
            word if is_anonymous else row[name],
            addresses + logins,
            row,
            group=cell(row, group),
            status=cell(row, status),
            kept="locked in Moodle (the grade cannot be changed)" if is_locked else "",
        )

    advice = [_ADVICE]
    if "identifier" in keys and "last modified (grade)" not in keys:
        advice.append("Moodle imports a worksheet only with its column Last modified (grade).")
    if changeable is None and (differing := _unread_locks(header, rows)):
        advice.append(f"Students differ under {differing!r}: Moodle skips a locked grade.")
    return Gradebook(
        system="Moodle",
        sheet=sheet,
        heading=[header],
        people=[person(row) for row in rows],
        identity=[identity],
        columns=[n for n, key in enumerate(keys) if key],
        column=column,
        points=full_marks(*stated[0]) if stated else None,
        comments=_comments(header),
        # In English, Moodle would read a spreadsheet's 7,5 as 7.
        decimal_mark="." if "identifier" in keys else decimal_mark(sheet),
        advice=advice,
    )


def split_identifier(cell: str) -> tuple[str, str]:
    """The translated word `Participant`, and the number."""
    word = re.sub(r"\d+$", "", cell)
    return word.strip(), cell[len(word) :]


def _has_scale(header: Row, rows: list[Row]) -> bool:
    """In any language: the same lines in everyone's cell, and no maximum."""
    if _SCALE & set(header.keys):
        return True
    columns = ({row[n] for row in rows} for n in range(len(header.raw)))
    has_lines = any(len(values) == 1 and "\n" in min(values) for values in columns)
    return has_lines and _maximum_column(header, rows) is None


def _maximum_column(header: Row, rows: list[Row]) -> int | None:
    """In any language: one number for everyone, after the grade and before any date's title."""
    if "maximum grade" in header.keys:
        return header.keys.index("maximum grade")
    dated = _dated(header)
    end = dated[-2] if len(dated) > 1 else len(header.raw)
    for column in reversed(range(2, end)):
        values = {parse_number(row[column]) for row in rows}
        grades = [row[column - 1] for row in rows]
        are_marks = all(not grade or parse_number(grade) is not None for grade in grades)
        if len(values) == 1 and None not in values and are_marks:
            return column
    return None


def _status_column(header: Row, rows: list[Row], places: range) -> int | None:
    """In any language: the first column with parts joined by ` - `, or with few values."""
    if named := [n for n, key in enumerate(header.keys) if key in _STATUS]:
        return named[0]
    joined = [n for n in places if 2 * sum(" - " in row[n] for row in rows) > len(rows)]
    repeated = [n for n in places if 0 < 2 * len({row[n] for row in rows} - {""}) <= len(rows)]
    return next(iter(joined or repeated or (places if len(places) == 1 else ())), None)


def _changeable_column(header: Row, rows: list[Row], maximum: int | None) -> int | None:
    """In any language: a yes or no after the maximum, or after the workflow state."""
    if "grade can be changed" in header.keys:
        return header.keys.index("grade can be changed")
    places = () if maximum is None else (maximum + 1, maximum + 2)
    return next((n for n in places if any(row[n].casefold() in _NO for row in rows)), None)


def _unread_locks(header: Row, rows: list[Row]) -> str:
    """The title of `Grade can be changed`, if it holds both answers in an unknown language."""
    dated = _dated(header)
    has_both = len(dated) > 1 and len({row[dated[-2] - 1] for row in rows}) > 1
    return header[dated[-2] - 1] if has_both else ""


def _dated(header: Row) -> list[int]:
    return [n for n, cell in enumerate(header.cells) if cell.endswith((")", "）"))]


def _comments(header: Row) -> int | None:
    """In any language: the column after `Last modified (grade)`, the last with brackets."""
    if "feedback comments" in header.keys:
        return header.keys.index("feedback comments")
    dated = _dated(header)
    is_translated = "identifier" not in header.keys
    return dated[-1] + 1 if is_translated and len(dated) > 1 and header[dated[-1] + 1] else None
