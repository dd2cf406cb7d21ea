"""One half-done notebook, stored by the first release, in every place that judges it."""

import csv
import re
import shutil
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient
from typer.testing import CliRunner

from linmod._cli import app

FORMAT_1 = Path(__file__).parent / "format1"

PUBLIC = {
    "q1": "q1: Not yet (0 of 2 points)\n    This line has no intercept.",
    "q2": "q2: Correct (1.5 of 1.5 points)",
    "q3": "q3: Shortcut not accepted (0 of 1 point)\n"
    "    `fitted_slope` uses `numpy.polyfit`. This question asks you to work without that.",
    "q4": "q4: Correct (1 of 1 point)",
    "q5": "q5: Correct (1 of 1 point)",
    "q6": "q6: Not answered (0 of 1 point)\n"
    "    Replace the placeholder in `sites` with your answer, and run that cell.",
}
PRIVATE = ["q7: Marked after you hand in (1 point)", "q8: Marked after you hand in (1 point)"]
MARKS = {"q1": 0, "q2": 1.5, "q3": 0, "q4": 1, "q5": 1, "q6": 0, "q7": 1, "q8": 0}


def linmod(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def verdicts_in(text):
    return re.findall(r"(?m)^q\d: .*(?:\n    .*)*", text)


def assert_the_students_verdicts(verdicts):
    assert verdicts[:6] == list(PUBLIC.values())
    assert [verdict.splitlines()[0] for verdict in verdicts[6:]] == PRIVATE


@pytest.fixture
def begun(tmp_path):
    """The notebook as a student has it: with its data, and without the checks file."""
    shutil.copy(FORMAT_1 / "lines.csv", tmp_path)
    return Path(shutil.copy(FORMAT_1 / "begun.ipynb", tmp_path))


@pytest.mark.slow
def test_in_jupyter_run_all_carries_on_past_wrong_answers(begun, monkeypatch):
    monkeypatch.delenv("PYTEST_CURRENT_TEST")
    notebook = nbformat.read(begun, 4)
    NotebookClient(notebook, resources={"metadata": {"path": begun.parent}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert {output.output_type for output in outputs} == {"display_data"}
    assert_the_students_verdicts([output.data["text/plain"] for output in outputs])
    assert "This line has no intercept." in outputs[0].data["text/html"]


def test_under_nbval(begun, nbval_lax):
    failures, passed = nbval_lax(begun)
    assert failures == {2: PUBLIC["q1"], 6: PUBLIC["q3"], 12: PUBLIC["q6"]}
    assert passed == 15


@pytest.mark.slow
def test_from_linmod_check(begun):
    result = linmod("check", begun)
    assert_the_students_verdicts(verdicts_in(result.output))
    assert "Score: 3.5 of 7.5 (2 more" in result.output
    assert result.exit_code == 1


@pytest.mark.slow
def test_from_linmod_check_with_the_checks_file(begun):
    result = linmod("check", begun, "--assignment", FORMAT_1 / "lines.py", "--seed", 5)
    assert verdicts_in(result.output) == [
        *PUBLIC.values(),
        "q7: Correct (1 of 1 point)",
        "q8: Not yet (0 of 1 point)\n    That is the predictor.",
    ]


def test_from_linmod_grade(begun, tmp_path):
    out = tmp_path / "marks"
    assert linmod("grade", FORMAT_1 / "lines.py", begun, "--out", out).exit_code == 0
    (row,) = csv.DictReader((out / "grades.csv").read_text("utf-8-sig").splitlines())
    assert {question: float(row[question]) for question in MARKS} == MARKS
    (page,) = (out / "feedback").glob("*.html")
    for words in ("This line has no intercept.", "numpy.polyfit", "That is the predictor."):
        assert words in page.read_text("utf-8")


@pytest.mark.slow
def test_the_stored_solution_still_releases(tmp_path):
    folder = shutil.copytree(FORMAT_1, tmp_path / "lines")
    assert "earns all 9.5 points" in linmod("release", folder / "lines.ipynb").output
