"""Every notebook here earns all 3 points, unless a test says otherwise."""

import json
import math
import shutil
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from linmod import LinmodError
from linmod.grading._course import overview
from linmod.grading._course.late_rule import late_rule

DUE = "2025-03-03 23:59"
DAILY = {"due": DUE, "late_penalty": "10%/day"}


@pytest.fixture
def hand_in(grade, make, tmp_path):
    def run(names=(), extensions=None, worksheet=None, **late):
        if extensions is not None:
            text = f"student,extension,handed_in,reason\n{extensions}"
            make.folder(tmp_path / "out", {"extensions.csv": text.encode()})
        book = worksheet and make.folder(tmp_path, {"w.csv": worksheet.encode()}) / "w.csv"
        files = dict.fromkeys(names, make.notebook(make.mean, make.total))
        return grade(files, late=late, gradebook=book)

    return run


def scores(report):
    return {result.id or result.student: result.score for result in report.results}


def looks(report):
    return [(r.id, text) for r, kind, text in overview.attention(report) if "Late" in kind]


def blackboard(user, time):
    return f"HW_{user}_attempt_2025-03-{time}_sums.ipynb"


def moodle(rows, header=None):
    header = header or (
        "Identifier,Full name,Status,Grade,Maximum grade,Grade can be changed,"
        "Last modified (submission),Last modified (grade),Feedback comments"
    )
    lines = [f'Participant {n},T {n},"{s}",,3.00,Yes,"{t}",-,' for n, (s, t) in rows.items()]
    names = [f"T {n}_{n}_assignsubmission_file/sums.ipynb" for n in rows]
    return {"names": names, "worksheet": "\n".join([header, *lines])}


@pytest.mark.parametrize(
    ("words", "hours", "score", "lost"),
    [
        # Canvas's guide: at 10% a day, 1.3 days cost 2 of 10 points.
        ({"late_penalty": "10%/day"}, 31.2, 10, 2),
        ({"late_penalty": "10% per day"}, 24, 5, 1),
        ({"late_penalty": "10% of score/day"}, 25, 5, 1),
        ({"late_penalty": "25%"}, 500, 10, 2.5),
        ({"late_penalty": "0,5 points an hour"}, 2.5, 10, 1.5),
        ({"late_penalty": "10%/day", "late_cap": "30%"}, 500, 10, 3),
        ({"late_penalty": "50% of score/day", "late_cap": "2 points"}, 30, 8, 2),
        ({"late_penalty": "10%/day", "grace": "15min"}, 0.25, 10, 0),
        ({"late_penalty": "10%/day", "grace": "15min"}, 0.26, 10, 1),
        ({"late_penalty": "40%/day"}, 100, 3, 3),
    ],
)
def test_what_a_rule_takes(words, hours, score, lost):
    assert late_rule(words).penalty(hours * 3600, 10).taken_from(score) == lost


@given(st.integers(-(10**6), 10**7), st.integers(0, 10**6), st.floats(0, 12), st.booleans())
def test_later_work_never_earns_more_nor_below_zero(seconds, more, score, of_score):
    rule = late_rule({"late_penalty": f"7%{' of score' * of_score}/day"})
    lost, later = (rule.penalty(s, 10).taken_from(score) for s in (seconds, seconds + more))
    assert 0 <= lost <= later <= score
    days = max(math.ceil(seconds / 86400), 0)
    expected = min(0.07 * days, 1) * (score if of_score else 10)
    assert lost == pytest.approx(min(expected, score), abs=1e-4)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ({"late_penalty": "10"}, "--late-penalty: '10' is not a penalty"),
        ({"late_penalty": "10%/term"}, "not a penalty"),
        ({"late_penalty": "110%"}, "more than the whole"),
        ({"late_cap": "50%"}, "Add --late-penalty"),
        ({"due": "3/4/2025"}, "--due: .* day cannot be told"),
        ({"due": f"{DUE} UTC"}, "--time-zone"),
        ({"time_zone": "Eastern"}, "no time zone"),
        ({"grace": "15"}, "not a length"),
    ],
)
def test_a_bad_rule_is_refused_before_anything_is_written(hand_in, tmp_path, words, cause):
    with pytest.raises(LinmodError, match=cause):
        hand_in(["a.ipynb"], **words)
    assert not (tmp_path / "out").exists()


