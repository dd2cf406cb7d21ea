"""The figures on the class page."""

from __future__ import annotations

import math
import statistics
from collections import Counter
from dataclasses import dataclass

from linmod.grading._course.by_hand.exhibits import with_blanks
from linmod.grading._course.records import QuestionInfo, Report, Result
from linmod.grading._course.sheets import format_number

_KINDS = ("Time-out", "Crash", "Note", "Resubmitted")


@dataclass(frozen=True)
class Bar:
    label: str
    count: int


@dataclass(frozen=True)
class Rate:
    """How the notebooks that ran did on one question, adjustments included."""

    question: QuestionInfo
    passed: int
    unanswered: int
    total: int


def scores(report: Report) -> list[float]:
    return [result.score for result in report.results if result.score is not None]


def centre(report: Report) -> tuple[float, float] | None:
    """The mean and median score."""
    values = scores(report)
    return (statistics.fmean(values), statistics.median(values)) if values else None


def distribution(report: Report) -> list[Bar]:
    """A bar a point up to 20 points, else a bar a tenth. Full marks have the last to themselves."""
    top = report.max_score
    if not top:
        return [Bar("0", len(scores(report)))]
    count = int(top) if top <= 20 and float(top).is_integer() else 10
    heights = Counter(min(math.floor(s / top * count + 1e-9), count) for s in scores(report))
    return [Bar(format_number(round(top * n / count, 1)), heights[n]) for n in range(count + 1)]


def rates(report: Report) -> list[Rate]:
    ran = [(r.scores, with_blanks(r.marking, r.by_hand)) for r in report.results if r.marking]
    blank = Counter(m.id for _, marking in ran for m in marking.marks if m.outcome == "unanswered")
    right = Counter(m.id for _, marking in ran for m in marking.marks if m.outcome == "correct")

    def passed(q: QuestionInfo) -> int:
        return (
            sum(earned.get(q.id, 0) >= q.points for earned, _ in ran) if q.points else right[q.id]
        )

    return [
        Rate(q, passed(q), blank[q.id], sum(q.id in earned for earned, _ in ran))
        for q in report.questions
    ]


def misconceptions(report: Report) -> list[tuple[tuple[str, str], int]]:
    """Each matched known mistake as (question, hint), with its count, commonest first."""
    markings = (result.marking for result in report.results if result.marking)
    matched = ((m.id, m.mistake) for marking in markings for m in marking.marks if m.mistake)
    return Counter(matched).most_common()


def attention(report: Report) -> list[tuple[Result, str, str]]:
    """What needs a look, as (result, kind, details). What costs a student marks comes first."""
    rows = [(result, "Unreadable", result.cause) for result in report.having("unreadable")]
    noted = [(result, _kind(result), " ".join(result.notes)) for result in report.results]
    rows += sorted((row for row in noted if row[2]), key=lambda row: _KINDS.index(row[1]))
    rows += [(result, *concern) for result in report.results for concern in result.concerns]
    rows += [(result, "Missing", result.cause) for result in report.having("missing")]
    for result in report.results:
        if result.identical:
            details = f"The code for {', '.join(result.identical)} is the published solution's."
            rows.append((result, "Same as solution", details))
    return rows


def _kind(result: Result) -> str:
    marking = result.marking
    kinds = (
        [p.kind for p in marking.problems] + [m.outcome for m in marking.marks] if marking else []
    )
    if "timeout" in kinds or "crash" in kinds:
        return "Time-out" if "timeout" in kinds else "Crash"
    is_routine = all("attempts; the latest counts" in note for note in result.notes)
    return "Resubmitted" if is_routine else "Note"
