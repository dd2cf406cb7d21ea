"""The instructor's own marks and comments, kept in a file that the grader never rewrites."""

from __future__ import annotations

import unicodedata
from collections import defaultdict
from pathlib import Path

from linmod._errors import LinmodError, unknown_name
from linmod.grading._course.records import Adjustment, Report
from linmod.grading._course.sheets import Row, parse_number, read_sheet

_COLUMNS = ("student", "question", "score", "comment")


def read_adjustments(path: Path, questions: list[str]) -> list[Adjustment]:
    if not path.exists() or not path.stat().st_size:
        return []
    found = read_sheet(path, _header)
    if not found:
        raise LinmodError(f"{path} must start with the line {','.join(_COLUMNS)}")
    sheet, start = found
    header, *body = sheet.rows[start:]
    adjustments: dict[tuple[str, str], Adjustment] = {}
    for row in (row for row in body if any(row.cells)):
        try:
            adjustment = _adjustment(row, header, sheet.delimiter, questions)
            key = (adjustment.student, adjustment.question)
            if adjustments.setdefault(key, adjustment) is not adjustment:
                raise LinmodError("An earlier line adjusts the same mark. Keep one of them.")
        except LinmodError as error:
            raise LinmodError(f"{path}, line {row.line}: {error}") from None
    return list(adjustments.values())


def _header(rows: list[Row]) -> int | None:
    return next((n for n, row in enumerate(rows[:50]) if set(_COLUMNS) <= set(row.keys)), None)


def _adjustment(row: Row, header: Row, delimiter: str, questions: list[str]) -> Adjustment:
    student, question, score, comment = (row[header.keys.index(name)] for name in _COLUMNS)
    if beyond := [cell for cell in row.cells[len(header.raw) :] if cell]:
        # Typed in a text editor, a comment's commas are not quoted; but "7,5" would lose its half.
        if header.keys[-1] != "comment" or comment.isdecimal():
            raise LinmodError(f"Put quotation marks round a cell that contains {delimiter!r}.")
        comment = f"{delimiter} ".join([comment, *beyond])
    if question.casefold() == "total" and question not in questions:
        question = ""
    if question and question not in questions:
        raise unknown_name("question", question, questions)
    points = parse_number(score)
    if score and (points is None or points < 0):
        raise LinmodError(f"The score {score!r} is not a number of points, 0 or more.")
    if not student or not (score or comment):
        raise LinmodError("An adjustment needs a student, and a score or a comment.")
    return Adjustment(unicodedata.normalize("NFC", student), question, points, comment)


def apply_adjustments(report: Report, adjustments: list[Adjustment]) -> None:
    """A student is named as in grades.csv, or by the course system's id."""
    by_name = {result.student: [result] for result in report.results}
    by_id = defaultdict(list)
    for result in report.results:
        if result.id:
            by_id[result.id].append(result)
    worth = {question.id: question.points for question in report.questions} | {"": report.max_score}
    for adjustment in adjustments:
        # The gradebook's "Doe, Jane (12)" becomes "doejane (12)" once her work arrives.
        identity = adjustment.student.rpartition("(")[2].removesuffix(")")
        found = by_name.get(adjustment.student) or by_id[identity]
        if len(found) != 1:
            cause = unknown_name("student", adjustment.student, by_name)
            report.warnings.append(f"An adjustment was not applied. {cause}")
            continue
        found[0].adjustments.append(adjustment)
        if (adjustment.score or 0) > worth[adjustment.question]:
            report.warnings.append(f"{found[0].student} has an adjustment above full marks.")