def test_blackboard_with_extensions_and_attempts(hand_in, make, tmp_path):
    times = {"a": "03-23-59-59", "b": "04-00-00-00", "c": "06-02-00-00", "d": "06-02-00-00"}
    times |= {"e": "06-02-00-00", "f": "06-02-00-00", "g": "04-10-00-00"}
    names = [*(blackboard(*pair) for pair in times.items()), blackboard("g", "03-10-00-00")]
    report = hand_in(names, "d,2 days,,ill, at home\ne,6 March 2025\nf,Waived\nz,1 day", **DAILY)
    assert scores(report) == {"a": 3, "b": 2.7, "c": 2.1, "d": 2.7, "e": 3, "f": 3, "g": 2.7}
    assert [r.id for r in report.results if r.late] == list("bcdfg")
    assert looks(report) == [
        ("g", "The attempt that counts is late, but an earlier one was on time.")
    ]
    assert ["no student 'z'" in warning for warning in report.warnings] == [True]
    row = make.grades(tmp_path / "out")["c"]
    assert (row["score"], row["before penalty"], row["late penalty"]) == ("2.1", "3", "0.9")
    assert row["note"].startswith("Late by 2 days 2 hours 1 minute: 0.9 points off 3 (10%")
    page = (tmp_path / "out/feedback/d.html").read_text(encoding="utf-8")
    assert 'Before the penalty</td><td class="number">3<' in page
    assert 'After the penalty</th><th class="number">2.7<' in page
    assert "at home" not in page


def test_the_rule_outlasts_a_regrade_until_it_is_removed(hand_in, grade, tmp_path):
    hand_in([blackboard("a", "05-12-00-00")], **DAILY)
    (tmp_path / "out/results.json").unlink()
    assert scores(hand_in()) == {"a": 2.4}
    assert scores(hand_in(due="2025-03-04")) == {"a": 2.7}
    assert not grade.runs
    hand_in(late_penalty="none")
    assert scores(hand_in()) == {"a": 3}


def test_stored_rules_of_format_1(hand_in, tmp_path):
    shutil.copytree(Path(__file__).parent / "rules-1", tmp_path / "out")
    report = hand_in([blackboard(user, "09-12-00-00") for user in "abcde"])
    assert scores(report) == {"a": 2.7, "b": 3, "c": 3, "d": 2.7, "e": 1.5}
    (tmp_path / "out/rules.json").write_text(json.dumps({"format": 2}))
    with pytest.raises(LinmodError, match="newer linmod"):
        hand_in()


def test_time_zones_and_a_change_of_the_clocks(hand_in):
    # New York's clocks went forward on 9 March: from 22:00 to 22:30 next day is 23.5 hours.
    names = [blackboard("a", "08-21-59-00"), blackboard("b", "09-22-30-00")]
    zones = {"due": "2025-03-09 03:00 UTC", "time_zone": "America/New_York"}
    assert scores(hand_in(names, **DAILY | zones)) == {"a": 3, "b": 2.7}


def test_brightspace_in_three_languages(hand_in):
    dates = ["Mar 3, 2025 1159 PM", "Mar 4, 2025 1201 AM", "5 mars 2025 0926", "5 Zzz 2025 0926"]
    names = [f"{n}-55 - T {n} - {date}/sums.ipynb" for n, date in enumerate(dates, start=1)]
    report = hand_in(names, **DAILY)
    assert scores(report) == {"1": 3, "2": 2.7, "3": 2.4, "4": 3}
    assert [(id, "cannot be read" in text) for id, text in looks(report)] == [("4", True)]


def test_canvas_tells_only_whether(hand_in):
    names = ["a_1_11_sums.ipynb", "b_LATE_2_12_sums.ipynb", "c_LATE_3_13_sums.ipynb"]
    report = hand_in(names, "3,2 days", late_penalty="20%")
    assert scores(report) == {"1": 3, "2": 2.4, "3": 3}
    assert [id for id, _ in looks(report)] == ["3"]
    assert any("Late Policies" in warning for warning in report.warnings)
    report = hand_in(names, "3,1 day,2025-03-06 08:00", **DAILY)
    assert scores(report) == {"1": 3, "2": 3, "3": 2.4}
    assert [(id, "not when it came" in text) for id, text in looks(report)] == [("2", True)]


@pytest.mark.parametrize(
    ("name", "remedy"),
    [
        ("a.ipynb", "loose file"),
        ("A_1_assignsubmission_file/sums.ipynb", "--gradebook"),
        (blackboard("a", "09-12-00-00"), "Add --due"),
    ],
)
def test_unknown_lateness_costs_nothing_and_is_said(hand_in, name, remedy):
    report = hand_in([name], late_penalty="20%")
    assert list(scores(report).values()) == [3]
    assert remedy in report.warnings[0]
    assert not report.results[0].late


