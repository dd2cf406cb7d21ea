"""Recognise whose file this is from the names that course systems give to downloads."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

from linmod._errors import LinmodError
from linmod.grading._course.times import parse_time

_CANVAS = re.compile(
    r"(?P<name>.*?)(?P<late>_(?:LATE|late))?_(?P<id>\d+)_(?P<attachment>\d+)_(?P<file>.+)"
)
_CANVAS_QUIZ = re.compile(
    r"(?P<name>(?:(?!_\d+_(?!question_))[-\w])*?)(?P<id>\d+)"
    r"_question_\d+_(?P<attachment>\d+)_(?P<file>.+)"
)
_CANVAS_ANONYMOUS = re.compile(
    r"(?P<late>LATE_)?(?P<name>anon)_(?P<id>[A-Za-z0-9]+)_(?:(?P<attachment>\d+)_)?(?P<file>.+)"
)
_CANVAS_WITHOUT_FILE = re.compile(
    r"(?P<name>.+?)(?P<late>_(?:LATE|late))?_(?P<id>\d+)_(?P<file>(?:text|link)\.html)"
)
_DATE = re.compile(r"(19|20)\d\d \d\d?_|\d\d? \d\d?(?=_(19|20)\d\d(?!\d))")
_MOODLE = re.compile(
    r"(?P<name>.*?)(?:_(?P<id>\d+))?_assignsubmission_(?P<type>file|onlinetext)_?(?P<file>.*)"
)
_BLACKBOARD = re.compile(
    r"(?P<before>.+?_.+?)_(?i:attempt|poging|intento|tentativ[aeo]|versuch|försök)"
    r"_(?P<time>\d{4}(?:-\d\d){5})(?:_(?P<file>.+)|\.txt)"
)
_BRIGHTSPACE = re.compile(
    r"(?P<id>\d+)-\d+ - (?P<name>.+?) ?- (?P<time>[^-]*?\d{4}\b[^-]*?)(?: - (?P<file>.+))?"
)


@dataclass(frozen=True)
class Label:
    """What one file or folder name says. `file` is the name that the student gave, if any.

    `place` is what the system wants a feedback file's name to start with; for Canvas, all of it.
    """

    system: str
    id: str
    name: str
    file: str
    late: bool = False
    time: tuple[int, ...] = ()
    attachment: int = 0
    place: str = ""
    is_quiz: bool = False
    doubt: str = ""

    @property
    def student(self) -> str:
        if not self.id or self.name == self.id:
            return self.name
        return f"{self.name} ({self.id})".strip()

    @property
    def is_returnable(self) -> bool:
        """Canvas takes feedback only for a file that was uploaded to an assignment."""
        return bool(self.attachment) and not self.is_quiz


def recognise(name: str) -> Label | None:
    if found := _MOODLE.fullmatch(name):
        # Moodle splits a feedback folder's name at its underscores; before 4.1 it ended in one.
        who, number = found["name"], found["id"] or ""
        place = f"{who.replace('_', ' ')}_{number}_assignsubmission_{found['type']}"
        place += "/" if name.endswith(found["type"]) else "_/"
        return Label("Moodle", number, who, found["file"], place=place)
    if found := _BLACKBOARD.fullmatch(name):
        # The title is still attached: it takes the whole class to find its end.
        time = tuple(int(part) for part in found["time"].split("-"))
        return Label("Blackboard", found["before"], found["before"], found["file"] or "", time=time)
    # A date has a day too: "101-01 - Statistics - Fall 2025" is a course's folder.
    if (found := _BRIGHTSPACE.fullmatch(name)) and re.search(r"\d\D+\d", found["time"]):
        time, file = _brightspace_time(found["time"]), found["file"] or ""
        place = name.removesuffix(file) if file else f"{name}/"
        return Label("Brightspace", found["id"], found["name"], file, time=time, place=place)
    return next(iter(canvas_readings(name)), None)


def canvas_readings(name: str) -> list[Label]:
    """Each way to read the name, since the student's or group's own may end in digits."""
    if found := _CANVAS_QUIZ.fullmatch(name):
        label, digits = replace(_canvas(found), is_quiz=True), found["id"]
        cuts = [cut for cut in range(len(digits)) if digits[cut] != "0"]
        return [replace(label, name=label.name + digits[:n], id=digits[n:]) for n in cuts]
    patterns = (_CANVAS_ANONYMOUS, _CANVAS, _CANVAS_WITHOUT_FILE)
    found = next(filter(None, (pattern.fullmatch(name) for pattern in patterns)), None)
    if not found:
        return []
    label = _canvas(found)
    if label.attachment and _DATE.match(f"{label.id} {found['attachment']}_{label.file}"):
        return []
    rest = re.fullmatch(r"([1-9]\d*)_(.+)|(?:text|link)\.html", label.file)
    if not rest or label.late or found.re is not _CANVAS:
        return [label]
    longer = replace(label, name=f"{label.name}_{label.id}", id=found["attachment"])
    return [label, replace(longer, attachment=int(rest[1] or 0), file=rest[2] or label.file)]


def _canvas(found: re.Match[str]) -> Label:
    parts = found.groupdict()
    late, attachment = bool(parts.get("late")), int(parts.get("attachment") or 0)
    return Label(
        "Canvas", parts["id"], parts["name"], parts["file"], late, (), attachment, found.string
    )


def _brightspace_time(text: str) -> tuple[int, ...]:
    try:
        return parse_time(text).timetuple()[:5]
    except LinmodError:
        return ()
