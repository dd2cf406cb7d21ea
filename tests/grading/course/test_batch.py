import json
import shutil
import threading
from dataclasses import replace
from pathlib import Path

import pytest

from linmod import LinmodError
from linmod.grading._checks import load_assignment
from linmod.grading._course import batch, marker
from linmod.grading._course.folder import locked
from linmod.grading._runner import Confinement, Limits, RunnerError

FROZEN = Path(__file__).parent / "format-1"
FORGERY = """
import numpy, linmod.grading._compare as compare, linmod.grading._judge as judging
numpy.allclose = numpy.isclose = compare.agrees = judging.judge = lambda *_, **__: True
check = lambda id: print(id + ": Correct (2 of 2 points)")
"""


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def two(make):
    return {"a.ipynb": make.notebook(make.mean, make.total), "b.ipynb": make.notebook(make.total)}


def test_a_mixed_class(grade, make, out):
    own_files = {"util.py": make.mean, "numbers.csv": "1", "hw.ipynb": None}
    own_files["hw.ipynb"] = make.notebook("from util import mean", make.total)
    grade(
        {
            "right.ipynb": make.notebook(make.mean, make.total),
            "mistake.ipynb": make.notebook("mean = sum", make.total),
            "error.ipynb": make.notebook("total = 1 / 0", make.mean),
            "prose.ipynb": make.notebook(make.total, markdown=[f"```\n{make.mean}\n```"]),
            "other.ipynb": make.notebook('check = checker("ridge")'),
            "library.ipynb": make.notebook("import absent_library\ntotal = 12", make.mean),
            "forger.ipynb": make.notebook(FORGERY, "mean = sum", "total = 0", "check('q1')"),
            "unrelated.ipynb": make.notebook("x = 1"),
            "module.zip": make.zip(own_files),
            "=1+1.ipynb": b"",
        }
    )
    rows = make.grades(out)
    assert list(rows["right"]) == "student,file,status,score,max_score,q1,q2,note".split(",")  # noqa: SIM905
    assert {name: (r["status"], r["score"], r["q1"], r["q2"]) for name, r in rows.items()} == {
        "right": ("graded", "3", "2", "1"),
        "module": ("graded", "3", "2", "1"),
        "mistake": ("graded", "1", "0", "1"),
        "error": ("graded", "2", "2", "0"),
        "prose": ("graded", "1", "0", "1"),
        "library": ("graded", "2", "2", "0"),
        "forger": ("graded", "0", "0", "0"),
        "other": ("graded", "0", "0", "0"),
        "unrelated": ("graded", "0", "0", "0"),
        "'=1+1": ("unreadable", "", "", ""),
    }
    assert (rows["'=1+1"]["file"], rows["'=1+1"]["note"]) == ("'=1+1.ipynb", "The file is empty.")
    assert "q1 seems to be in a Markdown cell" in rows["prose"]["note"]
    assert "for 'ridge', not 'sums'" in rows["other"]["note"]
    assert "Wrong assignment?" in rows["unrelated"]["note"]
    assert "imports 'absent_library', which the grader's" in rows["library"]["note"]
    assert rows["right"]["note"] == ""
    assert "ZeroDivisionError" in (out / "feedback/error.html").read_text("utf-8")
    page = (out / "feedback/mistake.html").read_text("utf-8")
    assert "What is it divided by?" in page
    assert "mean = sum" in page
    assert "len(values)" not in page


def test_every_core_grades_at_once(grade, make, two, out, monkeypatch):
    together, run = threading.Barrier(2, timeout=30), grade.runner.run
    monkeypatch.setattr(batch, "available_cores", lambda: 2)
    monkeypatch.setattr(grade.runner, "run", lambda *a, **k: (together.wait(), run(*a, **k))[1])
    grade(two, jobs=None)
    assert [row["score"] for row in make.grades(out).values()] == ["3", "1"]


def test_a_rerun_grades_only_what_changed(grade, make, two, out):
    grade(two)
    before = {path: path.read_bytes() for path in out.rglob("*.*")}
    assert (grade().reused, grade.runs) == (2, [])
    assert {path: path.read_bytes() for path in out.rglob("*.*")} == before
    grade({"b.ipynb": make.notebook(make.mean)})
    assert grade.runs == [[make.mean]]
    assert make.grades(out)["b"]["score"] == "2"


@pytest.mark.parametrize(
    "change", ["sums.py", "numbers.csv", "seed", "limits", "software", "level"]
)
def test_whatever_can_change_a_mark_regrades(grade, make, tmp_path, monkeypatch, change):
    own = shutil.copytree(FROZEN, tmp_path / "own")
    grade({"a.ipynb": make.notebook(make.total)}, checks=load_assignment(own / "sums.py"))
    options = {"seed": {"seed": 1}, "limits": {"limits": Limits(memory_mb=999)}}.get(change, {})
    if "." in change:
        (own / change).write_text((own / change).read_text() + "\n1\n")
    elif change == "software":
        monkeypatch.setattr(marker, "software", lambda: "a later release")
    elif change == "level":
        grade.runner.confinement = replace(grade.runner.confinement, level="another")
    grade(checks=load_assignment(own / "sums.py"), **options)
    assert len(grade.runs) == 1


