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
    writer.writerow(["student", "file", "status", "score", "max_score", *ids, "note"])
    for result in report.results:
        numbers = [result.score, report.max_score, *map(result.scores.get, ids)]
        cells = ["" if number is None else format_number(number) for number in numbers]
        who = [as_text(result.student), as_text(result.file)]
        writer.writerow([*who, result.status, *cells, as_text(result.note)])
    return text.getvalue().encode("utf-8", errors="replace")
