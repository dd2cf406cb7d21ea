"""What is known about each student and about the class, and its stored form (format 1)."""

from __future__ import annotations

from dataclasses import asdict, dataclass, field, fields
from datetime import datetime
from typing import Any, Literal, TypeVar

from linmod.grading._course.notebook import Notebook
from linmod.grading._course.sheets import format_number
from linmod.grading._course.systems import Label

FORMAT = 1
Status = Literal["graded", "unmarked", "unreadable", "missing"]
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
    exhibit: dict[str, Any] | None = None  # For marking by hand. It is kept in a file of its own.

    def to_json(self) -> dict[str, Any]:
        return {key: value for key, value in asdict(self).items() if key != "exhibit"}

    @staticmethod
    def from_json(stored: dict[str, Any]) -> Marking:
        marks = tuple(_known(Mark, mark) for mark in stored["marks"])
        problems = tuple(_known(Problem, problem) for problem in stored["problems"])
        return Marking(stored["fingerprint"], marks, problems)


def _known(kind: type[_Record], stored: dict[str, Any]) -> _Record:
    """Later releases may add keys within format 1."""
    return kind(**{f.name: stored[f.name] for f in fields(kind) if f.name in stored})


@dataclass(frozen=True)
class HandedIn:
    """A written answer or a plot (a PNG in base 64), and its mark once a person has given one.

    `digest` tells whether two answers are the same. `note` says why there is nothing to show.
    """

    digest: str
    text: str = ""
    picture: str = ""
    note: str = ""
    context: str = ""
    prompt: str = ""
    is_needed: bool = True  # for the total
    score: float | None = None
    items: tuple[tuple[str, float], ...] = ()
    comment: str = ""

    @property
    def feedback(self) -> str:
        items = [f"{text} ({points:+g})" if points else text for text, points in self.items]
        return "\n".join(filter(None, [self.note, "; ".join(items), self.comment]))


@dataclass(frozen=True)
class Adjustment:
    """An instructor's mark, or `change` to it, for one question or else for the total."""

    student: str
    question: str
    score: float | None
    comment: str
    change: float | None = None

    @property
    def note(self) -> str:
        if self.change is not None:
            done = f"{'lowered' if self.change < 0 else 'raised'} by {_points(abs(self.change))}"
        elif self.score is not None:
            done = f"set to {format_number(self.score)}"
        else:
            return f"Comment{self.question and ' on '}{self.question}: {self.comment}"
        sentence = f"{self.question or 'Total'} {done} by the instructor"
        return f"{sentence}: {self.comment}" if self.comment else f"{sentence}."

    def to_json(self) -> dict[str, Any]:
        return {k: v for k, v in asdict(self).items() if k != "change" or v is not None}


def _joined(notes: list[str]) -> str:
    """An instructor's comment may lack its full stop, and would run into the next sentence."""
    *first, last = [*filter(None, notes)] or [""]
    return " ".join([*(note + "." * note[-1].isalnum() for note in first), last])


def _points(number: float) -> str:
    return f"{format_number(number)} point{'s' * (number != 1)}"


@dataclass(frozen=True)
class Penalty:
    """So many `points`, or a `share` of the score that comes to at `most` so many."""

    points: float = 0
    share: float = 0
    most: float | None = None

    def taken_from(self, score: float) -> float:
        amount = self.points + self.share * score
        return min(round(amount, 4), score, score if self.most is None else self.most)


@dataclass(frozen=True)
class Lateness:
    """`words` and `rule` are for the student, and `doubt` is for the instructor."""

    words: str
    seconds: float | None
    penalty: Penalty
    rule: str
    doubt: str


