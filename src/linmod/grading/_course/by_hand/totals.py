"""Bring a marker's ticks into the class's results, and say what still waits."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from pathlib import Path

from linmod._errors import listing
from linmod.grading._by_hand import ByHand
from linmod.grading._course.by_hand.rubric_marks import RubricMarks, score
from linmod.grading._course.records import Report


def apply_rubric_marks(report: Report, questions: list[ByHand], marks: RubricMarks) -> None:
    changed = []
    for question in questions:
        rubric = marks.rubric(question.id, question.rubric)
        for result in (result for result in report.results if result.by_hand):
            answer = result.by_hand[question.id]
            ticks = marks.ticks.get((question.id, result.student))
            if ticks and ticks.items and ticks.answer != answer.digest:
                changed.append(f"{result.student} ({question.id})")
                text = f"The answer to {question.id} has changed since it was marked."
                result.concerns.append(("Changed", text))
            elif ticks and ticks.items:
                items = [item for item in rubric.values() if item.id in ticks.items]
                result.by_hand[question.id] = replace(
                    answer,
                    score=score(items, question.points),
                    items=tuple((item.text, item.points) for item in items),
                    comment=ticks.comment,
                )
    if changed:
        report.warnings.append(
            f"Answers that changed after they were marked: {listing(changed, most=10)}. "
            "Their marks count again once you confirm them in linmod mark."
        )


def warn_of_unmarked(report: Report, out: Path) -> None:
    waiting = report.having("unmarked")
    if counts := Counter(id for result in waiting for id in result.unmarked):
        each = ", ".join(f"{count} to {id}" for id, count in counts.items())
        who = "1 student has" if len(waiting) == 1 else f"{len(waiting)} students have"
        report.warnings.insert(
            0,
            f"{who} no total yet, and nothing in the files to upload. Answers still to mark: "
            f'{each}. Run linmod mark "{out}", and then this command again.',
        )
