"""The instructor's own marks and comments, kept in a file that the grader never rewrites."""

from __future__ import annotations

import re
import unicodedata
from pathlib import Path

from linmod._errors import LinmodError, listing, unknown_name
from linmod.grading._course.own_sheets import Line, Students, read_lines
from linmod.grading._course.records import Adjustment, Report, Result
from linmod.grading._course.sheets import format_number, parse_number

# `change` comes last, so that a line written for the first four columns keeps its meaning.
ADJUSTMENTS_HEADER = b"student,question,score,comment,change\r\n"
_REQUIRED = ("student", "question", "score", "comment")


def read_adjustments(path: Path, questions: list[str]) -> list[Adjustment]:
    seen = set()

    def parse(line: Line) -> Adjustment:
        adjustment = _adjustment(line, questions)
        key = _slot(adjustment.student, adjustment)
        if key in seen:
            raise LinmodError("An earlier line adjusts the same mark. Keep one of them.")
        seen.add(key)
        return adjustment

    return read_lines(path, _REQUIRED, ADJUSTMENTS_HEADER, parse)


def _slot(student: str, adjustment: Adjustment) -> tuple[object, ...]:
    """A mark is set once. Changes add up, unless one repeats another word for word."""
    change = () if adjustment.change is None else (adjustment.change, adjustment.comment)
    return (student, adjustment.question, *change)


def _adjustment(line: Line, questions: list[str]) -> Adjustment:
    question, score = line["question"], _plain(line["score"])
    comment, change = _comment_and_change(line)
    if question.casefold() == "total" and question not in questions:
        question = ""
    if question and question not in questions:
        raise unknown_name("question", question, questions)
    if score and change:
        raise LinmodError("A line sets a score or makes a change, not both.")
    if score.startswith("+"):
        score, change = "", score
    points, difference = parse_number(score), parse_number(change)
    if score and (points is None or points < 0):
        advice = " To take points off, use a column named change." if points else ""
        raise LinmodError(f"The score {score!r} is not a number of points, 0 or more.{advice}")
    if change and difference is None:
        raise LinmodError(f"The change {change!r} is not a number of points, such as 1 or -0.5.")
    if not line.student or not (score or change or comment):
        raise LinmodError("An adjustment needs a student, and a change, a score or a comment.")
    return Adjustment(line.student, question, points, comment, difference)


def _plain(number: str) -> str:
    """Spreadsheets turn +1 into =+1, and word processors a minus into a dash."""
    number = re.sub("[−–‒]", "-", unicodedata.normalize("NFKC", number))
    return re.sub(r"^=?([+-]) ?", r"\1", number)


def _comment_and_change(line: Line) -> tuple[str, str]:
    """Typed in a text editor, a comment's commas are not quoted; but "7,5" would lose its half."""
    comment, change, rest = line["comment"], _plain(line["change"]), line.beyond
    keys = line.header.keys
    if keys[-2:] == ["comment", "change"]:
        follows_space = bool(change) and line.row.raw[len(keys) - 1].startswith(" ")
        is_spaced_out = line.row.raw[1:2] and line.row.raw[1].startswith(" ")
        is_words = bool(change) and parse_number(change) is None
        if not (line["score"] or change) and re.fullmatch(r"[+-][\d.,]+", _plain(comment)):
            raise LinmodError(f"{comment} is in the column comment. A change goes after it.")
        if comment and is_words and (follows_space or line["score"]):
            change, rest = "", [line["change"], *rest]
        elif rest and change:
            raise line.needs_quotes()
        elif comment and follows_space and not is_spaced_out and change[0].isdigit():
            raise line.needs_quotes()  # "See lines 2, 3" must not give three points.
    elif rest and keys[-1] != "comment":
        raise line.needs_quotes()
    elif "change" not in keys and not line["score"] and (stray := _stray_number(line)):
        raise LinmodError(f"If {stray} is a change, title its column change in the first line.")
    if comment.isdecimal() and (rest or (change and line["score"])):
        raise line.needs_quotes()
    return f"{line.delimiter} ".join([comment, *rest]), change


def _stray_number(line: Line) -> str:
    """Points in a file that has no column for them, or a misspelt one, must not pass for text."""
    titled = [n for n, key in enumerate(line.header.keys) if key.startswith(("chan", "bonus"))]
    last = len(line.header.raw)
    untitled = [last] if line.beyond[:1] == line.beyond and line.row[last] else []
    cells = [line.row[n] for n in titled + untitled if line.row[n] and line.row.raw[n][0] != " "]
    return next((cell for cell in cells if parse_number(_plain(cell)) is not None), "")


def apply_adjustments(report: Report, adjustments: list[Adjustment]) -> None:
    roster, taken = Students(report.results), set()

    def order(adjustment: Adjustment) -> tuple[bool, bool]:
        """A change needs a score to act on, and a member's own score overrules the group's."""
        return (adjustment.change is not None, not roster.is_group(adjustment.student))

    for adjustment in sorted(adjustments, key=order):
        try:
            results = roster.find(adjustment.student)
            for result in results:
                _require_a_mark(result, adjustment)
        except LinmodError as cause:
            report.warnings.append(f"An adjustment was not applied. {cause}")
            continue
        first = results[0]
        who = (first.team or first.group) if roster.is_group(adjustment.student) else first.student
        if (slot := _slot(who, adjustment)) in taken:
            report.warnings.append(f"Two lines adjust the same mark of {who}.")
        taken.add(slot)
        for result in results:
            result.adjustments.append(adjustment)
    worth = {question.id: question.points for question in report.questions} | {"": report.max_score}
    for result in report.results:
        marks = result.scores | {"": result.score_before_penalty or 0}
        touched = (a.question for a in result.adjustments if a.score or a.change)
        if any(marks.get(question, 0) > worth[question] for question in touched):
            report.warnings.append(f"{result.student} has an adjustment above full marks.")
    if lowered := [result.student for result in report.results if _note_lowered(result)]:
        report.warnings.append(
            f"A score in the adjustments lowers the mark of {listing(lowered)}. If you typed +1, "
            "your spreadsheet dropped the sign: put the points in a column named change."
        )


def _require_a_mark(result: Result, adjustment: Adjustment) -> None:
    has_mark = adjustment.question in result.scores or (
        not adjustment.question and result.score is not None
    )
    is_coming = bool(result.by_hand) and adjustment.question in ("", *result.by_hand)
    if adjustment.change is not None and not (has_mark or is_coming):
        raise LinmodError(f"{result.student} has no mark to change. Give a score.")


def _note_lowered(result: Result) -> bool:
    """A spreadsheet saves +1 as 1, and then nothing tells a bonus from a mark of 1."""
    earned = {mark.id: mark.score for mark in result.marks}
    earned[""] = round(sum(earned.values()), 9)
    lowered = [
        f"{a.question or 'The total'} is lowered from {format_number(earned[a.question])} to "
        f"{format_number(a.score)} by a score in the adjustments."
        for a in result.adjustments
        if a.score and a.score < earned.get(a.question, 0)
    ]
    result.concerns += [("Adjusted", text) for text in lowered]
    return bool(lowered)
