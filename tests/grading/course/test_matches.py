"""Who gets which mark. Each file holds its own score, so nothing needs to run."""

import csv
import io
import re
from contextlib import ExitStack
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from linmod import LinmodError
from linmod.grading._course import matches, upload
from linmod.grading._course.adjustments import apply_adjustments
from linmod.grading._course.entries import Entry, list_entries
from linmod.grading._course.feedback_zip import feedback_zip
from linmod.grading._course.gradebook import open_gradebook
from linmod.grading._course.members import read_members
from linmod.grading._course.records import Adjustment, Mark, Marking, QuestionInfo, Report, Result
from linmod.grading._course.roster import Person, Roster
from linmod.grading._course.submissions import gather
from linmod.grading._course.work import choose

CANVAS = """\
Student,ID,SIS Login ID,Section,ols (9)
Points Possible,,,,10
"Test, A",101,ta,S,
"Test, B",102,tb@example.edu,S,
"Test, C",103,tc,S,
"Lee, Ann",2,td,S,
"Lee, Ann",1,te,S,
"""
BLACKBOARD = """\
Last Name,First Name,Username,Total [Total Pts: up to 30 Score] |1,ols [Total Pts: 10 Score] |2
Test,A,s_a,1,Needs Grading
Test,B,s_b,2,
Test,C,a,3,
"""
TAIL = "Grade,Maximum grade,Grade can be changed,Last modified (submission),Last modified (grade)"
POLISH = "Ocena,Maksimum,Można zmienić,Zmiana (praca),Zmiana (ocena)"


def moodle(header, *rows, tail=TAIL):
    lines = [f"Participant {row}" + ",,10,Yes,-,-" * (row[-1] != "-") for row in rows]
    return "\n".join([f"{header},{tail}", *lines])


@pytest.fixture
def hand_in(tmp_path, make):
    """`files` maps names to scores. Returns the marks to upload, by id."""

    def run(files, book=None, members=None, adjustments=()):
        report = run.report = Report("ols", "OLS", [QuestionInfo("q1", "x", 10)], {})
        made = {n: make.notebook(f"x = {v}") if type(v) is int else v for n, v in files.items()}
        given = {"in.zip": make.zip(made), "book": (book or "").encode()}
        make.folder(tmp_path, given | {"members": (members or "").encode()})
        book = book and open_gradebook(tmp_path / "book", ["ols"], 10)
        roster = Roster(book.people, book.system) if book else Roster()
        if members:
            roster, report.warnings = read_members(tmp_path / "members", roster)
        with ExitStack() as stack:
            for one in gather(list_entries(tmp_path / "in.zip", stack), roster, "ols")[0]:
                work = choose(one, lambda notebook: int(notebook.code[0].startswith("x =")))
                result = Result(one.student, work.upload.entry.path, one.system, one.id)
                result.label, result.names = work.upload.label, one.names
                if work.notebook:
                    score = int(work.notebook.code[0].partition("= ")[2] or 0)
                    result.marking = Marking("", (Mark("q1", score, "wrong"),))
                report.results.append(result)
        matched = matches.match(book, report, roster)
        apply_adjustments(report, list(adjustments))
        if not book:
            return {result.student: result.score for result in report.results}
        header, *rows = csv.reader(io.StringIO(upload.fill(book, matched, report).decode()))
        cells = [row[header.index(book.title)] for row in rows[-len(book.people) :]]
        return {p.id: int(c) for p, c in zip(book.people, cells, strict=True) if c.isdecimal()}

    return run


def said(report):
    return " ".join([*report.warnings, *report.notices, *(r.note for r in report.results)])


@pytest.mark.parametrize(
    ("files", "marks"),
    [
        ({"testa_101_9001_2_ols.ipynb": 1}, {"101": 1}),
        ({"lab_2_103_9003_ols.ipynb": 1, "testa_101_9001_ols.ipynb": 2}, {"103": 1, "101": 2}),
        ({"lab_2_103_9003_ols.ipynb": 1, "lab_2_103_9004_util.py": b"pass"}, {}),
        ({"lab_2_LATE_103_9003_ols.ipynb": 1}, {"103": 1}),
        (
            {"test_a101_question_2_9001_ols.ipynb": 1, "lee_ann1_question_2_9_a.ipynb": 2},
            {"101": 1, "1": 2},
        ),
        ({"gone_z9101_question_7_9001_ols.ipynb": 1}, {}),
        ({"anon_101_9001_ols.ipynb": 1, "anon_x7Kq2_9002_ols.ipynb": 2}, {}),
    ],
)
def test_canvas_names_with_numbers_in_them(hand_in, files, marks):
    assert hand_in(files, CANVAS) == marks
    assert bool(hand_in.report.unmatched) == (not marks)


