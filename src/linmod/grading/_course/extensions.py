"""extensions.csv: students' own due dates, and the times that a download does not tell."""

from __future__ import annotations

import re
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from linmod._errors import LinmodError
from linmod.grading._course.own_sheets import Line, read_lines
from linmod.grading._course.times import parse_length, parse_time

EXTENSIONS = "extensions.csv"
EXTENSIONS_HEADER = b"student,extension,handed_in,reason\r\n"
_WAIVED = ("waived", "waive", "excused", "no penalty")


@dataclass(frozen=True)
class Extension:
    """A new due date (`until`), or `seconds` more than the class had, or no penalty at all."""

    student: str = ""
    until: datetime | None = None
    seconds: float = 0
    waived: bool = False
    handed_in: datetime | None = None


def read_extensions(path: Path) -> list[Extension]:
    return read_lines(path, ("student", "extension"), EXTENSIONS_HEADER, _extension)


def _extension(line: Line) -> Extension:
    student, granted, time = line.student, line["extension"], line["handed in"]
    if not student or not (granted or time):
        raise LinmodError("A line needs a student, and an extension or the time handed in.")
    if line.beyond and line.header.keys[-1] != "reason":
        raise line.needs_quotes()
    handed_in = parse_time(time) if time else None
    if not granted or granted.casefold() in _WAIVED:
        return Extension(student, waived=bool(granted), handed_in=handed_in)
    if re.search(r"\d{4}|\d[-/.]\w+\.?[-/.]\d", granted):
        return Extension(student, parse_time(granted, deadline=True), handed_in=handed_in)
    try:
        return Extension(student, seconds=parse_length(granted), handed_in=handed_in)
    except LinmodError:
        raise LinmodError(
            f"The extension {granted!r} is not a length of time (2 days), a date with its year "
            "(31 March 2025 23:59) or the word waived."
        ) from None
