"""Compare an answer with its key. The notebook's `check` and the grader both end up here."""

from __future__ import annotations

import copy
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from linmod.grading._by_hand import ByHand, Plot
from linmod.grading._choices import judge_choice
from linmod.grading._compare import (
    WrongForm,
    agrees,
    conform,
    differences,
)
from linmod.grading._describe import describe, describe_call
from linmod.grading._hints import Attempt, about_failure, about_form, about_value
from linmod.grading._judge_by_hand import judge_by_hand
from linmod.grading._keys import Key, Raised
from linmod.grading._questions import Question
from linmod.grading._runner import Answer, CallResult, Problem, Request
from linmod.grading._verdict import Verdict


def request_for(question: Question, key: Key | None) -> Request:
    if isinstance(question, Plot):
        return Request(question.id, question.name, [()], figure=True)
    if key is None:
        return Request(question.id, question.name)
    return Request(question.id, question.name, key.calls, key.forbid)


def follow_up(question: Question, key: Key | None, answer: Answer) -> Request | None:
    """More calls, whose results are the answer's `probed`, if it is wrong for no known reason."""
    if key is None or not answer.results or answer.shortcuts:
        return None
    trials = list(zip(answer.results, key.expected[: key.trials], strict=False))
    if any(result.problem for result, _ in trials) or answer.is_blank:
        return None
    if all(_matches(*trial, key) for trial in trials) or _matching_hint(key, answer.results, 0):
        return None
    calls = [probe.call for probe in key.probes()]
    return Request(question.id, question.name, calls, brief=True) if calls else None


def judge(question: Question, key: Key | None, answer: Answer) -> Verdict:
    if isinstance(question, ByHand):
        return judge_by_hand(question, answer)
    name = question.name
    wrong = Verdict(question.id, name, question.points, "wrong")
    if answer.problem and not answer.results:
        return failed(wrong, answer.problem, f"`{name}` could not be checked.")
    if not answer.found:
        message = f"`{name}` is not defined. Check its spelling, and run the cell that defines it."
        return replace(wrong, outcome="unanswered", message=message)
    if answer.is_blank:
        message = f"Replace the placeholder in `{name}` with your answer, and run that cell."
        if key and key.kind == "choice":
            message += " Letters go in quotes: without them the cell stops with a NameError."
        return replace(wrong, outcome="unanswered", message=message)
    if key is None:
        message = f"`{name}` is defined. This notebook cannot tell whether it is right."
        return replace(wrong, outcome="private", message=message)
    if key.kind == "choice":
        return judge_choice(wrong, key, answer.value)
    if key.calls is not None and not answer.callable:
        message = f"`{name}` should be a function, but it is {describe(answer.value)}."
        return replace(wrong, message=message)
    if answer.shortcuts:
        used = " and ".join(f"`{shortcut}`" for shortcut in answer.shortcuts)
        message = f"`{name}` uses {used}. This question asks you to work without that."
        return replace(wrong, outcome="shortcut", message=message)
    results = answer.results if key.calls else [CallResult(answer.value)]
    return judge_results(wrong, key, results, answer)


def judge_results(
    wrong: Verdict, key: Key, results: Sequence[CallResult], answer: Answer | None = None
) -> Verdict:
    """With the `answer` that the results came from, a refusal also says what is amiss."""
    untried = CallResult(problem=Problem("skipped", "It was not tried."))
    results = [*results, *[untried] * len(key.expected)][: len(key.expected)]
    for index in _order(key, results):
        if (found := _refusal(wrong, key, index, results[index])) is None:
            continue
        refusal, explain = found
        if hint := _matching_hint(key, results, index):
            return replace(refusal, outcome="mistake", message=hint, mistake=hint)
        sentences = [refusal.message]
        if index >= key.trials:
            edge = key.edge_cases[index - key.trials]
            sentences.insert(0, f"It is right on ordinary inputs, but it fails on {edge}.")
        if answer and explain:
            sentences.append(explain(Attempt(wrong.name, key, results, index, answer)))
        return replace(refusal, message=" ".join(filter(None, sentences)))
    if any(result.changed_arguments for result in results):
        message = (
            f"`{wrong.name}` returns the right result but changes its arguments, which would "
            "corrupt the caller's data. Work on a copy: `x -= m` and `x[i] = v` change `x` itself."
        )
        return replace(wrong, message=message)
    return replace(wrong, outcome="correct")


