"""Recognise whose file this is from the names that course systems give to downloads."""

from __future__ import annotations

import re
from dataclasses import dataclass

from linmod._errors import LinmodError
from linmod.grading._course.times import parse_time

_CANVAS = re.compile(
    r"(?P<name>.+?)(?P<late>_(?:LATE|late))?_(?P<id>\d+)_(?P<attachment>\d+)_(?P<file>.+)"
)
_CANVAS_ANONYMOUS = re.compile(
    r"(?P<late>LATE_)?(?P<name>anon)_(?P<id>[A-Za-z0-9]+)_(?:(?P<attachment>\d+)_)?(?P<file>.+)"
)
_CANVAS_WITHOUT_FILE = re.compile(
    r"(?P<name>.+?)(?P<late>_(?:LATE|late))?_(?P<id>\d+)_(?P<file>(?:text|link)\.html)"
)
_DATE = re.compile(r"(19|20)\d\d \d\d?_|\d\d? \d\d?(?=_(19|20)\d\d(?!\d))")
_MOODLE = re.compile(
    r"(?P<name>.*?)_(?P<id>\d+)_assignsubmission_(?:file|onlinetext)_?(?P<file>.*)"
)
_BLACKBOARD = re.compile(
    r"(?P<before>.+?_.+?)_attempt_(?P<time>\d{4}(?:-\d\d){5})(?:_(?P<file>.+)|\.txt)"
)
_BRIGHTSPACE = re.compile(
    r"(?P<id>\d+)-\d+ - (?P<name>.+?) ?- (?P<time>[^-]*?\d{4}\b[^-]*?)(?: - (?P<file>.+))?"
)


@dataclass(frozen=True)
class Label:
    """What one file or folder name says. `file` is the name that the student gave, if any."""

    system: str
    id: str
    name: str
    file: str
    late: bool = False
    time: tuple[int, ...] = ()
    attachment: int = 0

    @property
    def student(self) -> str:
        return self.id if self.name == self.id else f"{self.name} ({self.id})".strip()


def recognise(name: str) -> Label | None:
    if found := _MOODLE.fullmatch(name):
        return Label("Moodle", found["id"], found["name"], found["file"])
    if found := _BLACKBOARD.fullmatch(name):
        # The title is still attached; `blackboard_title` needs the whole class to find its end.
        time = tuple(int(part) for part in found["time"].split("-"))
        return Label("Blackboard", found["before"], found["before"], found["file"] or "", time=time)
    if found := _BRIGHTSPACE.fullmatch(name):
        time = _brightspace_time(found["time"])
        return Label("Brightspace", found["id"], found["name"], found["file"] or "", time=time)
    return _canvas(name)


def _canvas(name: str) -> Label | None:
    for pattern in (_CANVAS_ANONYMOUS, _CANVAS, _CANVAS_WITHOUT_FILE):
        if found := pattern.fullmatch(name):
            attachment = found.groupdict().get("attachment") or "0"
            if attachment != "0" and _DATE.match(f"{found['id']} {attachment}_{found['file']}"):
                return None
            late = bool(found["late"])
            return Label(
                "Canvas", found["id"], found["name"], found["file"], late, (), int(attachment)
            )
    return None


def blackboard_title(prefixes: set[str]) -> str:
    """The `{assignment}_` that every `{assignment}_{username}` starts with, or "".

    Either may hold underscores, so the longest shared start is taken for the title.
    """
    title = min(prefixes, default="")
    while "_" in title:
        title = title.rpartition("_")[0]
        if all(prefix.startswith(title + "_") for prefix in prefixes):
            return title + "_"
    return ""


def _brightspace_time(text: str) -> tuple[int, ...]:
    try:
        return parse_time(text).timetuple()[:5]
    except LinmodError:
        return ()
