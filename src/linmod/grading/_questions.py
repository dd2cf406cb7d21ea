"""What a checks file is written with: an assignment, four kinds of question, known mistakes."""

from __future__ import annotations

import keyword
import math
import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from pathlib import PurePosixPath, PureWindowsPath
from typing import Any

import numpy as np

from linmod._errors import LinmodError, listing

Inputs = Callable[[np.random.Generator], Any]

# Question ids become columns of grades.csv, beside these.
_RESERVED_IDS = frozenset({"student", "file", "status", "score", "max_score", "note"})


@dataclass(frozen=True, eq=False)
class Mistake:
    """A wrong answer that students give, and the hint that they should read.

    `wrong` has the form of the question's `reference`.

    >>> Mistake(lambda x: np.var(x), "Divide by n − 1, not by n.").hint
    'Divide by n − 1, not by n.'
    """

    wrong: Any
    hint: str

    def __post_init__(self) -> None:
        if not isinstance(self.hint, str) or not self.hint.strip():
            raise LinmodError("Write Mistake(wrong, hint): the second argument is the hint's text.")


@dataclass(frozen=True, eq=False)
class Question:
    """What every kind of question has."""

    id: str
    name: str
    _: KW_ONLY
    points: float = 1
    public: bool = False

    def __post_init__(self) -> None:
        self._require(
            isinstance(self.id, str) and re.fullmatch(r"[A-Za-z0-9][\w.-]*", self.id),
            "an id starts with a letter or digit and holds only those, '.', '_' and '-'",
        )
        self._require(self.id not in _RESERVED_IDS, "this id is taken by a column of grades.csv")
        self._require(
            isinstance(self.name, str)
            and self.name.isidentifier()
            and not keyword.iskeyword(self.name)
            and self.name not in ("check", "checker"),
            f"{self.name!r} cannot be the name of an answer",
        )
        self._require(_is_amount(self.points), "points= must be 0 or more")

    def _require(self, condition: object, rule: str) -> None:
        if not condition:
            raise LinmodError(f"Question {self.id!r}: {rule}.")


@dataclass(frozen=True, eq=False, kw_only=True)
class Referenced(Question):
    """A question whose answer is compared with a reference answer."""

    reference: Any
    mistakes: Sequence[Mistake] = ()
    forbid: Sequence[str] = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        self._require(_is_list_of(self.mistakes, Mistake), "mistakes= must be a list of Mistake")
        self._require(_is_list_of(self.forbid, str), "forbid= must be a list of names")


@dataclass(frozen=True, eq=False, kw_only=True)
class Exact(Referenced):
    """A question whose answer is fixed up to rounding error, or by a rule."""

    rtol: float = 1e-6
    atol: float = 1e-9
    accept: Callable[..., bool | np.bool_ | str] | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        self._require(
            _is_amount(self.rtol) and _is_amount(self.atol), "rtol= and atol= must be at least 0"
        )
        self._require(self.accept is None or callable(self.accept), "accept= must be a function")


@dataclass(frozen=True, eq=False, kw_only=True)
class Value(Exact):
    """Asks for a variable. `reference` is its value, or a function of no arguments that gives it.

    >>> Value("q1", "total", reference=lambda: sum(range(10))).points
    1
    """


@dataclass(frozen=True, eq=False, kw_only=True)
class Function(Exact):
    """Asks for a function, and tries it on `trials` draws of `inputs(rng)` and on the edge cases.

    `inputs` returns a tuple of arguments. `edge_cases` maps a description, which students read
    after the words "it fails on", to a tuple of arguments or to another such generator.

    >>> Function("q1", "mean", reference=np.mean, inputs=lambda rng: (rng.normal(size=9),)).trials
    5
    """

    reference: Callable[..., Any]
    inputs: Inputs
    edge_cases: Mapping[str, Inputs | tuple[Any, ...]] = field(default_factory=dict)
    trials: int = 5

    def __post_init__(self) -> None:
        super().__post_init__()
        functions = [self.reference, self.inputs, *(mistake.wrong for mistake in self.mistakes)]
        self._require(
            all(map(callable, functions)), "reference=, inputs= and each mistake must be functions"
        )
        self._require(
            isinstance(self.edge_cases, Mapping), "edge_cases= must map descriptions to inputs"
        )
        self._require(
            isinstance(self.trials, int) and self.trials >= 2,
            "trials= must be at least 2, or a pasted output would pass",
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class Simulation(Referenced):
    """Asks for a simulated number, or several: right if at most `within` from the reference.

    >>> Simulation("q1", "coverage", reference=0.95, within=0.01).name
    'coverage'
    """

    within: float

    def __post_init__(self) -> None:
        super().__post_init__()
        self._require(_is_amount(self.within) and self.within > 0, "within= must be above 0")


@dataclass(frozen=True, eq=False, kw_only=True)
class Choice(Question):
    """Asks for a letter or several. `correct` holds the right ones, `hints` explains each other.

    >>> Choice("q1", "unit", correct="b", hints={"a": "That is the intercept's unit."}).correct
    'b'
    """

    correct: str
    hints: Mapping[str, str]

    def __post_init__(self) -> None:
        super().__post_init__()
        self._require(
            isinstance(self.correct, str) and re.fullmatch("[a-z]+", self.correct),
            'correct= must be lower-case letters, such as "b" or "ac"',
        )
        self._require(
            isinstance(self.hints, Mapping)
            and self.hints
            and all(re.fullmatch("[a-z]", str(key)) and self.hints[key] for key in self.hints),
            "hints= must map the lower-case letter of each wrong option to its hint",
        )
        self._require(
            set(self.correct).isdisjoint(self.hints), "hints= is for the wrong options only"
        )


@dataclass(frozen=True, eq=False)
class Assignment:
    """The questions of one notebook. A checks file names this object `assignment`.

    `files` are data files, given relative to the checks file, that the notebook may read.

    >>> assignment = Assignment("Sums", [Value("q1", "total", reference=45)])
    >>> assignment.title
    'Sums'
    """

    title: str
    questions: Sequence[Question]
    _: KW_ONLY
    files: Sequence[str] = ()

    def __post_init__(self) -> None:
        if not self.questions or not _is_list_of(self.questions, Question):
            raise LinmodError(
                "Write Assignment(title, questions), with a list of Function, Value, Simulation, "
                "Choice, Written and Plot questions."
            )
        for attribute in ("id", "name"):
            counts = Counter(getattr(question, attribute) for question in self.questions)
            if repeated := [key for key, count in counts.items() if count > 1]:
                raise LinmodError(f"Two questions share the {attribute} {listing(repeated)}.")
        if not _is_list_of(self.files, str) or not all(map(stays_inside, self.files)):
            raise LinmodError("files= must list paths inside the folder of the checks file.")


def _is_amount(value: object) -> bool:
    return isinstance(value, int | float) and math.isfinite(value) and value >= 0


def _is_list_of(items: object, kind: type) -> bool:
    return isinstance(items, list | tuple) and all(isinstance(item, kind) for item in items)


def stays_inside(path: str) -> bool:
    readings = (PurePosixPath(path), PureWindowsPath(path))
    return all(one.parts and not one.anchor and ".." not in one.parts for one in readings)
