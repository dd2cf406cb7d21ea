"""What each course system tells of lateness. A file's own date is never used: copying sets it."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from math import inf
from typing import Any, NamedTuple

from linmod._errors import LinmodError
from linmod.grading._course.records import Result
from linmod.grading._course.sheets import Row
from linmod.grading._course.times import DAY, HOUR, MINUTE, SECOND, amounts, parse_time

# Moodle gives the largest unit and the next, and drops the rest.
_DROPPED = {365 * DAY: DAY, DAY: HOUR, HOUR: MINUTE}
_STATUS_TITLES = {"status", "statut", "estado", "estatus", "estat", "stato", "stav", "tila"}
_OVERDUE = re.compile(r"(?i)overdue|überfällig")
_EARLY = re.compile(r"(?i)\b(early|remaining|früh|vorzeitig)\b")
_YEAR = re.compile(r"\d{4}")


class Span(NamedTuple):
    """Bounds on the seconds between the due date and the work."""

    least: float
    most: float

    def or_less(self, other: Span) -> Span:
        """Of two due dates, the later one holds."""
        return Span(min(self.least, other.least), min(self.most, other.most))


UNKNOWN, ON_TIME, LATE = Span(-inf, inf), Span(-inf, 0), Span(SECOND, inf)


@dataclass(frozen=True)
class Evidence:
    """`span` is by the system's own due date. `gap` says why nothing more is known."""

    span: Span = UNKNOWN
    time: datetime | None = None
    has_own_due_date: bool = False
    gap: str = ""


def from_download(result: Result) -> Evidence:
    if result.system == "Canvas":
        if re.search(r"\d_question_\d+_\d+_", result.file):
            return Evidence(gap="Canvas does not mark late uploads to a quiz.")
        return Evidence(LATE if result.late else ON_TIME)
    if result.handed_in:
        return Evidence(time=result.handed_in)
    gaps = {
        "Moodle": "Moodle tells lateness only in its grading worksheet: add --gradebook.",
        "": "A loose file does not tell when it was handed in.",
    }
    return Evidence(gap=gaps.get(result.system, "The date in the download cannot be read."))


def from_worksheet(header: Row, rows: Mapping[str, Row]) -> dict[str, Evidence]:
    """Moodle's Status and Last modified (submission), in any language."""
    status, modified = _status_column(header, rows.values()), _modified_column(header)
    found = {student: _from_row(row, status, modified) for student, row in rows.items()}
    # Whoever is on time after a classmate was late has a due date of their own, by an override.
    late = [one.time for one in found.values() if one.time and one.span.least > 0]
    first = min(late, default=datetime.max)
    return {
        student: replace(one, has_own_due_date=True)
        if one.time and one.time > first and one.span == ON_TIME
        else one
        for student, one in found.items()
    }


def _from_row(row: Row, status: int | None, modified: int | None) -> Evidence:
    time = None
    with suppress(LinmodError):
        time = None if modified is None else parse_time(row[modified])
    if status is None:
        return Evidence(time=time, gap="The worksheet's status and date cannot be read.")
    # Without a submission, a length of time in Status is how long it has been overdue.
    is_undated = modified is not None and not re.search(r"\d", row[modified])
    if is_undated and not re.search(r"\d.* late\b", row[status]):
        return Evidence(gap="The worksheet shows no submission. Download it again.")
    parts = row[status].split(" - ")[1:]
    lengths = [part for part in parts if amounts(part) and not _YEAR.search(part)]
    # Overdue counts to the day of the worksheet, and not to when the work came.
    if any(_OVERDUE.search(part) for part in lengths):
        return Evidence(time=time, gap="The worksheet does not tell how late it came.")
    lengths = [part for part in lengths if not _EARLY.search(part)]
    span = _span(lengths[0]) if lengths else ON_TIME
    # The only date in Status is that of an extension.
    return Evidence(span, time, has_own_due_date=any(map(_YEAR.search, parts)))


def _span(text: str) -> Span:
    found = amounts(text)
    if not all(unit for _, unit in found):
        return LATE
    least = sum(number * (unit or 0) for number, unit in found)
    return Span(least, least + _DROPPED.get(found[0][1] or 0, SECOND) - SECOND)


def _status_column(header: Row, rows: Iterable[Row]) -> int | None:
    titled = [n for n, key in enumerate(header.keys) if key in _STATUS_TITLES]
    telling = (
        column
        for row in rows
        for column in range(_modified_column(header) or 0)
        for part in row[column].split(" - ")[1:]
        if amounts(part) and not _YEAR.search(part) and _span(part) != LATE
    )
    return titled[-1] if titled else next(telling, None)


def _modified_column(header: Row) -> int | None:
    """Translated, it is the last but one with brackets: Last modified (grade) follows."""
    if "last modified (submission)" in header.keys:
        return header.keys.index("last modified (submission)")
    dated = [n for n, cell in enumerate(header.cells) if cell.endswith((")", "）"))]
    return dated[-2] if len(dated) > 1 else None


def from_gradescope(metadata: Any) -> Evidence:
    """A user's own `assignment` holds their extension. A group gets its latest due date."""
    try:
        time = datetime.fromisoformat(metadata["created_at"])
        owners = [user.get("assignment") or {} for user in metadata.get("users") or []] or [{}]
        dates = [own.get("due_date") or metadata["assignment"]["due_date"] for own in owners]
        seconds = (time - max(map(datetime.fromisoformat, dates))).total_seconds()
    except (KeyError, TypeError, ValueError, AttributeError):
        return Evidence(gap="Gradescope gave no due date or no time for this submission.")
    return Evidence(Span(seconds, seconds), time)
