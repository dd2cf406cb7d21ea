"""Lead one notebook through its cells and questions.

When a cell or an answer takes the child down, a new child runs the notebook again without it.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from itertools import count

from linmod.grading._runner.decoder import DecodeError
from linmod.grading._runner.messages import Message, pack, pack_request
from linmod.grading._runner.records import (
    Answer,
    CallResult,
    CellResult,
    FollowUp,
    Limits,
    Problem,
    Request,
    Run,
    Variables,
)
from linmod.grading._runner.watched_child import GARBLED, StoppedError, Watched

_NOT_TRIED = Problem("skipped", "It was not tried, because an earlier call did not finish.")


class _RestartError(Exception):
    """The child is lost, and the cause has been recorded."""


class Session:
    def __init__(
        self,
        cells: Sequence[str],
        requests: Sequence[Request],
        limits: Limits,
        follow_up: FollowUp | None = None,
    ) -> None:
        self._follow_up = follow_up
        self._cells = dict(enumerate(cells, start=1))
        self._requests = {request.id: request for request in requests}
        self._orders = {request.id: pack_request(request) for request in requests}
        self._limits = limits
        self._results: dict[int, CellResult] = {}
        self._answers: dict[str, Answer] = {}
        self._dropped: set[int] = set()
        self._marks: set[tuple[int, int]] = set()  # cell, and which of its calls to `check`
        self._spent = 0.0  # by earlier children

    def run(self, new_child: Callable[[], AbstractContextManager[Watched]]) -> Run:
        started = time.monotonic()
        while self._spent < 2 * self._limits.budget and not self._is_complete():
            with new_child() as child:
                try:
                    self._attempt(child)
                    break
                except _RestartError:
                    self._spent += child.clock()
        late = self._out_of_time()
        unread = Answer(found=False, problem=replace(late, kind="timeout"))
        answers = {id: self._answers.get(id, unread) for id in self._requests}
        cells = tuple(
            self._results.get(number, CellResult(number, late if source.strip() else None))
            for number, source in self._cells.items()
        )
        return Run(answers, cells, time.monotonic() - started)

    def _is_complete(self) -> bool:
        waiting = (n for n, source in self._cells.items() if source.strip())
        return len(self._answers) == len(self._requests) and set(waiting) <= set(self._results)

    def _out_of_time(self) -> Problem:
        seconds = f"{self._limits.budget:g} seconds"
        return Problem("skipped", f"It was not run: the notebook had used up its {seconds}.")

    def _is_past(self, budgets: int, child: Watched) -> bool:
        return self._spent + child.clock() > budgets * self._limits.budget

    def _attempt(self, child: Watched) -> None:
        for number, source in self._cells.items():
            # A second budget is kept for running the good cells again and taking the answers.
            if self._is_past(2, child):
                return
            is_late = number not in self._results and self._is_past(1, child)
            if source.strip() and number not in self._dropped and not is_late:
                self._run_cell(child, number, source)
        for request in self._requests.values():
            if request.id not in self._answers and not self._is_past(2, child):
                self._collect(child, request, final=True)

    def _run_cell(self, child: Watched, number: int, source: str) -> None:
        child.send(pack("cell", number=number, source=source))
        try:
            message = self._serve_marks(child, number)
            child.inspect_disk()
            output = message.text("output", self._limits.output_chars + 100)
            self._results[number] = CellResult(number, message.problem(), output)
        except (StoppedError, DecodeError) as error:
            self._results[number] = CellResult(number, _problem(error))
            self._dropped.add(number)
            raise _RestartError from None

    def _serve_marks(self, child: Watched, number: int) -> Message:
        """Take each answer that the cell marks, and return the message that ends the cell."""
        deadline = child.clock() + self._limits.cell_seconds
        marked, turns = set(), count()
        while (message := child.receive(deadline, "mark", "ran")).kind == "mark":
            request, mark = self._requests.get(message.text("id")), (number, next(turns))
            if request and mark not in self._marks:
                self._marks.add(mark)
                before = child.clock()
                self._collect(child, request, final=False)
                if request.id not in marked:  # only once, or a loop of checks would never end
                    deadline += child.clock() - before
                marked.add(request.id)
            child.inspect(deadline)
            child.send(pack("resume"))
        return message

    def _collect(self, child: Watched, request: Request, *, final: bool) -> None:
        calls = request.calls or ()
        child.send(self._orders[request.id])
        answer = None
        try:
            answer = self._answer(self._next(child, "answer"), request)
            for _ in calls if answer.callable else ():
                message = self._next(child, "result")
                results = (*answer.results, _result(message))
                answer = replace(answer, results=results, shortcuts=_shortcuts(message, request))
        except (StoppedError, DecodeError) as error:
            self._answers[request.id] = _cut_short(answer, len(calls), _problem(error))
            raise _RestartError from None
        if final or (
            answer.found and not answer.is_blank
        ):  # a check above its answer marks nothing
            self._answers[request.id] = answer
            if further := self._follow_up and self._follow_up(request, answer):
                self._probe(child, further, answer)

    def _probe(self, child: Watched, request: Request, answer: Answer) -> None:
        """The answer is already recorded, so whatever happens here costs only a hint."""
        child.send(pack_request(request))
        try:
            calls = request.calls if self._next(child, "answer").get("callable", bool) else ()
            results = tuple(_result(self._next(child, "result")) for _ in calls or ())
        except (StoppedError, DecodeError):
            raise _RestartError from None
        self._answers[request.id] = replace(answer, probed=results)

    def _next(self, child: Watched, kind: str) -> Message:
        message = child.receive(child.clock() + self._limits.cell_seconds, kind)
        child.inspect_disk()
        if self._is_past(2, child):
            raise StoppedError(replace(self._out_of_time(), kind="timeout"))
        return message

    def _answer(self, message: Message, request: Request) -> Answer:
        cell = message.fields.get("cell")
        return Answer(
            found=message.get("found", bool),
            value=message.value(),
            callable=message.get("callable", bool),
            shortcuts=_shortcuts(message, request),
            source=message.text("source"),
            cell=cell if type(cell) is int and cell in self._cells else None,
            variables=Variables(*(_names(message, field) for field in vars(Variables()))),
        )


def _names(message: Message, field: str) -> tuple[str, ...]:
    names = message.get(field, list)[:20]
    return tuple(name[:40] for name in names if isinstance(name, str) and name.isidentifier())


def _result(message: Message) -> CallResult:
    changed = message.get("changed", bool)
    return CallResult(message.value(), message.problem(), message.text("output"), changed)


def _shortcuts(message: Message, request: Request) -> tuple[str, ...]:
    return tuple(name for name in request.forbidden if name in message.get("shortcuts", list))


def _problem(error: StoppedError | DecodeError) -> Problem:
    return error.problem if isinstance(error, StoppedError) else GARBLED


def _cut_short(answer: Answer | None, calls: int, problem: Problem) -> Answer:
    if answer is None:
        return Answer(found=False, problem=problem)
    untried = [CallResult(problem=_NOT_TRIED)] * (calls - len(answer.results) - 1)
    return replace(answer, results=(*answer.results, CallResult(problem=problem), *untried))