@dataclass
class Result:
    """One row of grades.csv. `code` is shown on the feedback page and not stored.

    `concerns` are (kind, text) for the instructor alone. `attempts` holds each upload's time.
    Each member of a `group` has a result. `names` are what else a loose submission goes by.
    """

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
    concerns: list[tuple[str, str]] = field(default_factory=list)
    handed_in: datetime | None = None
    attempts: list[datetime] = field(default_factory=list)
    lateness: Lateness | None = None
    label: Label | None = None
    notebook: Notebook | None = None
    names: tuple[str, ...] = ()
    group: str = ""
    team: str = ""  # Their group's name in the members file.
    is_outside_submission: bool = False  # The course system does not know them for a member.
    by_hand: dict[str, HandedIn] = field(default_factory=dict)

    @property
    def marks(self) -> list[Mark]:
        """The checks' verdicts, with a person's in place of those that the checks cannot give."""
        scores, marks = self.scores, []
        for mark in self.marking.marks if self.marking else ():
            if answer := self.by_hand.get(mark.id):
                outcome = "marked" if mark.id in scores else "unmarked"
                mark = Mark(mark.id, answer.score or 0, outcome, answer.feedback)
            marks.append(mark)
        return marks

    @property
    def unmarked(self) -> list[str]:
        """The questions that the total waits for."""
        scores = self.scores
        return [id for id, answer in self.by_hand.items() if answer.is_needed and id not in scores]

    @property
    def _set_by_hand(self) -> dict[str, float]:
        return {a.question: a.score for a in self.adjustments if a.score is not None}

    @property
    def scores(self) -> dict[str, float]:
        marks = self.marking.marks if self.marking else ()
        adjusted = {question: s for question, s in self._set_by_hand.items() if question}
        given = {mark.id: mark.score for mark in marks} | {
            id: answer.score for id, answer in self.by_hand.items()
        }
        scores = {id: score for id, score in given.items() if score is not None} | adjusted
        return {question: self._changed(question, score) for question, score in scores.items()}

    def _changed(self, question: str, score: float) -> float:
        changes = [a.change for a in self.adjustments if a.change and a.question == question]
        return max(round(score + sum(changes), 9), 0) if changes else score

    @property
    def score_before_penalty(self) -> float | None:
        scores = self.scores
        is_whole = (scores or self.by_hand) and not self.unmarked
        total = self._set_by_hand.get("", round(sum(scores.values()), 9) if is_whole else None)
        return None if total is None else self._changed("", total)

    @property
    def penalty(self) -> float:
        """A total set by hand is final: it may allow for lateness already."""
        if self.lateness is None or "" in self._set_by_hand:
            return 0
        return self.lateness.penalty.taken_from(self.score_before_penalty or 0)

    @property
    def score(self) -> float | None:
        before = self.score_before_penalty
        return None if before is None else round(before - self.penalty, 9)

    @property
    def late_note(self) -> str:
        if self.lateness is None or not self.lateness.words:
            return "Late." if self.late else ""
        words, rule = self.lateness.words, self.lateness.rule
        if self.penalty:
            before = format_number(self.score_before_penalty or 0)
            return f"{words}: {_points(self.penalty)} off {before} ({rule})."
        if self.lateness.penalty != Penalty() and "" in self._set_by_hand:
            return f"{words}; no penalty is taken from a total that the instructor set."
        return f"{words}."

    @property
    def status(self) -> Status:
        if self.score is not None:
            return "graded"
        if self.unmarked:
            return "unmarked"
        return "unreadable" if self.file else "missing"

    @property
    def note(self) -> str:
        cause = "" if self.file else self.cause
        concerns = (text for _, text in self.concerns)
        waits = f"Still to mark: {', '.join(self.unmarked)}." if self.status == "unmarked" else ""
        return _joined([cause, waits, self.note_for_student, *concerns])

    @property
    def note_for_student(self) -> str:
        """Why a row has no file, or needs a look, may name classmates."""
        cause = self.cause if self.file else ""
        notes = [cause, self.late_note, *self.notes, *(a.note for a in self.adjustments)]
        return _joined(notes)

    def to_json(self) -> dict[str, Any]:
        names = ("student", "file", "status", "score", "scores", "note", "late", "system", "id")
        return {name: getattr(self, name) for name in names} | {
            "feedback": self.feedback and f"feedback/{self.feedback}",
            "group": self.group,
            "identical_to_solution": self.identical,
            "adjustments": [adjustment.to_json() for adjustment in self.adjustments],
            "handed_in": self.handed_in and self.handed_in.isoformat(),
            "seconds_late": self.lateness and self.lateness.seconds,
            "score_before_penalty": self.score_before_penalty,
            "late_penalty": self.penalty,
            "marking": self.marking.to_json() if self.marking else None,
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
