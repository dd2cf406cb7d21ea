"""gradebook.csv: the marks and comments, in a file that the course system imports."""

from __future__ import annotations

import html
import re
from collections import defaultdict

from linmod._errors import listing
from linmod.grading._course.comments import comment_lines, with_feedback
from linmod.grading._course.gradebook import Gradebook
from linmod.grading._course.gradebook.book import holds_a_mark
from linmod.grading._course.records import Report, Result
from linmod.grading._course.roster import Person
from linmod.grading._course.sheets import Row, as_text, format_number, parse_number, quoted

_REPLACED = "The gradebook held other marks for {}."
_ABOVE = {
    "Moodle": "Moodle refuses a grade above the maximum, so {} got the maximum.",
    "Brightspace": "Unless Can Exceed is on, Brightspace lowers the mark of {} to the maximum.",
}
_EDITED = "The automatic feedback for {} had been edited. That text stays, above the new one."
_UNKNOWN_TEXT = "The comment for {} is in an unknown encoding, and was left without feedback."


def fill(book: Gradebook, matched: dict[str, Result], report: Report) -> bytes:
    """The file to upload. Rows without a score keep the cell that they had."""
    scale = book.points / report.max_score if book.points else 1.0
    warned: dict[str, list[str]] = defaultdict(list)
    filled = 0
    for person in book.people:
        result, warnings = matched[person.id], []
        if person.kept and result.score is not None:
            result.concerns.append(("Not uploaded", f"No mark is written: {person.kept}."))
            warnings.append(f"No mark is written for {{}}: {person.kept}.")
        elif result.score is not None:
            warnings += _put_mark(book, person, round(result.score * scale, 2))
            filled += 1
        if not person.kept and (result.file or result.adjustments) and result.status != "unmarked":
            warnings += _put_comment(book, person, result, report)
        for warning in warnings:
            warned[warning].append(person.student)
    where = f"the {'new ' if book.is_new_column else ''}column {book.title!r}"
    scaled = f", scaled from {report.max_score:g} to {book.points:g} points" if scale != 1 else ""
    count = f"{filled} mark{'s' * (filled != 1)}"
    done = f"gradebook.csv ({book.system}): {count} in {where}{scaled}."
    report.notices.append(" ".join([done, *book.advice]))
    if not book.points:
        report.notices.append("The gradebook gives no maximum, so the marks are not scaled.")
    if book.sheet.encoding == "cp1252":
        report.notices.append(
            "The gradebook is not Unicode, so it was read as Windows-1252. If names look wrong, "
            "export it again, or save it as CSV UTF-8."
        )
    report.warnings += [text.format(listing(names, most=10)) for text, names in warned.items()]
    return _to_bytes(book)


def _put_mark(book: Gradebook, person: Person, mark: float) -> list[str]:
    old, warnings = person.row[book.column], []
    if book.points and mark > book.points and book.system in _ABOVE:
        warnings.append(_ABOVE[book.system])
        mark = book.points if book.system == "Moodle" else mark
    if holds_a_mark(old) and parse_number(old) != mark:
        warnings.append(_REPLACED)
    person.row.put(book.column, format_number(mark).replace(".", book.decimal_mark))
    return warnings


def _put_comment(book: Gradebook, person: Person, result: Result, report: Report) -> list[str]:
    if book.comments is None:
        return []
    old = person.row[book.comments]
    if "\ufffd" in old:
        return [_UNKNOWN_TEXT]
    if book.comment_format is not None:
        style = person.row[book.comment_format].upper()
        if style != "HTML":
            old = html.escape(old, quote=False) if style == "PLAIN_TEXT" else old
            old = re.sub(r"\r?\n", "<br>", old)
        person.row.put(book.comment_format, "HTML")
    questions = [question.id for question in report.questions]
    new, was_edited = with_feedback(old, comment_lines(result, report), questions)
    if new != as_text(new) and new[0] in "=+-@":  # As HTML, a teacher's dash starts no formula.
        new = f"&#{ord(new[0])};{new[1:]}"
    person.row.put(book.comments, new)
    return [_EDITED] * was_edited


def _to_bytes(book: Gradebook) -> bytes:
    """UTF-8 with commas and the header first, however a spreadsheet had saved the export."""
    sheet = book.sheet
    delimiter = ";" if (book.system, sheet.delimiter) == ("Canvas", ";") else ","
    rows = [*book.heading, *(person.row for person in book.people)]
    ending = "\n" if book.heading[0].ending == "\n" else "\r\n"
    text = "".join(
        delimiter.join(_cell(book, row, n, delimiter) for n in book.columns) + ending
        for row in rows
    )
    if sheet.encoding == "cp1252" and book.comments is not None and not _is_western(book):
        # The code page is unknown, so only the same bytes keep the teacher's text.
        escaped = re.sub("[^\udc80-\udcff]+", lambda run: _in_cp1252(run[0]), text)
        return escaped.encode("cp1252", errors="surrogateescape")
    has_mark = sheet.mark or book.system == "Blackboard"
    return ("\ufeff" * bool(has_mark) + text).encode(errors="replace")


def _cell(book: Gradebook, row: Row, column: int, delimiter: str) -> str:
    value = row.verbatim(column)
    if row is book.heading[0] or (column in book.identity and book.system != "Canvas"):
        value = row[column] if "\ufffd" not in row[column] else value  # Compared letter by letter.
    elif column not in (book.column, book.comments) and parse_number(value) is None:
        # Students type their own names and Moodle's online text.
        value = value if value == "-" else as_text(value)
    was_quoted = column < len(row.raw) and row.raw[column].startswith('"')
    return quoted(value, delimiter, always=was_quoted or book.system == "Blackboard")


def _is_western(book: Gradebook) -> bool:
    """Another script, read as Windows-1252, gives runs of accents and symbols."""
    text = " ".join(cell for row in book.sheet.rows for cell in row.raw)
    return not re.search(r"[^\0-\x7f]{3}|[\udc80-\udcff¤¦¨¬¯³¸¹ˆ˜ƒ]", text)


def _in_cp1252(text: str) -> str:
    return text.encode("cp1252", errors="xmlcharrefreplace").decode("cp1252")
