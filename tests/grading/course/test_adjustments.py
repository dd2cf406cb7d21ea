"""Changes to a mark, and questions worth nothing. Student a earns 3 points, and b earns 1."""

from dataclasses import replace

import pytest

from linmod import LinmodError
from linmod.grading._course import overview
from linmod.grading._course.gradescope.autograder import _document
from linmod.grading._course.records import Adjustment, Result

OLD, NEW = "student,question,score,comment\n", "student,question,score,comment,change\n"


@pytest.fixture
def two(make):
    return {"a.ipynb": make.notebook(make.mean, make.total), "b.ipynb": make.notebook(make.total)}


@pytest.fixture
def adjust(grade, make, two, tmp_path):
    def run(text):
        make.folder(tmp_path / "out", {"adjustments.csv": text.encode()})
        return grade(two | {"c.ipynb": b""})

    return run


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "score", "note"),
    [
        (NEW + "b,,,Bonus,1", 2, "Total raised by 1 point by the instructor: Bonus"),
        (NEW + "b,q1,,,0.5\nb,q1,,Again,+0.5", 2, "q1 raised by 0.5 points"),
        (NEW + "b,,,,−0.25", 0.75, "Total lowered by 0.25 points"),
        (NEW + "b,,,,-5", 0, "lowered by 5"),
        (NEW + "b,,,,1\nb,,1.5,", 2.5, "Total set to 1.5"),
        (NEW + "b,,2,Good, but slow, and long", 2, "Good, but slow, and long"),
        (NEW + "b,,,Good, but slow", 1, "Good, but slow"),
        ("student;change;question;score;comment\nb;-0,5;;;", 0.5, "lowered"),
        (OLD + "b,,,See lines 2, 3", 1, "See lines 2, 3"),
        (OLD + "b,,+1,Bonus", 2, "raised"),
        (OLD + "b,,=+1,Bonus", 2, "raised"),
        (OLD + "b,,'+1,Bonus", 2, "raised"),
        (OLD + "b,q2,＋ 1,Bonus", 2, "raised"),
    ],
)
def test_changes(adjust, text, score, note):
    b = adjust(text).results[1]
    assert b.score == score
    assert note in b.note


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (NEW + "a,,2,,1", "not both"),
        (NEW + "a,,,,10%", "not a number"),
        (NEW + "a,,,+1", "in the column comment"),
        (NEW + "a,,,+1,Bonus", "not a number"),
        (NEW + "a,,,See lines 2, 3", "quotation marks"),
        (NEW + "a,,,Bonus,1,5", "quotation marks"),
        (NEW + "a,,1,5,Half right", "quotation marks"),
        (NEW + "a,,,Bonus,1\na,,,Bonus,1", "earlier line"),
        (OLD + "a,,,Bonus,1", "title its column change"),
        (OLD.strip() + ",changes\na,,,Bonus,-1", "title its column change"),
        (OLD + "a,,-1,", "column named change"),
    ],
)
def test_doubtful_lines_are_refused(adjust, text, cause):
    with pytest.raises(LinmodError, match=cause):
        adjust(text)


def test_a_plus_that_a_spreadsheet_dropped_is_pointed_out(adjust):
    report = adjust(OLD + "a,,1,Bonus")
    assert "dropped the sign" in report.warnings[0]
    assert "lowered from 3 to 1" in overview.attention(report)[-1][2]


def test_a_change_gives_no_mark_to_a_student_without_one(adjust):
    report = adjust(NEW + "c,,,Bonus,1")
    assert report.results[2].score is None
    assert "no mark to change" in report.warnings[0]


def test_practice_questions(grade, two, checks, tmp_path):
    first, second = (replace(question, points=0) for question in checks.questions)
    mixed = replace(checks, questions=(first, checks.questions[1]), keys={})
    report = grade(two, checks=mixed)
    assert [result.score for result in report.results] == [1, 1]
    assert [rate.passed for rate in overview.rates(report)] == [1, 2]
    tests = [_document(result, mixed)["tests"][0] for result in report.results]
    assert [test["status"] for test in tests] == ["passed", "failed"]
    assert tests[0]["output"] == "Correct."
    nothing = replace(checks, questions=(first, second), keys={}, fingerprint="beef")
    assert [result.score for result in grade(checks=nothing).results] == [0, 0]
    with pytest.raises(LinmodError, match="worth 0 points"):
        grade(checks=nothing, gradebook=tmp_path / "export.csv")


def test_a_comment_does_not_run_into_the_next_sentence():
    lines = [Adjustment("a", "q1", None, "Neat"), Adjustment("a", "q2", None, "Why")]
    assert Result("a", adjustments=lines).note == "Comment on q1: Neat. Comment on q2: Why"