def test_a_due_date_alone_costs_nothing_but_tells_who_is_late(hand_in):
    report = hand_in([blackboard("a", "04-00-30-00"), "b.ipynb"], due=DUE)
    assert [(r.score, r.note_for_student) for r in report.results] == [
        (3, "Late by 31 minutes."),
        (3, ""),
    ]
    assert "'b': No late penalty was taken. A loose file" in report.warnings[0]


MOODLE = {
    1: ("Submitted for grading", "Monday, 3 March 2025, 11:59 PM"),
    2: ("Submitted for grading - 2 days 3 hours late", "Thursday, 6 March 2025, 3:10 AM"),
    3: ("Submitted for grading - 1 day late - Graded", "Wednesday, 5 March 2025, 12:20 AM"),
    4: (
        "Submitted for grading - Extension granted until: Friday, 7 March 2025, 11:59 PM",
        "Thursday, 6 March 2025, 3:10 AM",
    ),
    5: ("Submitted for grading", "Friday, 7 March 2025, 9:00 AM"),  # by an override
}


def test_moodle_by_its_status_and_by_a_due_date(hand_in):
    report = hand_in(**moodle(MOODLE))
    assert [result.late for result in report.results] == [False, True, True, False, False]
    assert (set(scores(report).values()), report.warnings) == ({3}, [])
    report = hand_in(**moodle(MOODLE), late_penalty="10%/day")
    assert scores(report) == {"1": 3, "2": 2.1, "3": 2.7, "4": 3, "5": 3}
    assert [(id, "rounds" in text) for id, text in looks(report)] == [("3", True)]
    report = hand_in(**moodle(MOODLE), due=DUE)
    assert scores(report) == {"1": 3, "2": 2.1, "3": 2.4, "4": 3, "5": 3}
    assert not looks(report)


def test_moodle_in_german(hand_in, tmp_path):
    header = (
        "ID,Vollständiger Name,Status,Bewertung,Bestwertung,Bewertung kann geändert werden,"
        "Zuletzt geändert (Abgabe),Zuletzt geändert (Bewertung),Feedback als Kommentar"
    )
    rows = {
        1: ("Zur Bewertung abgegeben", "Montag, 3. März 2025, 20:00"),
        2: ("Abgegeben - 1 Tag 3 Stunden zu spät", "Mittwoch, 5. März 2025, 03:10"),
    }
    assert scores(hand_in(**moodle(rows, header), late_penalty="10%/day")) == {"1": 3, "2": 2.4}
    assert ",2.4," in (tmp_path / "out/gradebook.csv").read_text(encoding="utf-8")
    report = hand_in(**moodle(rows, header), due="2025-03-03 12:00")
    assert scores(report) == {"1": 2.7, "2": 2.4}
    assert "Moodle does not call them late: 'T 1 (1)'" in report.warnings[-1]


def test_nobody_is_penalised_twice_in_silence(hand_in, tmp_path):
    hand_in([blackboard(user, "04-12-00-00") for user in "abc"], **DAILY)
    with (tmp_path / "out/adjustments.csv").open("a") as sheet:
        sheet.write("a,,3,Excused\nb,,,Late,-1\nc,q2,,Neat,1\n")
    report = hand_in()
    assert scores(report) == {"a": 3, "b": 1.7, "c": 3.7}
    assert [(id, "same fault" in text) for id, text in looks(report)] == [("b", True)]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("a,2", "line 2: The extension '2' is not"),
        ("a,3/5/2025", "day cannot be told"),
        ("a,,2025-03-05", "no time of day"),
        ("a", "needs a student, and"),
        ("a,1 day\na,2 days", "two lines for a"),
    ],
)
def test_bad_extensions_name_the_cause(hand_in, line, cause):
    with pytest.raises(LinmodError, match=cause):
        hand_in(["a.ipynb"], line, **DAILY)


def test_only_a_length_of_lateness_in_moodles_status_costs_points(hand_in):
    statuses = ["Submitted - 5 mins early", "Draft - Assignment is overdue by: 3 days 2 hours"]
    rows = {n: (status, "3 March 2025, 9:00 AM") for n, status in enumerate(statuses, 1)}
    report = hand_in(**moodle(rows), late_penalty="10%/day")
    assert scores(report) == {"1": 3, "2": 3}
    assert [student for student, text in looks(report) if "Add --due" in text] == ["2"]
