import csv
import io
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from linmod import LinmodError
from linmod.grading._course import matches, upload
from linmod.grading._course.gradebook import open_gradebook
from linmod.grading._course.records import Mark, Marking, QuestionInfo, Report, Result
from linmod.grading._course.sheets import as_text, read_sheet

CANVAS = """\
Student|ID|SIS User ID|SIS Login ID|Section|Quiz (70)|Sums (71)|Current Score
||||||Manual Posting|
    Points Possible|||||5.00|10.00|(read only)
"Tëst, A"|101|007|ta@example.edu|S1|4.50|{}|90.00
"Test, B"|102|008|tb@example.edu|"S1"|3.00|{}|60.00
"Test, C"|103|009|tc@example.edu|S1||{}|
"""
ENGLISH = (
    'Identifier,"Full name","Email address",Status,Grade,"Maximum Grade","Grade can be changed",'
    '"Last modified (submission)","Last modified (grade)","Feedback comments"'
)
GERMAN = (
    'ID,"Vollständiger Name",E-Mail-Adresse,Status,Bewertung,Bestwertung,"Bewertung änderbar",'
    '"Zuletzt geändert (Abgabe)","Zuletzt geändert (Bewertung)","Feedback als Kommentar"'
)


def student(name, score, system="", id=""):
    marks = (Mark("q1", score or 0, "wrong", "Use `x < σ`."),)
    marking = None if score is None else Marking("", marks)
    return Result(name, f"{name}.ipynb", system, id, marking=marking)


def fill(tmp_path, data, results, column=None):
    path = tmp_path / "book.csv"
    path.write_bytes(data if isinstance(data, bytes) else data.encode())
    report = Report("sums", "Sums and means", [QuestionInfo("q1", "mean", 4)], {}, results=results)
    book = open_gradebook(path, [report.name, report.title], 4, column)
    return upload.fill(book, matches.match(book, report), report), report


def uploaded(*marks):
    """Only the columns that identify students, and this assignment's."""
    rows = [line.split("|") for line in CANVAS.format(*marks, *[""] * 3).splitlines()]
    return "".join(",".join([*row[:5], row[6]]) + "\n" for row in (rows[0], *rows[2:]))


def canvas(*marks):
    return CANVAS.format(*marks, *[""] * 3).replace("|", ",")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize(("delimiter", "point"), [(",", "."), (";", ","), ("\t", ".")])
@pytest.mark.parametrize(("title", "ending"), [("", "\n"), ("Autumn term\n\n", "\r\n\r\n")])
def test_canvas_gets_a_file_that_it_imports_however_the_export_was_saved(
    tmp_path, encoding, delimiter, point, title, ending
):
    def saved(*marks):
        text = title + CANVAS.format(*marks).replace(".", point).replace("|", delimiter)
        return text.replace("\n", ending).encode(encoding)

    results = [student("a", 3, "Canvas", "101"), student("b", None, "Canvas", "102")]
    results.append(student("dropped", 4, "Canvas", "999"))
    filled, report = fill(tmp_path, saved("", "", ""), results)
    separator = ";" if delimiter == ";" else ","
    rows = csv.reader(io.StringIO(filled.decode("utf-8-sig")), delimiter=separator)
    expected = csv.reader(io.StringIO(uploaded("7.5").replace(".", "\0")))
    assert list(rows) == [[cell.replace("\0", point) for cell in row] for row in expected]
    assert [(r.student, r.score) for r in report.having("missing")] == [("Test, C (103)", None)]
    assert report.unmatched == ["dropped"]


def test_loose_files_match_by_login_name_or_id_but_never_two_to_a_row(tmp_path):
    results = [student("A Tëst", 4), student("tb", 2), student("103", 1), student("009", 3)]
    filled, report = fill(tmp_path, canvas(), results)
    assert filled.decode() == uploaded("10", "5")
    assert report.unmatched == ["103", "009"]
    assert "Several files" in report.having("missing")[0].note


def test_a_stray_file_does_not_displace_the_submission_with_the_id(tmp_path):
    filled, report = fill(tmp_path, canvas(), [student("ta", 1), student("a", 4, "Canvas", "101")])
    assert (filled.decode(), report.unmatched) == (uploaded("10"), ["ta"])


def test_excused_stays_and_a_replaced_mark_is_reported(tmp_path):
    filled, report = fill(tmp_path, canvas("EX", "1", "9"), [student("ta", 4), student("tb", 4)])
    assert filled.decode() == uploaded("EX", "10", "9")
    assert report.warnings == [
        "No mark is written for 'Tëst, A (101)': excused in the gradebook.",
        "The gradebook held other marks for 'Test, B (102)'.",
    ]


@pytest.mark.parametrize("spelled", ["1101.0", '"1,101"', " 1101 ", '="1101"', "'1101"])
def test_an_id_as_a_spreadsheet_formats_it(tmp_path, spelled):
    filled, _ = fill(
        tmp_path, canvas().replace("101", spelled), [student("a", 4, "Canvas", "1101")]
    )
    assert filled.decode().replace('"1101"', "1101") == uploaded("10").replace("101", "1101")


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("Points Possible", "Puntos posibles"),
        ("10.00", "1.0E+01"),
        ("10.00", "１０"),
        ("(71)", "（71）"),
    ],
)
def test_marks_are_scaled_however_the_maximum_is_spelled(tmp_path, old, new):
    filled, _ = fill(tmp_path, canvas().replace(old, new), [student("ta", 2)])
    assert filled.decode() == uploaded("5").replace(old, new)