def test_canvas_quiz_name_that_ends_in_a_digit(hand_in):
    book = CANVAS.replace("Test, A", "Test, 1").replace("102", "1101")
    assert hand_in({"test_1101_question_7_9001_ols.ipynb": 4}, book) == {"101": 4}
    assert feedback_zip(hand_in.report) is None
    assert "cannot take a feedback file in bulk for 'test_1 (101)'" in said(hand_in.report)


def test_a_canvas_group_without_members_is_pointed_out(hand_in):
    assert hand_in({"teamred_101_9001_ols.ipynb": 4}, CANVAS) == {"101": 4}
    assert "look like groups: 'teamred (101)'" in said(hand_in.report)


def test_work_that_is_not_set_to_a_student_gets_no_mark(hand_in):
    book = CANVAS.replace("ta,S,", "ta,S,N/A").replace("ols (9)", "Homework (9)")
    assert hand_in({"testa_101_1_a.ipynb": 4, "testb_102_2_a.ipynb": 5}, book) == {"102": 5}
    assert "No mark is written for 'Test, A (101)': N/A" in said(hand_in.report)


def test_the_frozen_members_file(hand_in):
    members = (Path(__file__).parent / "members-1/members.csv").read_text()
    files = {"teamred_102_9001_a.ipynb": 4, "Team Blue/a.ipynb": 5}
    files["7-5 - Ann Lee - Mar 3, 2025 926 PM/a.ipynb"] = 6
    assert hand_in(files, CANVAS, members) == {"101": 4, "102": 4, "103": 5, "2": 6}
    assert hand_in({"teamred_102_9001_a.ipynb": 4}, None, members) == {
        "101": 4,
        "tb@example.edu": 4,
    }


def test_members_who_each_hand_in_keep_their_own_and_the_rest_get_none(hand_in):
    members = "group,student\nRed,101\nRed,102\nRed,103\n"
    assert hand_in({"testa_101_1_a.ipynb": 4}, CANVAS, members) == dict.fromkeys(
        ["101", "102", "103"], 4
    )
    files = {"testa_101_1_a.ipynb": 4, "testb_102_2_a.ipynb": 5}
    assert hand_in(files, CANVAS, members) == {"101": 4, "102": 5}
    assert "Their group handed in 'testa (101)', 'testb (102)'" in said(hand_in.report)


@pytest.mark.parametrize("folder", ["Team 1.1", "Team_11_assignsubmission_file"])
def test_a_group_is_not_taken_for_one_with_the_same_digits(hand_in, folder):
    assert hand_in({f"{folder}/a.ipynb": 4}, CANVAS, "group,student\nTeam 11,101\n") == {}


def test_a_members_file_that_disagrees_with_canvas_gives_no_mark(hand_in):
    assert hand_in({"red_103_1_a.ipynb": 4}, CANVAS, "group,student\nRed,101\nRed,Ann Lee\n") == {}
    assert "not listed in 'Red'" in said(hand_in.report)
    assert "line 3 was left out: 'Ann Lee' could be" in said(hand_in.report)


@pytest.mark.parametrize(
    ("members", "cause"),
    [
        ("a,b\n1,2", "must start with"),
        ("group,student\n", "no members"),
        ("group,student\nRed,101\nBlue,ta", "lines 2 and 3"),
        ("group,student\nRed,101,102", "line 2 has more cells"),
        ("group,student\nRed,101\n,102", "line 3 names no group"),
    ],
)
def test_a_faulty_members_file_is_refused(hand_in, members, cause):
    with pytest.raises(LinmodError, match=cause):
        hand_in({"a.ipynb": 1}, CANVAS, members)


TEAMS = ("11,Test A,Done,Blue", "12,Test B,Done,Red", "13,Test C,Done,Red")


