"""What is known about each student and about the class, and its stored form (format 1)."""

from __future__ import annotations

from dataclasses import asdict, dataclass, field, fields
from typing import Any, Literal, TypeVar

from linmod.grading._course.sheets import format_number

FORMAT = 1
Status = Literal["graded", "unreadable", "missing"]
_Record = TypeVar("_Record", "Mark", "Problem")


@dataclass(frozen=True)
class Mark:
    """The checks' verdict on one question, before any adjustment."""

    id: str
    score: float
    outcome: str
    message: str = ""
    mistake: str | None = None
    traceback: str = ""


@dataclass(frozen=True)
class Problem:
    """A cell, counted from 1 with the Markdown cells, that did not run to its end."""

    cell: int
    kind: str
    message: str
    traceback: str = ""


@dataclass(frozen=True)
class Marking:
    """The outcome of running a notebook. It holds for as long as `fingerprint` does."""

    fingerprint: str
    marks: tuple[Mark, ...]
    problems: tuple[Problem, ...] = ()

    @staticmethod
    def from_json(stored: dict[str, Any]) -> Marking:
        marks = tuple(_known(Mark, mark) for mark in stored["marks"])
        problems = tuple(_known(Problem, problem) for problem in stored["problems"])
        return Marking(stored["fingerprint"], marks, problems)


def _known(kind: type[_Record], stored: dict[str, Any]) -> _Record:
    """Later releases may add keys within format 1."""
    return kind(**{f.name: stored[f.name] for f in fields(kind) if f.name in stored})


@dataclass(frozen=True)
class Adjustment:
    """An instructor's mark for one question, or for the total if `question` is empty."""

    student: str
    question: str
    score: float | None
    comment: str

    @property
    def note(self) -> str:
        subject = self.question or "Total"
        if self.score is None:
            return f"Comment{self.question and ' on '}{self.question}: {self.comment}"
        change = f"{subject} set to {format_number(self.score)} by the instructor"
        return f"{change}: {self.comment}" if self.comment else f"{change}."


@dataclass
class Result:
    """One row of grades.csv. `code` is shown on the feedback page and not stored."""

    student: str
    file: str = ""
    system: str = ""
    id: str = ""
    late: bool = False
    marking: Marking | None = None
    cause: str = ""
    notes: list[str] = field(default_factory=list)
    identical: list[str] = field(default_factory=list)
    adjustments: list[Adjustment] = field(default_factory=list)
    feedback: str = ""
    code: list[str] = field(default_factory=list)

    @property
    def _set_by_hand(self) -> dict[str, float]:
        return {a.question: a.score for a in self.adjustments if a.score is not None}

    @property
    def scores(self) -> dict[str, float]:
        marks = self.marking.marks if self.marking else ()
        adjusted = {question: s for question, s in self._set_by_hand.items() if question}
        return {mark.id: mark.score for mark in marks} | adjusted

    @property
    def score(self) -> float | None:
        scores = self.scores
        return self._set_by_hand.get("", round(sum(scores.values()), 9) if scores else None)

    @property
    def status(self) -> Status:
        if self.score is not None:
            return "graded"
        return "unreadable" if self.file else "missing"

    @property
    def note(self) -> str:
        late = ["Late."] if self.late else []
        notes = [self.cause, *late, *self.notes, *(a.note for a in self.adjustments)]
        return " ".join(filter(None, notes))

    def to_json(self) -> dict[str, Any]:
        names = ("student", "file", "status", "score", "scores", "note", "late", "system", "id")
        return {name: getattr(self, name) for name in names} | {
            "feedback": self.feedback and f"feedback/{self.feedback}",
            "identical_to_solution": self.identical,
            "adjustments": [asdict(adjustment) for adjustment in self.adjustments],
            "marking": asdict(self.marking) if self.marking else None,
        }


@dataclass(frozen=True)
class QuestionInfo:
    id: str
    name: str
    points: float


@dataclass
class Report:
    """A whole class. `notices` say what was done, `warnings` what may be wrong."""

    name: str
    title: str
    questions: list[QuestionInfo]
    settings: dict[str, Any]
    confinement: dict[str, Any] = field(default_factory=dict)
    results: list[Result] = field(default_factory=list)
    ignored: list[str] = field(default_factory=list)
    unmatched: list[str] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    reused: int = 0

    @property
    def max_score(self) -> float:
        return round(sum(question.points for question in self.questions), 9)

    def having(self, status: Status) -> list[Result]:
        return [result for result in self.results if result.status == status]

    def to_json(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "assignment": self.name,
            "title": self.title,
            "max_score": self.max_score,
            "questions": [asdict(question) for question in self.questions],
            "settings": self.settings,
            "confinement": self.confinement,
            "students": [result.to_json() for result in self.results],
            "not_in_gradebook": self.unmatched,
            "ignored_files": self.ignored,
        }