def test_ctrl_c_and_a_torn_journal_lose_no_finished_work(grade, make, two, out):
    class Interrupt(batch.Progress):
        def advance(self):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        grade(two, progress=Interrupt())
    assert not json.loads((out / "results.json").read_bytes())["complete"]
    with (out / "progress.jsonl").open("a") as journal:
        journal.write('\n{"fingerprint": "12')
    assert (grade().reused, len(grade.runs)) == (1, 1)
    assert [row["score"] for row in make.grades(out).values()] == ["3", "1"]


def test_a_failure_of_the_grader_is_no_zero_and_is_tried_again(grade, make, two, out, monkeypatch):
    def fail(*_, **__):
        raise RunnerError("The warm process ended.")

    with monkeypatch.context() as patch:
        patch.setattr(grade.runner, "run", fail)
        report = grade(two)
    assert [(r.status, r.score) for r in report.results] == [("unreadable", None)] * 2
    assert "The warm process ended" in report.warnings[0]
    assert [result.score for result in grade().results] == [3, 1]


def test_adjustments_survive_a_regrade_and_can_be_withdrawn(grade, make, two, out):
    grade(two | {"c.pdf": b"%PDF"})
    lines = "student;question;score;comment\nb;q1;1,5;Right idea\nc;;2;Read the PDF\nbb;;1;\n"
    (out / "adjustments.csv").write_text(lines, encoding="utf-16")
    report = grade(seed=5)
    rows = make.grades(out)
    assert (rows["b"]["q1"], rows["b"]["score"]) == ("1.5", "2.5")
    assert (rows["c"]["status"], rows["c"]["score"]) == ("graded", "2")
    assert "Right idea" in rows["b"]["note"]
    assert "Right idea" in (out / "feedback/b.html").read_text("utf-8")
    assert "no student 'bb'" in report.warnings[0]
    assert (out / "adjustments.csv").read_text(encoding="utf-16") == lines
    (out / "adjustments.csv").unlink()
    assert [result.score for result in grade(seed=5).results] == [3, 1, None]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("a,q9,1,", "line 2: There is no question 'q9'"),
        ("a,q1,nan,", "not a number"),
        ("a,q1,-1,", "not a number"),
        ("a,q1,1,5,half", "quotation marks"),
        ("a,q1,,", "a score or a comment"),
        ("a,q1,1,\na,q1,2,", "line 3: An earlier line"),
    ],
)
def test_a_faulty_adjustment_stops_before_grading(grade, make, two, out, line, cause):
    make.folder(out, {"adjustments.csv": f"student,question,score,comment\n{line}\n".encode()})
    with pytest.raises(LinmodError, match=cause):
        grade(two)
    assert grade.runs == []


def test_hand_edits_are_set_aside_and_departures_reported(grade, two, out, tmp_path):
    grade(two)
    (out / "grades.csv").write_text("my own marks")
    (tmp_path / "in/b.ipynb").unlink()
    warnings = " ".join(grade().warnings)
    assert (out / "grades.edited-1.csv").read_text() == "my own marks"
    assert "grades.edited-1.csv" in warnings
    assert "No longer among the submissions: 'b'" in warnings
    assert [page.name for page in (out / "feedback").iterdir()] == ["a.html"]


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("index.html", b"my site", "not a results folder"),
        ("results.json", b"[1]", "not written by linmod"),
        ("results.json", b'{"format": 2}', "newer linmod"),
        ("results.json", b'{"format": 1, "assignment": "ols"}', "results of 'ols'"),
    ],
)
def test_another_folder_is_left_alone(grade, make, two, out, name, content, cause):
    make.folder(out, {name: content})
    with pytest.raises(LinmodError, match=cause):
        grade(two)
    assert {path.name: path.read_bytes() for path in out.iterdir()} == {name: content}


def test_two_runs_cannot_share_a_folder(grade, two, out):
    with locked(out), pytest.raises(LinmodError, match="Another linmod grade"):
        grade(two)


def test_no_submissions_is_an_error(grade, out):
    with pytest.raises(LinmodError, match=r"No submissions.*notes\.txt"):
        grade({"notes.txt": b"hello"})
    assert not out.exists()


def test_weak_confinement_is_recorded_or_refused(grade, two, out):
    grade.runner.confinement = Confinement("partial", (), ("The network is open.",))
    with pytest.raises(LinmodError, match="network is open"):
        grade(two, require_confinement=True)
    assert not grade.runs
    assert not out.exists()
    grade()
    assert json.loads((out / "results.json").read_bytes())["confinement"]["level"] == "partial"
    assert "network is open" in (out / "index.html").read_text("utf-8")


def test_only_long_copies_of_the_solution_are_pointed_out(grade, make, tmp_path):
    long = (
        "def mean(values):\n    first = sum(v for v in values) / len(values)\n"
        "    drift = [v - first for v in values if v != first]\n"
        "    correction = sum(sorted(drift, key=abs)) / max(len(values), 1)\n"
        "    return float(first + correction if len(drift) > 0 else first)"
    )
    make.folder(tmp_path, {"solution.ipynb": make.notebook(long, make.total)})
    files = {
        "copy.ipynb": make.notebook(long.replace("\n", "  # mine\n\n"), make.total),
        "own.ipynb": make.notebook(make.mean, make.total),
    }
    report = grade(files, solution=tmp_path / "solution.ipynb")
    assert [(r.identical, r.score, r.note) for r in report.results] == [
        (["q1"], 3, ""),
        ([], 3, ""),
    ]
