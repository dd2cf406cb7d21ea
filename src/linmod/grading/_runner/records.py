"""What the judge asks of a notebook, and what it gets back."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from linmod._errors import LinmodError

ProblemKind = Literal["error", "timeout", "crash", "skipped"]


@dataclass(frozen=True, kw_only=True)
class Limits:
    """What one submission may use."""

    cell_seconds: float = 30.0  # for one cell, and for each call of an answer
    total_seconds: float | None = None  # no new cell starts after it; by default see `budget`
    memory_mb: int = 2048  # beyond the preloaded libraries
    disk_mb: int = 256
    processes: int = 64  # processes and threads alive at once
    output_chars: int = 10_000  # kept for each cell

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if value is not None and not value > 0:
                raise LinmodError(f"The limit {name} must be above zero; got {value!r}.")

    @property
    def budget(self) -> float:
        """Seconds for the whole notebook."""
        return self.total_seconds or max(300.0, 10 * self.cell_seconds)


@dataclass(frozen=True)
class Request:
    """One answer to take from a notebook. It never carries an expected value."""

    id: str
    name: str
    calls: Sequence[tuple[Any, ...]] | None = None  # None asks for a value; plain data only
    forbidden: Sequence[str] = ()  # dotted names of packages, modules or functions
    figure: bool = False  # asks for a picture, as the result of one call
    brief: bool = False  # the calls only serve a hint, and a long one is cut short


@dataclass(frozen=True)
class Problem:
    """Why a cell or a call did not finish. "skipped" means that it was never tried."""

    kind: ProblemKind
    message: str
    type: str = ""  # the exception's class, for an error
    traceback: str = ""  # the student's frames, ending in "Type: message"; only for an error

    def __str__(self) -> str:
        return ": ".join(part for part in (self.type, self.message) if part)


@dataclass(frozen=True)
class CallResult:
    """What one call of a function gave: a value, unless there is a problem."""

    value: Any = None
    problem: Problem | None = None
    output: str = ""
    changed_arguments: bool = False

    @property
    def is_blank(self) -> bool:
        if self.problem:
            return self.problem.type == "NotImplementedError"
        return _is_placeholder(self.value)


@dataclass(frozen=True)
class Variables:
    """The names that a function takes, those that it never reads, and the global data it reads."""

    parameters: tuple[str, ...] = ()
    unused: tuple[str, ...] = ()
    outside: tuple[str, ...] = ()


@dataclass(frozen=True)
class Answer:
    """What a notebook holds under a requested name."""

    found: bool
    value: Any = None  # plain data; an `Opaque` for a function
    callable: bool = False
    results: tuple[CallResult, ...] = ()  # one for each call, if the value is callable
    shortcuts: tuple[str, ...] = ()  # the forbidden names that it used
    source: str = ""  # the function, or else the cell that last assigned the name
    cell: int | None = None  # that cell's number
    problem: Problem | None = None  # a time-out or crash before the value could be read
    variables: Variables = Variables()
    probed: tuple[CallResult, ...] = ()  # one for each call of the follow-up, if there was one

    @property
    def is_blank(self) -> bool:
        """Whether it is still the placeholder that students were given."""
        if self.results:
            return all(result.is_blank for result in self.results)
        return _is_placeholder(self.value)


FollowUp = Callable[[Request, Answer], Request | None]
"""On the judge's side: what more to ask about an answer."""


@dataclass(frozen=True)
class CellResult:
    """How one cell ran. Cells are numbered from 1 in the order given."""

    number: int
    problem: Problem | None = None
    output: str = ""


@dataclass(frozen=True)
class Run:
    """One notebook's answers by request id, and a result for every cell."""

    answers: Mapping[str, Answer]
    cells: tuple[CellResult, ...]
    seconds: float = 0.0


@dataclass(frozen=True)
class Confinement:
    """The protection in force, as plain sentences."""

    level: Literal["full", "partial", "none"]
    enforced: tuple[str, ...]
    not_enforced: tuple[str, ...]


@dataclass(frozen=True)
class Opaque:
    """Stands for a value that is not plain data. The placeholder `...` has type "ellipsis"."""

    type_name: str
    text: str

    def __repr__(self) -> str:
        return self.text


def _is_placeholder(value: object) -> bool:
    """Whether `value` is `...`, or holds nothing else."""
    if isinstance(value, dict):
        value = list(value.values())
    if isinstance(value, tuple | list | set):
        return bool(value) and all(map(_is_placeholder, value))
    return isinstance(value, Opaque) and value.type_name == "ellipsis"


class RunnerError(LinmodError):
    """The machinery that runs notebooks failed, through no fault of a submission."""
