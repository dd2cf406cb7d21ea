"""grades.csv."""

from __future__ import annotations

import csv
import io

from linmod.grading._course.records import Report
from linmod.grading._course.sheets import as_text, format_number


def grades_csv(report: Report) -> bytes:
    ids = [question.id for question in report.questions]
    text = io.StringIO()
    writer = csv.writer(text)
    late = ["before penalty", "late penalty"] if any(r.penalty for r in report.results) else []
    writer.writerow(["student", "file", "status", "score", "max_score", *ids, "note", *late])
    for result in report.results:
        numbers = [result.score, report.max_score, *map(result.scores.get, ids)]
        penalty = [result.score_before_penalty, result.penalty or None] if late else []
        who = [as_text(result.student), as_text(result.file)]
        note = as_text(result.note)
        writer.writerow([*who, result.status, *_cells(numbers), note, *_cells(penalty)])
    return text.getvalue().encode("utf-8", errors="replace")


def _cells(numbers: list[float | None]) -> list[str]:
    return ["" if number is None else format_number(number) for number in numbers]