@pytest.mark.parametrize(
    ("folder", "book", "marks"),
    [
        ("Red_11", moodle("Identifier,Full name,Status,Group", *TEAMS), ["12", "13"]),
        ("Red_11", moodle("Numer,Nazwisko,Stan,Zespół", *TEAMS, tail=POLISH), ["12", "13"]),
        ("Red_11", moodle("Identifier,Status,Group", "11,Done,Blue", "12,Done,Red"), ["12"]),
        ("Red-Test B_12", moodle("Identifier,Full name,Status,Group", *TEAMS), ["12"]),
        ("Renamed_11", moodle("Identifier,Full name,Status,Group", *TEAMS), []),
        ("Red_11", moodle("Identifier,Full name,Status", "11,Test A,Done"), []),
        ("Ann Roy_11", moodle("Identifier,Full name,Status", "11,Ann Lee,Done"), ["11"]),
        ("Participant_11", moodle("Identifier,Full name,Status", "11,Test A,Done"), ["11"]),
        ("Participant_11", moodle("Numer,Stan", "11,Done", "12,None", tail=POLISH), ["11"]),
        ("A B_5", moodle("Identifier,Status,Group", "11,Done,A_B", "12,Done,A B"), []),
        ("Red_5", moodle("Identifier,Status,Group", "1,Done,Red", "2,No submission,Red"), ["1"]),
        ("Default group", moodle("Identifier,Status,Group", "1,Done,Default group"), ["1"]),
    ],
    ids=range(12),
)
def test_a_moodle_folder_is_a_teams_or_a_students(hand_in, folder, book, marks):
    assert list(hand_in({f"{folder}_assignsubmission_file/a.ipynb": 4}, book)) == marks
    assert bool(hand_in.report.unmatched) == (not marks)
    assert not any(re.match("Done|None", result.student) for result in hand_in.report.results)


def test_moodle_rows_that_need_a_look(hand_in):
    rows = ("1,A,Draft (not submitted)", "2,B,Done,,10,No,-,-", "3,C,Done")
    files = {f"{who}_assignsubmission_file/a.ipynb": 10 for who in ("A_1", "B_2", "C_3")}
    bonus = [Adjustment("3", "", 12, "")]
    book = moodle("Identifier,Full name,Status", *rows)
    assert hand_in(files, book, adjustments=bonus) == {"1": 10, "3": 10}
    for words in ("a draft in Moodle", "'B (2)': locked", "'C (3)' got the maximum"):
        assert words in said(hand_in.report)


def test_a_draft_and_a_lock_in_an_unknown_language(hand_in):
    rows = ("1,A,Vázlat (nincs leadva)", "2,B,Leadva,,10,Dim,-,-")
    files = {f"{who}_assignsubmission_file/a.ipynb": 4 for who in ("A_1", "B_2")}
    hand_in(files, moodle("Numer,Nazwisko,Status", *rows, tail=POLISH))
    assert ["draft" in result.note for result in hand_in.report.results] == [True, False]
    assert "Students differ under 'Można zmienić'" in said(hand_in.report)


def test_a_second_filling_of_one_worksheet_is_explained(grade, make, tmp_path):
    (book := tmp_path / "book.csv").write_text(moodle("Identifier,Full name,Status", "1,A,Done"))
    work = "A_1_assignsubmission_file/a.ipynb"
    assert grade({work: make.notebook(make.total)}, gradebook=book).warnings == []
    assert grade(gradebook=book).warnings == []
    assert "fresh worksheet" in grade({work: make.notebook(make.mean)}, gradebook=book).warnings[0]
    book.write_text(book.read_text().replace("Done", "Done - Graded"))
    assert grade({work: make.notebook(make.total)}, gradebook=book).warnings == []


def test_brightspace_rows_of_totals_and_a_respelled_maximum(hand_in):
    book = "Username,Last Name,First Name,ols Points Grade <Numeric Max Points:20>\n#a,Lee,Ann,\n"
    assert hand_in({"a.ipynb": 4}, book + "Total,,,7\n") == {"a": 8}
    with pytest.raises(LinmodError, match="does not give its MaxPoints"):
        hand_in({"a.ipynb": 4}, book.replace("Max Points", "Weight"))


def test_an_adjustment_names_a_team_or_one_member(hand_in):
    book = moodle("Identifier,Full name,Status,Group", *TEAMS)
    files = {"Red_11_assignsubmission_file/a.ipynb": 4, "Blue_9_assignsubmission_file/a.ipynb": 5}
    lines = [Adjustment("13", "", 9, ""), Adjustment("Red (11)", "", 7, "")]
    assert hand_in(files, book, adjustments=lines) == {"11": 5, "12": 7, "13": 9}
    assert hand_in.report.warnings == []


def test_a_scale_is_named_in_any_language(hand_in):
    book = 'Numer,Nazwisko,Stan,Ocena,Stopnie,Zmiana\nUczestnik 1,A,-,,"nie\ntak",Tak\n'
    with pytest.raises(LinmodError, match="scale"):
        hand_in({"a.ipynb": 1}, book)


