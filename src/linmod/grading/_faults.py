"""Find the faults of an assignment's checks, without any notebook."""

from __future__ import annotations

import importlib.util
import pkgutil
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from linmod.grading._checks import Checks
from linmod.grading._compare import Tolerance, agrees
from linmod.grading._judge import judge_results
from linmod.grading._keys import Key, Raised, make_key
from linmod.grading._questions import Function, Question, Referenced, Value
from linmod.grading._runner import CallResult, Problem, encode
from linmod.grading._verdict import Verdict


def faults_of(checks: Checks, seeds: Iterable[int]) -> list[str]:
    """A sentence for each question that has a fault on one of the seeds."""
    seeds = list(seeds)
    faults = (next(_faults(checks, question, seeds), None) for question in checks.questions)
    pairs = zip(checks.questions, faults, strict=True)
    return [f"{question.id}: {fault}" for question, fault in pairs if fault]


def _faults(checks: Checks, question: Question, seeds: list[int]) -> Iterator[str]:
    if not isinstance(question, Referenced):
        return
    for name in question.forbid:
        if not _exists(name):
            yield f'forbid= has {name!r}, which names nothing. Write it as in "numpy.linalg.lstsq".'
    if len({mistake.hint for mistake in question.mistakes}) < len(question.mistakes):
        yield "two mistakes have the same hint. Give each its own."
    first = checks.key(question, seeds[0])
    if first and isinstance(question, Function | Value):
        again = make_key(question, seeds[0])
        if encode(first.calls) != encode(again.calls):
            yield "the inputs change although the seed does not. Draw them only from `rng`."
        if not (
            first.accept or agrees(tuple(again.expected), tuple(first.expected), first.tolerance)
        ):
            yield "the reference changes from one run to the next. Give it a fixed seed."
    for seed in seeds if isinstance(question, Function) else seeds[:1]:
        if key := checks.key(question, seed):
            where = f" (seed {seed})" if key.calls else ""
            yield from (fault + where for fault in _key_faults(question, key))


def _key_faults(question: Question, key: Key) -> Iterator[str]:
    if _verdict(question, key, key.expected).outcome != "correct":
        yield "the reference does not pass its own check."
    pasted = [key.expected[0]] * len(key.expected)
    if key.calls and _verdict(question, key, pasted).outcome == "correct":
        yield "one fixed result always passes. Vary the inputs, or add edge cases that differ."
    for number, (hint, outcomes) in enumerate(key.mistakes, start=1):
        mistake = f"mistake {number} ({_shortened(hint)!r})"
        verdict = _verdict(question, key, outcomes)
        if all(_is_raised(one) and one.type == "TypeError" for one in outcomes):
            yield f"{mistake} raises TypeError on every input. Does it take the same arguments?"
        elif verdict.outcome == "correct":
            yield f"{mistake} passes as a right answer."
        elif verdict.mistake is None:
            yield f"{mistake} gives something that cannot be compared, so it gets no hint."
        elif verdict.mistake != hint:
            yield f"{mistake} cannot be told from the mistake {_shortened(verdict.mistake)!r}."
        elif key.kind == "simulation" and _overlaps(key, outcomes[0]):
            yield f"{mistake} is closer to the reference than twice `within`."


def _overlaps(key: Key, value: Any) -> bool:
    return agrees(value, key.expected[0], Tolerance(atol=2 * key.tolerance.atol))


def _is_raised(outcome: Any) -> bool:
    return isinstance(outcome, Raised)


def _verdict(question: Question, key: Key, outcomes: list[Any]) -> Verdict:
    results = [
        CallResult(problem=Problem("error", "", one.type)) if _is_raised(one) else CallResult(one)
        for one in outcomes
    ]
    return judge_results(Verdict(question.id, question.name, 1, "wrong"), key, results)


def _exists(name: str) -> bool:
    """A package that the author lacks may be on a student's machine, so only its form counts."""
    package, _, rest = name.partition(".")
    if not package.isidentifier() or package in ("np", "pd", "lm", "sm", "smf", "sp"):
        return False
    if importlib.util.find_spec(package) is None:
        return not _is_routine(name)
    try:
        return not rest or pkgutil.resolve_name(name) is not None
    except (ImportError, AttributeError, ValueError):
        return False


def _is_routine(name: str) -> bool:
    """Whether `name` is a routine written without its package, such as "lstsq"."""
    return name.partition(".")[0] in (*dir(np), *dir(np.linalg))


def _shortened(hint: str) -> str:
    return hint if len(hint) <= 50 else f"{hint[:47]}..."
