"""Match results to the rows of a gradebook, and fill in their marks."""

from __future__ import annotations

import html
import re
import unicodedata
from collections import defaultdict

from linmod._errors import listing
from linmod.grading._course.gradebook import Gradebook, Person
from linmod.grading._course.records import Report, Result
from linmod.grading._course.sheets import format_number, parse_number

_OUR_COMMENT = "Automatic feedback:"


def match(book: Gradebook, report: Report) -> dict[str, Result]:
    """The result of each id in the gradebook. Students without one are added as missing."""
    claims = _claims(book, report.results)
    for identity, results in claims.items():
        # An id is surer than a name, and a stray file must not cost a student their mark.
        claims[identity] = [r for r in results if r.system == book.system] or results
    matched = {identity: results[0] for identity, results in claims.items() if len(results) == 1}
    placed = {result.student for result in matched.values()}
    for result in report.results:
        if result.student not in placed:
            report.unmatched.append(result.student)
            result.notes.append("Matches no single row of the gradebook.")
    if report.unmatched:
        names = listing(report.unmatched, most=10)
        report.warnings.append(f"Submissions without a student in the gradebook: {names}.")
    for person in book.people:
        if person.id not in matched:
            rivals = [result.student for result in claims.get(person.id, [])]
            cause = f"Several files could be theirs: {listing(rivals)}." if rivals else ""
            cause = cause or "No submission."
            absent = Result(person.student, system=book.system, id=person.id, cause=cause)
            report.results.append(absent)
            matched[person.id] = absent
    report.results.sort(key=lambda result: result.student.casefold())
    return matched


def _claims(book: Gradebook, results: list[Result]) -> dict[str, list[Result]]:
    ids = {person.id for person in book.people}
    known: dict[str, set[str]] = defaultdict(set)
    for person in book.people:
        for spelling in _spellings(person):
            known[spelling].add(person.id)
    claims = defaultdict(list)
    for result in results:
        if result.system == book.system:
            found = {result.id} & ids
        else:
            # Another system's ids mean nothing here, and loose files have none: go by name.
            name = result.student.removesuffix(f" ({result.id})")
            folder = name.partition("/")[0]
            found = known.get(_squeezed(name)) or known.get(_squeezed(folder), set())
        if len(found) == 1:
            claims[min(found)].append(result)
    return claims


def _spellings(person: Person) -> set[str]:
    last, _, first = person.name.partition(",")
    logins = [alias.partition("@")[0] for alias in person.aliases]
    spellings = [person.id, person.name, first + last, *person.aliases, *logins]
    return {_squeezed(spelling) for spelling in spellings} - {""}


def _squeezed(name: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", name).casefold())


def fill(book: Gradebook, matched: dict[str, Result], report: Report) -> bytes:
    """The gradebook with this assignment's marks. Rows without a score stay as they were."""
    scale = book.points / report.max_score if book.points else 1.0
    separator = "," if _has_decimal_commas(book) else "."
    filled, replaced = 0, []
    for person in book.people:
        result, old = matched[person.id], person.row[book.column]
        if old.upper() == "EX":
            report.notices.append(f"{person.student} is excused in the gradebook, and stays so.")
        elif result.score is not None:
            mark = format_number(round(result.score * scale, 2))
            if old and parse_number(old) != float(mark):
                replaced.append(person.student)
            book.sheet.put(person.row, book.column, mark.replace(".", separator))
            filled += 1
        if book.comments is not None and (result.file or result.adjustments):
            _put_comment(book, book.comments, person, _comment(result, report))
    where = f"the {'new ' if book.is_new_column else ''}column {book.title!r}"
    scaled = f", scaled from {report.max_score:g} to {book.points:g} points" if scale != 1 else ""
    report.notices.append(f"gradebook.csv ({book.system}): {filled} marks in {where}{scaled}.")
    if not book.points:
        report.notices.append("The gradebook gives no maximum, so the marks are not scaled.")
    if book.sheet.encoding == "cp1252":
        report.notices.append(
            "The gradebook is not Unicode, so names were read as Windows-1252. If they look "
            "wrong, save it as CSV UTF-8. Its own text is written back unchanged."
        )
    if replaced:
        report.warnings.append(f"The gradebook held other marks for {listing(replaced)}.")
    return book.sheet.to_bytes()


def _has_decimal_commas(book: Gradebook) -> bool:
    cells = (cell for row in book.sheet.rows for cell in row.cells)
    seen = [found[1] for cell in cells if (found := re.fullmatch(r"\d+([.,])\d\d?", cell))]
    return seen.count(",") > seen.count(".") if seen else book.sheet.delimiter == ";"


def _put_comment(book: Gradebook, column: int, person: Person, comment: str) -> None:
    own = person.row[column].partition(_OUR_COMMENT)[0].strip()
    if "\ufffd" not in own:  # Text in an unknown code page could not be written back.
        book.sheet.put(person.row, column, f"{own} {comment}".strip())


def _comment(result: Result, report: Report) -> str:
    """Moodle shows this as HTML."""
    marks = result.marking.marks if result.marking else ()
    lines = [result.note]
    if result.score is not None:
        lines.insert(0, f"{format_number(result.score)} of {report.max_score:g} points.")
    lines += [f"{m.id}: {m.message}" for m in marks if m.outcome != "correct" and m.message]
    escaped = (html.escape(" ".join(line.split()), quote=False) for line in lines if line)
    return f"{_OUR_COMMENT} {'<br>'.join(escaped)}"