def test_a_stray_byte_is_dropped_but_a_teachers_text_in_another_code_page_is_kept(tmp_path):
    filled, _ = fill(
        tmp_path, "Student,ID\nZoë Tëst,1\n".encode() + b"\x81,2", [student("zoëtëst", 2)]
    )
    assert filled.decode() == "Student,ID,sums\nZoë Tëst,1,2\n?,2,\n"
    book = f"{ENGLISH}\nParticipant 1,学生,,-,,4,Yes,-,-,よくできました\n".encode("cp932")
    filled, report = fill(tmp_path, book, [student("学生", 2, "Moodle", "1")])
    assert "学生,,-,2,4,Yes,-,-,よくできました" in filled.decode("cp932")
    assert "not Unicode" in report.notices[-1]


def test_formulas_stay_text():
    texts = ["=1", " +1", "-1", "@a", "a;=1", "a=1"]
    assert list(map(as_text, texts)) == ["'=1", "' +1", "'-1", "'@a", "a;'=1", "a=1"]


def test_another_assignments_marks_are_never_overwritten(tmp_path):
    book = "Student,ID,Sums quiz (7)\nPoints Possible,,5\nA,1,2\n"
    filled, _ = fill(tmp_path, book, [student("a", 3)])
    assert filled == b"Student,ID,sums\nPoints Possible,,4\nA,1,3\n"
    filled, _ = fill(tmp_path, book, [student("a", 3)], column="sums quiz")
    assert filled == b"Student,ID,Sums quiz (7)\nPoints Possible,,5\nA,1,3.75\n"


@pytest.mark.parametrize(("header", "who"), [(ENGLISH, "Participant "), (GERMAN, "Teilnehmer/in")])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1252"])
def test_moodle_in_any_language(tmp_path, header, who, encoding):
    def row(id, grade="", comment=""):
        return f'"{who}{id}","Tëst {id}",t{id}@example.edu,-,{grade},100.00,Yes,-,-,{comment}\n'

    book = f"{header}\n{row(1, comment='Well done.')}{row(2)}".encode(encoding)
    filled, report = fill(tmp_path, book, [student("Tëst 1", 3, "Moodle", "1")])
    comment = "Well done. <p>Automatic feedback: 3 of 4 points.<br>q1: Use `x &lt; σ`."
    unsealed = re.sub(
        r"<br>End of automatic feedback \(\w+\)\.</p>", "", filled.decode("utf-8-sig")
    )
    assert unsealed == f"{header}\n{row(1, '75', comment)}{row(2)}"
    assert [result.student for result in report.having("missing")] == ["Tëst 2 (2)"]
    assert fill(tmp_path, filled, [student("Tëst 1", 3, "Moodle", "1")])[0] == filled


@pytest.mark.parametrize(
    ("book", "column", "cause"),
    [
        ("name,mark\na,1\n", None, "not a gradebook"),
        ("", None, "not a gradebook"),
        (b"PK\3\4...", None, "Save it as .xlsx or CSV"),
        ("Student,ID\n", None, "no students"),
        ("Student,ID\nA,1\nB,1\n", None, "lines 2 and 3"),
        ("Student,ID\nA,1.2E+15\n", None, "rounded the ID"),
        ('Student,ID\n"A,1\n"B",2\n', None, "line 2: a quotation mark"),
        ("Student,ID,Sums (1),Sums (2)\nA,1,,\n", None, "--column"),
        (canvas(), "Summs (71)", r"Did you mean 'Sums \(71\)'"),
        (canvas().replace("10.00", "#REF!"), None, "Line 3 of the gradebook: '#REF!'"),
        (canvas(), "ID", "identifies students"),
        ("Identifier,Grade,Scale\nParticipant 1,,Good\n", None, "scale"),
    ],
    ids=range(12),
)
def test_refusals(tmp_path, book, column, cause):
    with pytest.raises(LinmodError, match=cause):
        fill(tmp_path, book, [], column)


@given(st.lists(st.lists(st.text('ab,;"\n é', max_size=6), min_size=2, max_size=3), min_size=1))
def test_cells_agree_with_the_csv_module(tmp_path_factory, rows):
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    path = tmp_path_factory.getbasetemp() / "property.csv"
    path.write_bytes(text.getvalue().encode())
    sheet, _ = read_sheet(path, lambda _: 0)
    assert [row.cells for row in sheet.rows[:-1]] == [[c.strip() for c in row] for row in rows]


def test_thousands_in_the_maximum_are_read_unless_they_could_be_decimals(tmp_path):
    def points(spelled):
        path = tmp_path / "book.csv"
        path.write_text(f'Student,ID,sums (9)\nPoints Possible,,"{spelled}"\nA,1,\n', "utf-8")
        return open_gradebook(path, ["sums"], 3).points

    assert {points(text) for text in ("1,500.00", "1.500,00", "1\xa0500,0")} == {1500}
    with pytest.raises(LinmodError, match="'1,500' should be the number of points"):
        points("1,500")
