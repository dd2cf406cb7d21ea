"""Work out one question's answer key: its inputs, and what the reference and each mistake give."""

from __future__ import annotations

import copy
import threading
import warnings
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any, Literal

import numpy as np

from linmod._errors import LinmodError
from linmod.grading._compare import Tolerance, WrongForm, conform
from linmod.grading._probes import Probe, make_probes, size
from linmod.grading._questions import Choice, Function, Simulation, Value
from linmod.grading._runner import decode, encode
from linmod.grading._runner.brief import TooLong, briefly

# Running an author's code changes the process's warning filters, so threads take turns.
KEY_LOCK = threading.RLock()


@dataclass(frozen=True)
class Raised:
    """Stands for the result of a call that raised an exception of this type."""

    type: str


@dataclass(frozen=True)
class Key:
    """Plain data, but for `accept` and `probes`.

    `expected` has an entry a call, or a single one for a value. `edge_cases` describes the last
    calls. A choice expects a set of letters, and each of its mistakes is one wrong letter.
    """

    kind: Literal["function", "value", "simulation", "choice"]
    expected: list[Any]
    mistakes: list[tuple[str, list[Any]]]
    tolerance: Tolerance
    calls: list[tuple[Any, ...]] | None = None
    edge_cases: tuple[str, ...] = ()
    forbid: tuple[str, ...] = ()
    accept: Callable[..., Any] | None = None
    probes: Callable[[], Sequence[Probe]] = tuple  # computed when first needed

    @property
    def trials(self) -> int:
        return len(self.expected) - len(self.edge_cases)

    @property
    def by_size(self) -> list[int]:
        """The positions of the random trials, from the smallest input to the largest."""
        calls = self.calls or [()]
        return sorted(range(self.trials), key=lambda index: size(calls[index]))

    @property
    def smallest(self) -> int:
        """The trial that the probes are made from."""
        return self.by_size[0]


def make_key(question: Function | Value | Simulation | Choice, seed: int) -> Key:
    if isinstance(question, Choice):
        options: list[tuple[str, list[Any]]] = [
            (hint, [letter]) for letter, hint in question.hints.items()
        ]
        return Key("choice", [set(question.correct)], options, Tolerance())
    # Edge cases provoke warnings, which would look like the student's and show the author's code.
    with warnings.catch_warnings(action="ignore"):
        try:
            key = _referenced_key(question, seed)
            for expected in key.expected:
                conform(expected, expected)
        except WrongForm as error:
            raise LinmodError(
                f"Question {question.id!r}: the reference gives {error.got}, not {error.wanted}."
            ) from None
        except Exception as error:
            raise LinmodError(
                f"Question {question.id!r}: its inputs, reference or a mistake fail on seed "
                f"{seed} with {type(error).__name__}: {error}"
            ) from error
    return key


def _referenced_key(question: Function | Value | Simulation, seed: int) -> Key:
    if isinstance(question, Function):
        calls = _draw_calls(question, seed)
        expected = [_result(question.reference, call) for call in calls]
        mistakes = [
            (mistake.hint, [_outcome(mistake.wrong, call) for call in calls])
            for mistake in question.mistakes
        ]
        key = Key("function", expected, mistakes, Tolerance(), calls, tuple(question.edge_cases))
        if question.accept is None:
            key = replace(key, probes=cache(partial(_probes, question, calls[key.smallest])))
    else:
        mistakes = [(mistake.hint, [_value(mistake.wrong)]) for mistake in question.mistakes]
        key = Key("value", [_value(question.reference)], mistakes, Tolerance())
    key = replace(key, forbid=tuple(question.forbid))
    if isinstance(question, Simulation):
        return replace(key, kind="simulation", tolerance=Tolerance(atol=question.within))
    return replace(key, tolerance=Tolerance(question.rtol, question.atol), accept=question.accept)


def _draw_calls(question: Function, seed: int) -> list[tuple[Any, ...]]:
    # A stream of its own for each question, so that editing one leaves the others' inputs alone.
    rng = np.random.default_rng([abs(seed), zlib.crc32(question.id.encode())])
    sources = [question.inputs] * question.trials + list(question.edge_cases.values())
    drawn = [source(rng) if callable(source) else source for source in sources]
    return [_plain(call if isinstance(call, tuple) else (call,)) for call in drawn]


def _probes(question: Function, call: tuple[Any, ...]) -> list[Probe]:
    def reference(call: tuple[Any, ...]) -> Any:
        try:
            with briefly(question.reference):
                value = question.reference(*copy.deepcopy(call))
            conform(value, value)
        except (Exception, TooLong):
            return None
        return _plain(value)

    with KEY_LOCK, warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        try:
            return make_probes(reference, call)
        except (ArithmeticError, ValueError, TypeError, LookupError):
            return []  # An input too odd to vary costs only a hint.


def _plain(value: Any) -> Any:
    """`value` as it would arrive from, or in, the process that runs a notebook."""
    return decode(encode(value))


def _value(given: Any) -> Any:
    return _plain(given() if callable(given) else given)


def _result(function: Callable[..., Any], call: tuple[Any, ...]) -> Any:
    return _plain(function(*copy.deepcopy(call)))


def _outcome(function: Callable[..., Any], call: tuple[Any, ...]) -> Any:
    try:
        return _result(function, call)
    except Exception as error:
        return Raised(type(error).__name__)