@pytest.mark.parametrize(
    ("users", "receipt", "marks"),
    [
        (["s_a", "s_b"], None, {"s_a": 0, "s_b": 1}),
        (["s_a"], None, {}),
        (["s_a"], "Name: Test (A) Junior (s_a)\r\nAssignment: HW", {"s_a": 0}),
        (["s_a"], "Name: C Test (a)\nAssignment: HW_s", {"a": 0}),
    ],
)
def test_where_blackboards_title_ends(hand_in, users, receipt, marks):
    stems = [f"HW_{user}_attempt_2025-03-01-08-00-00" for user in users]
    files = {f"{stem}_a.ipynb": n for n, stem in enumerate(stems)}
    files |= {f"{stems[0]}.txt": receipt.encode()} if receipt else {}
    assert hand_in(files, BLACKBOARD) == marks


@pytest.mark.parametrize(
    ("book", "cause"),
    [
        (BLACKBOARD.replace("ols", "Quiz").replace("2,\n", "2,5\n"), "--column.*'Quiz'"),
        (BLACKBOARD.replace("10 Score", "10 Percentage"), "shows Percentage"),
    ],
)
def test_blackboard_gets_marks_only_in_a_column_of_points(hand_in, book, cause):
    with pytest.raises(LinmodError, match=cause):
        hand_in({"a.ipynb": 1}, book)


@pytest.mark.parametrize(
    "layout",
    [
        "{}/ols.ipynb",
        "submitted/{}/ps1/ols.ipynb",
        "term/Section {n}/{}/ols/ols.ipynb",
        "hw1-submissions/hw1-{}/notebooks/ols.ipynb",
        "{}/work{n}x.ipynb",
        "{}.zip",
    ],
)
@pytest.mark.parametrize("book", [CANVAS.replace(",t", ",user"), None], ids=["gradebook", "none"])
def test_a_folder_for_each_student(hand_in, make, layout, book):
    files = {}
    for n, login in enumerate(["usera", "userb", "userc"]):
        path = layout.format(login, n=n // 2)
        others = {"helpers.py": b"pass", "tests/test_it.py": b"pass", "report.pdf": b"%PDF"}
        if "work" not in layout or book:
            others["scratch.ipynb"] = make.notebook("pass")
        if path.endswith(".zip"):
            files[path] = make.zip(others | {"ols.ipynb": make.notebook(f"x = {n}")})
            continue
        files[path.replace("ols.", "mine.") if n == 2 else path] = n
        home = path[: path.index(login) + len(login)]
        files |= {f"{home}/{name}": content for name, content in others.items()}
    marks = hand_in(files, book)
    assert sorted(marks.values()) == [0, 1, 2]
    assert not book or marks == {"101": 0, "102": 1, "103": 2}


@pytest.mark.parametrize(
    "names",
    [
        ["one/ann", "one/bob", "two/cy", "two/di"],
        ["all/ols", "all/ann", "all/bob"],
        ["first/ann", "first/bob", "second/ann"],
        ["files/ols-1", "files/ols-2", "files/ols (1)"],
        ["ann/ols", "bob/ols", "late/cy", "late/di"],
        ["ann/hw_1_2_final", "bob/hw_1_2_final"],
        ["class/ols", "class/ann/ols", "class/bob/ols"],
    ],
)
def test_a_folder_of_several_students_is_not_taken_for_one(hand_in, names):
    marks = hand_in({f"{name}.ipynb": n for n, name in enumerate(names)})
    assert sorted(marks.values()) == list(range(len(names)))


def test_a_folder_and_a_file_that_name_different_students_give_no_mark(hand_in):
    files = {"ta/tb.ipynb": 1, "tc/ols.ipynb": 2, "Ann Lee/ols.ipynb": 3}
    assert hand_in(files, CANVAS) == {"103": 2}
    assert "The name fits 'Test, A (101)', 'Test, B (102)'" in said(hand_in.report)


def test_an_adjustment_still_finds_a_student_by_the_stem_of_their_notebook(hand_in):
    files = {"ann/ols.ipynb": 1, "bob/ols.ipynb": 2, "cy/mine.ipynb": 3}
    marks = hand_in(
        files, adjustments=[Adjustment("mine", "", 9, ""), Adjustment("ann", "", 8, "")]
    )
    assert marks == {"ann/ols": 8, "bob/ols": 2, "cy/mine": 9}


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.lists(st.text("ab _12", min_size=1, max_size=6), min_size=1, max_size=5), st.data())
def test_a_canvas_file_is_never_given_to_the_wrong_user(names, data):
    unique = st.lists(st.integers(1, 30), min_size=len(names), max_size=len(names), unique=True)
    people = [Person(str(n), name) for n, name in zip(data.draw(unique), names, strict=True)]
    owners = {}
    for n, person in enumerate(people):
        name = re.sub(r"\W", "", re.sub(r"_(\d+)_", r"\1", person.name))
        file = data.draw(st.sampled_from(["a.ipynb", "2_a.ipynb", "12_1_a.ipynb"]))
        parts = (f"{name}_{person.id}_{9000 + n}_{file}",)
        owners[Entry("", parts, 0, (), io.BytesIO)] = person.id
    for one in gather(list(owners), Roster(people, "Canvas"))[0]:
        for file in one.uploads:
            assert not file.label or file.label.doubt or one.id == owners[file.entry]