def failed(verdict: Verdict, problem: Problem, opening: str) -> Verdict:
    """`verdict`, changed to report an exception, a crash or a time-out."""
    return replace(
        verdict,
        outcome="timeout" if problem.kind in ("timeout", "skipped") else "error",
        message=opening if problem.traceback else f"{opening} {problem}",
        traceback=problem.traceback,
    )


def _order(key: Key, results: Sequence[CallResult]) -> list[int]:
    """The smallest failing input is reported, unless a call has cut the others short."""
    if any(result.problem and result.problem.kind != "error" for result in results):
        return list(range(len(results)))
    return [*key.by_size, *range(key.trials, len(results))]


def _refusal(
    wrong: Verdict, key: Key, index: int, result: CallResult
) -> tuple[Verdict, Callable[[Attempt], str] | None] | None:
    """What is wrong with one result, if anything, and how to find out more."""
    arguments = key.calls[index] if key.calls else ()
    subject = describe_call(wrong.name, arguments) if key.calls else f"`{wrong.name}`"
    if result.problem:
        ending = "raised an error" if result.problem.kind == "error" else "did not finish"
        return failed(wrong, result.problem, f"{subject} {ending}."), about_failure
    if key.calls and result.value is None:
        how = "prints but returns nothing" if result.output.strip() else "returns `None`"
        message = f"`{wrong.name}` {how}. End it with `return` and the result."
        return replace(wrong, message=message), None
    try:
        complaint = _complaint(key, result.value, key.expected[index], arguments)
    except WrongForm as error:
        what = f"the result of {subject}" if key.calls else subject
        what = f"{error.part} of {what}" if error.part else what
        complaint = f"{what[0].upper()}{what[1:]} is {error.got}, but should be {error.wanted}."
        return replace(wrong, message=complaint), about_form
    if complaint is None:
        return None
    verb = "does not return" if key.calls else "does not have"
    aim = "an acceptable value" if key.accept else "the right value"
    return replace(wrong, message=f"{subject} {verb} {aim}. {complaint}".strip()), about_value


def _complaint(key: Key, value: Any, expected: Any, arguments: tuple[Any, ...]) -> str | None:
    """None for a right value; otherwise what more can be said, which may be nothing."""
    if key.accept:
        conformed = conform(value, expected)
        try:
            ruling = key.accept(*copy.deepcopy((conformed, *arguments)))
        except Exception:  # An answer so far off that the rule cannot handle it, such as NaN.
            return ""
        return ruling if isinstance(ruling, str) else None if ruling else ""
    if not differences(value, expected, key.tolerance):
        return None
    within = f"A right simulation of the size asked comes within {key.tolerance.atol:g}."
    return within if key.kind == "simulation" else ""


def _matching_hint(key: Key, results: Sequence[CallResult], failing: int) -> str | None:
    """The hint of the mistake that explains the random trials and the first failure best."""
    best, most = None, 0
    for hint, outcomes in key.mistakes:
        matches = [_matches(*pair, key) for pair in zip(results, outcomes, strict=True)]
        if all(matches[: key.trials]) and matches[failing] and sum(matches) > most:
            best, most = hint, sum(matches)
    return best


def _matches(result: CallResult, outcome: Any, key: Key) -> bool:
    if isinstance(outcome, Raised):
        return result.problem is not None and result.problem.type == outcome.type
    return result.problem is None and agrees(result.value, outcome, key.tolerance)
