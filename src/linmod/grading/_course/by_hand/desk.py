"""What the marking page is told, and what it may do. No name leaves this file."""

from __future__ import annotations

import base64
import hashlib
import math
import secrets
from pathlib import Path
from typing import Any

from linmod._errors import LinmodError
from linmod.grading._course.by_hand.answers import read_exhibit, read_index
from linmod.grading._course.by_hand.rubric_marks import NO_POINTS, Item, RubricMarks

_MOST_CHARS = 10_000


class OutOfDate(LinmodError):
    """The page has not seen the latest marks or answers."""


class Desk:
    """One results folder. Not for two threads at once."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._read()

    def _read(self) -> None:
        self._index = read_index(self.folder)
        self._marks = RubricMarks(self.folder)
        self._stamp = self._marks_stamp()
        self._questions = {question["id"]: question for question in self._index["questions"]}
        # In order of a digest, which stays the same and says nothing of the alphabet.
        handles = {_handle(student["student"]): student for student in self._index["students"]}
        self._students = dict(sorted(handles.items()))

    def _marks_stamp(self) -> tuple[int, int] | None:
        path = self._marks.path
        return (path.stat().st_size, path.stat().st_mtime_ns) if path.exists() else None

    def state(self) -> dict[str, Any]:
        """Read afresh, so that reloading the page shows a regrade."""
        self._read()
        return {
            "title": self._index["title"],
            "revision": self._marks.lines,
            "numbers": {handle: one["numbers"] for handle, one in self._students.items()},
            "questions": [
                question | {"rubric": self._rubric_json(id), "answers": self._answers(id)}
                for id, question in self._questions.items()
            ],
        }

    def _rubric(self, question: str) -> dict[str, Item]:
        return self._marks.rubric(question, self._questions[question]["rubric"])

    def _rubric_json(self, question: str) -> list[dict[str, Any]]:
        return [vars(item) for item in self._rubric(question).values()]

    def _answers(self, question: str) -> list[dict[str, Any]]:
        answers = []
        for handle, student in self._students.items():
            answer = student["answers"][question]
            ticks = self._marks.ticks.get((question, student["student"]))
            answers.append(
                answer
                | {
                    "handle": handle,
                    "items": ticks.items if ticks else [],
                    "comment": ticks.comment if ticks else "",
                    "changed": bool(ticks and ticks.items and ticks.answer != answer["digest"]),
                }
            )
        return answers

    def waiting(self) -> int:
        """How many answers that carry points are still to be marked."""
        questions = [question for question in self.state()["questions"] if question["points"]]
        return sum(a["changed"] or not a["items"] for q in questions for a in q["answers"])

    def picture(self, handle: str, question: str) -> bytes:
        found = read_exhibit(self.folder, self._students[handle]["fingerprint"]) or {}
        return base64.b64decode(found["pictures"][question])

    def save(self, step: dict[str, Any]) -> dict[str, Any]:
        """The step is on disk when this returns. A malformed one raises and changes nothing."""
        if self._stamp != self._marks_stamp():  # Another `linmod mark`, or an editor.
            self._read()
        if step["revision"] != self._marks.lines:
            raise OutOfDate("Marks were changed in another window.")
        question = step["question"]
        if "item" in step:
            self._marks.set_item(question, self._item(question, step["item"]))
        else:
            rubric = self._rubric(question)
            items = [rubric[id] for id in dict.fromkeys(step["items"])]
            if not set(step["handles"]) <= set(self._students):
                raise OutOfDate("The class was graded again.")
            students = [self._students[handle]["student"] for handle in step["handles"]]
            answers = dict.fromkeys(students, _text(step["digest"]))
            self._marks.tick(question, answers, items, _text(step["comment"]))
        self._stamp = self._marks_stamp()
        return {"revision": self._marks.lines, "rubric": self._rubric_json(question)}

    def _item(self, question: str, sent: dict[str, Any]) -> Item:
        id, text, points = sent.get("id"), _text(sent["text"]), sent["points"]
        most = self._questions[question]["points"]
        if id is not None and (id == NO_POINTS.id or id not in self._rubric(question)):
            raise LinmodError("That item cannot be changed.")
        if not text:
            raise LinmodError("An item needs some words.")
        if type(points) not in (int, float) or not math.isfinite(points) or abs(points) > most:
            raise LinmodError(f"An item's points must be a number from {-most:g} to {most:g}.")
        return Item(id or secrets.token_hex(5), text, points)


def _handle(student: str) -> str:
    return hashlib.sha256(student.encode(errors="replace")).hexdigest()[:16]


def _text(sent: object) -> str:
    if not isinstance(sent, str) or len(sent) > _MOST_CHARS:
        raise LinmodError(f"A comment or an item is text of at most {_MOST_CHARS:,} characters.")
    return sent.encode(errors="replace").decode().strip()