@pytest.mark.parametrize("name", ["hw_1_102_final", "stat_103_2025_hw", "lab_103_450_final"])
def test_numbers_in_a_students_own_file_name_are_no_canvas_id(hand_in, name):
    assert hand_in({f"ta/{name}.ipynb": 3, "tb/ols.ipynb": 4}, CANVAS) == {"101": 3, "102": 4}


@pytest.mark.parametrize("name", ["stat_103_2025_hw", "lab_103_450_final"])
def test_a_class_that_shares_one_numbered_file_name_is_not_one_student(hand_in, name):
    marks = hand_in({f"ta/{name}.ipynb": 3, f"tb/{name}.ipynb": 4})
    assert marks == {f"ta/{name}": 3, f"tb/{name}": 4}


def test_a_canvas_file_in_a_folder_of_its_own_keeps_its_id(hand_in):
    files = {"testa_101_9001_ols.ipynb": 3, "2/red_102_9002_ols.ipynb": 4}
    assert hand_in(files, CANVAS) == {"101": 3, "102": 4}


def test_a_courses_folder_is_no_brightspace_attempt(hand_in):
    files = {f"101-01 - Statistics - Fall 2025/t{c}/ols.ipynb": n for n, c in enumerate("ab", 3)}
    assert hand_in(files, CANVAS) == {"101": 3, "102": 4}


def test_a_numbered_folder_inside_a_students_is_nobodys_id(hand_in):
    files = {"ta/1/ols.ipynb": 3, "tb/ols.ipynb": 4, "dropped/2/ols.ipynb": 5}
    assert hand_in(files, CANVAS) == {"101": 3, "102": 4}


@pytest.mark.parametrize("name", ["group10_101_9001_ols", "testa_101_9001_ols", "Group 10/ols"])
def test_an_adjustment_names_a_group_as_the_members_file_does(hand_in, name):
    members = "group,student\nGroup 10,101\nGroup 10,102"
    bonus = [Adjustment("Group 10", "", None, "", 1)]
    files = {f"{name}.ipynb": 3, "testc_103_9003_ols.ipynb": 7}
    assert hand_in(files, CANVAS, members, bonus) == {"101": 4, "102": 4, "103": 7}


def test_a_students_id_comes_before_a_group_with_that_number(hand_in):
    files = {"2_101_9001_ols.ipynb": 3, "leeann_2_9003_ols.ipynb": 7}
    bonus = [Adjustment("2", "", None, "", 1)]
    marks = hand_in(files, CANVAS, "group,student\n2,101\n2,102", bonus)
    assert marks == {"101": 3, "102": 3, "2": 8}


def test_a_second_file_and_a_match_in_doubt_are_explained(hand_in):
    files = {"testa_101_9001_ols.ipynb": 3, "ta.ipynb": 9, "Ann Lee.ipynb": 5}
    assert hand_in(files, CANVAS) == {"101": 3}
    assert "whose mark is that of 'testa (101)'" in said(hand_in.report)
    assert "may belong to 'Lee, Ann (2)', 'Lee, Ann (1)'" in said(hand_in.report)


def test_blackboards_exemption_stays(hand_in):
    files = {"HW_s_a_attempt_2025-03-29-12-05-00_ols.ipynb": 3}
    assert "s_a" not in hand_in(files, BLACKBOARD.replace("Needs Grading", "Exempt"))
    assert "exempt in the gradebook" in said(hand_in.report)


def test_a_teams_number_is_no_hidden_participants(hand_in):
    files = {"Team A_11_assignsubmission_file/ols.ipynb": 3}
    assert hand_in(files, moodle("Identifier,Status", "11,Submitted")) == {}
    assert "may be a team's" in said(hand_in.report)
