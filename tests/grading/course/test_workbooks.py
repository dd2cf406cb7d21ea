import datetime
import os

import openpyxl
import pytest

from linmod import LinmodError
from linmod.grading._course.sheets import read_sheet


def read(tmp_path, book):
    book.save(tmp_path / "book.xlsx")
    sheet, start = read_sheet(
        tmp_path / "book.xlsx",
        lambda rows: next((n for n, row in enumerate(rows) if "id" in row.keys), None),
    )
    return sheet.rows[start:]


@pytest.mark.parametrize(
    ("value", "style", "text"),
    [
        (123456789012, "General", "123456789012"),
        (0.1 + 0.2, "0.00", "0.3"),
        (7.5, "0", "7.5"),
        (7, "0000", "0007"),
        (0.5, "0%", "50%"),
        ('"Zoë", A\nB', "@", '"Zoë", A\nB'),
        (datetime.datetime(2025, 3, 4), "dd/mm/yyyy", "2025-03-04"),
        (datetime.datetime(2025, 3, 4), "dd/mm/yyyy hh:mm", "2025-03-04 00:00:00"),
    ],
)
def test_a_cell_is_read_as_its_author_meant_it(tmp_path, value, style, text):
    book = openpyxl.Workbook()
    book.active["A1"] = "Notes on another sheet"
    sheet = book.create_sheet()
    sheet["B3"], sheet["B5"] = "ID", value
    sheet["B5"].number_format = style
    last = read(tmp_path, book)[-1]
    assert (last.line, last.cells) == (5, ["", text])


def test_two_tables_or_a_formula_without_a_result_are_refused(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["ID"])
    copy = book.copy_worksheet(book.active)
    with pytest.raises(LinmodError, match="sheets 'Sheet', 'Sheet Copy'"):
        read(tmp_path, book)
    copy.sheet_state = "hidden"
    book.active.append(["=1+1"])
    with pytest.raises(LinmodError, match="cell A2: the formula has no stored result"):
        read(tmp_path, book)


def test_adjustments_saved_as_a_workbook_are_used(grade, make, tmp_path):
    grade({"a.ipynb": make.notebook(make.total)})
    book = openpyxl.Workbook()
    book.active.append(["student", "question", "score", "comment"])
    book.active.append(["a", None, 2.5])
    book.save(tmp_path / "out/adjustments.xlsx")
    report = grade()
    assert (report.results[0].score, report.warnings) == (2.5, [])
    assert "adjustments.xlsx was read" in report.notices[0]
    os.utime(tmp_path / "out/adjustments.xlsx", (0, 0))
    (tmp_path / "out/adjustments.csv").write_text("student,question,score,comment\na,,2,\n")
    (tmp_path / "out/adjustments.ods").write_text("")
    report = grade()
    assert report.results[0].score == 2
    assert "adjustments.ods is not read" in report.warnings[0]
    assert "the older adjustments.xlsx, which differs, was not" in report.warnings[1]
