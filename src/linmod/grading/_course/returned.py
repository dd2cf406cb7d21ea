"""A student's own work with the verdicts in it, for a system that takes back nothing else."""

from __future__ import annotations

import json
import re
import textwrap

from linmod.grading._course.records import Mark, QuestionInfo, Report, Result
from linmod.grading._course.sheets import format_number
from linmod.grading._setup_cell import checked_ids
from linmod.grading._verdict import HEADLINES

_HEADLINES = {str(outcome): text for outcome, text in HEADLINES.items()}
_HEADLINES |= {"wrong": "Not correct", "mistake": "Not correct", "marked": "Marked"}
_KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}


def returned_notebook(report: Report, result: Result) -> bytes:
    """The score on top, each verdict under its `check` cell, and each error under its cell."""
    own = result.notebook.cells if result.notebook else ()
    problems = {p.cell: p for p in result.marking.problems} if result.marking else {}
    waiting = {
        question.id: f"**Feedback on {_headline(result, question, mark)}**{_fenced(_details(mark))}"
        for question, mark in _verdicts(report, result)
    }
    cells = []
    for number, cell in enumerate(own, start=1):
        cells.append(_cell(cell.kind, cell.source))
        if problem := problems.get(number):
            said = _fenced(problem.traceback or problem.message)
            cells.append(_cell("markdown", f"**Feedback: cell {number} did not finish**{said}"))
        if cell.kind == "code" and "check" in cell.source:
            checked = checked_ids([cell.source[:2000]])
            cells += [_cell("markdown", waiting.pop(q)) for q in list(waiting) if q in checked]
    top = [f"# Feedback: {_score(report, result)}{_fenced(_summary(report, result))}"]
    document = {
        "cells": [*(_cell("markdown", text) for text in [*top, *waiting.values()]), *cells],
        "metadata": {"kernelspec": _KERNEL},
        "nbformat": 4,
        "nbformat_minor": 4,
    }
    return json.dumps(document).encode()


def returned_script(report: Report, result: Result) -> bytes:
    comments = "\n".join(f"# {line}".rstrip() for line in _plain(report, result).splitlines())
    code = "".join(f"\n\n# %%\n{c}" for c in (result.notebook.code if result.notebook else []))
    return f"{comments}{code}\n".encode(errors="replace")


def returned_text(report: Report, result: Result) -> bytes:
    return f"# Feedback{_fenced(_plain(report, result))}\n".encode(errors="replace")


def _plain(report: Report, result: Result) -> str:
    details = [f"{q.id}: {text}" for q, m in _verdicts(report, result) if (text := _details(m))]
    parts = [f"Feedback: {_score(report, result)}", _summary(report, result), *details]
    return "\n\n".join(parts)


def _verdicts(report: Report, result: Result) -> list[tuple[QuestionInfo, Mark]]:
    return list(zip(report.questions, result.marks, strict=True)) if result.marking else []


def _score(report: Report, result: Result) -> str:
    if result.score is None:
        return "no score yet"
    return f"{format_number(result.score)} of {report.max_score:g} points"


def _summary(report: Report, result: Result) -> str:
    lines = [_headline(result, question, mark) for question, mark in _verdicts(report, result)]
    return "\n\n".join(filter(None, [_wrapped(result.note_for_student), "\n".join(lines)]))


def _headline(result: Result, question: QuestionInfo, mark: Mark) -> str:
    if (score := result.scores.get(question.id)) is None:
        return f"{question.id}: Not marked"
    tally = f"{format_number(score)} of {question.points:g}" if question.points else "practice"
    return f"{question.id}: {_HEADLINES.get(mark.outcome, mark.outcome)} ({tally})"


def _details(mark: Mark) -> str:
    return "\n\n".join(filter(None, [_wrapped(mark.message), mark.traceback.strip()]))


def _wrapped(text: str) -> str:
    return "\n".join(textwrap.fill(line, 88) for line in text.splitlines())


def _fenced(text: str) -> str:
    """Messages quote the student's values and names, which a code block keeps from rendering."""
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])
    return f"\n\n{fence}text\n{text.strip()}\n{fence}" if text.strip() else ""


def _cell(kind: str, source: str) -> dict[str, object]:
    unrun: dict[str, object] = {"outputs": [], "execution_count": None} if kind == "code" else {}
    return {"cell_type": kind, "metadata": {}, "source": source, **unrun}
