"""format-1/ was written by linmod 0.1.0. Never regenerate it: every release must open it.

It holds a finished run, an adjustment, and a later run that was killed after one new submission.
"""

import json
import shutil
from pathlib import Path

import pytest

from linmod.grading._course.marker import Marker

FROZEN = Path(__file__).parent / "format-1"
STORED = json.loads((FROZEN / "results/results.json").read_bytes())
SCORES = {
    "studenta (101)": "3",
    "studentb (102)": "0.5",
    "studentc (103)": "",
    "studentd (104)": "2",
    "Student, E (105)": "",
}


@pytest.fixture
def out(tmp_path):
    shutil.copytree(FROZEN / "submissions", tmp_path / "in")
    return shutil.copytree(FROZEN / "results", tmp_path / "out")


def test_it_resumes_without_running_anything(grade, make, out, monkeypatch):
    # A fingerprint covers the installed software, so stand in for the machine that wrote these.
    known = {row["id"]: row["marking"] for row in STORED["students"]}
    known["104"] = json.loads((out / "progress.jsonl").read_bytes())
    monkeypatch.setattr(
        Marker,
        "fingerprint",
        lambda _, work, level: (known[work.upload.label.id] or {}).get("fingerprint"),
    )
    report = grade(gradebook=FROZEN / "canvas.csv")
    assert (report.reused, grade.runs, report.warnings) == (3, [], [])
    assert {name: row["score"] for name, row in make.grades(out).items()} == SCORES
    rewritten = json.loads((out / "results.json").read_bytes())
    assert STORED.keys() <= rewritten.keys()
    now = {row["id"]: row for row in rewritten["students"]}
    for row in STORED["students"]:
        if row["file"]:
            assert {key: now[row["id"]][key] for key in row} == row


def test_a_later_release_regrades_it_and_keeps_the_adjustment(grade, make, out):
    grade(gradebook=FROZEN / "canvas.csv", seed=1)
    rows = make.grades(out)
    assert len(grade.runs) == 3
    assert {name: row["score"] for name, row in rows.items()} == SCORES
    assert "Nearly there" in rows["studentb (102)"]["note"]
