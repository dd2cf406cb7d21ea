"""Run a notebook's cells and judge every question, for `linmod check`, `release` and `grade`."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from linmod.grading._by_hand import Written
from linmod.grading._checks import Checks
from linmod.grading._hints import about_error
from linmod.grading._judge import failed, follow_up, judge, request_for
from linmod.grading._judge_by_hand import judge_by_hand
from linmod.grading._runner import Answer, CellResult, Request, Run, Runner
from linmod.grading._verdict import Verdict
from linmod.grading._written import written_answer


@dataclass(frozen=True)
class Graded:
    """A verdict for each question in order, and the run that they came from."""

    verdicts: tuple[Verdict, ...]
    run: Run

    @property
    def score(self) -> float:
        return sum(verdict.score for verdict in self.verdicts)


def requests(checks: Checks, seed: int) -> list[Request]:
    """What to ask of a notebook. The first call for a seed computes the reference answers."""
    return [request_for(question, checks.key(question, seed)) for question in checks.questions]


def grade_cells(runner: Runner, checks: Checks, cells: Sequence[str], seed: int = 0) -> Graded:
    """Cells are numbered from 1; "" keeps a Markdown cell's number. Safe to call from threads."""
    checks = checks.for_notebook(cells)

    def further(request: Request, answer: Answer) -> Request | None:
        question = checks.question(request.id)
        return follow_up(question, checks.key(question, seed), answer)

    asked = requests(checks, seed)
    run = runner.run(cells, asked, files=checks.files, seed=seed, follow_up=further)
    verdicts = []
    for question in checks.questions:
        answer = run.answers[question.id]
        key = checks.key(question, seed)
        verdict, is_choice = judge(question, key, answer), key is not None and key.kind == "choice"
        verdict = checks.review(verdict, answer)
        verdicts.append(_with_cause(verdict, answer, cells, run, is_choice=is_choice))
    return Graded(tuple(verdicts), run)


def with_written(graded: Graded, checks: Checks, cells: Sequence[str]) -> Graded:
    """Say which written answers are there. `cells` has the text of the Markdown cells too."""
    verdicts = [
        judge_by_hand(q, graded.run.answers[q.id], written_answer(q.id, cells))
        if isinstance(q, Written)
        else verdict
        for q, verdict in zip(checks.questions, graded.verdicts, strict=True)
    ]
    return replace(graded, verdicts=tuple(verdicts))


def _with_cause(
    verdict: Verdict, answer: Answer, cells: Sequence[str], run: Run, *, is_choice: bool
) -> Verdict:
    """Where a failed cell is why an answer is missing, report that cell's own error."""
    if verdict.outcome == "unanswered":
        cell = _failed_cell_defining(verdict.name, cells, run, answer)
        if cell and cell.problem:
            opening = f"Cell {cell.number} should define `{verdict.name}`, but stopped early."
            advice = about_error(cell.problem, is_choice=is_choice)
            verdict = failed(verdict, cell.problem, f"{opening} {advice}".strip())
    missing = re.search(r"NameError: name '(\w+)' is not defined\Z", verdict.traceback)
    cell = _failed_cell_defining(missing[1], cells, run) if missing else None
    if cell and cell.problem and cell.problem.traceback != verdict.traceback:
        cause = f"Cell {cell.number} should define {missing and missing[1]}, but stopped early:"
        details = cell.problem.traceback or cell.problem
        return replace(verdict, traceback=f"{verdict.traceback}\n\n{cause}\n{details}")
    return verdict


def _failed_cell_defining(
    name: str, cells: Sequence[str], run: Run, answer: Answer | None = None
) -> CellResult | None:
    """Search the text too, since a cell with a syntax error has no parse."""
    defines = re.compile(
        rf"(?m)^[ \t]*(def[ \t]+{name}\b|(from|import)\b.*\b{name}\b"
        rf"|[\w, \t(\[]{{0,200}}?\b{name}\b[\w, \t)\]:]{{0,200}}=(?!=))"
    )
    for cell in reversed(run.cells):
        source = cells[cell.number - 1]
        named = answer is not None and answer.cell == cell.number
        if cell.problem and (named or (name in source and defines.search(source))):
            return cell
    return None
