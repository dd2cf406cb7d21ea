"""The autograder's scripts, run in a mock of Gradescope's folders with a stand-in for uv."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import time
import zipfile
from contextlib import suppress
from pathlib import Path

import psutil
import pytest
from typer.testing import CliRunner

from linmod._cli import app

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="Gradescope runs Linux")

CHECKS = Path(__file__).parents[1] / "grading/course/format-1/sums.py"
# Makes a real environment, but borrows this one's libraries (not its linmod) instead of fetching.
UV = """#!/bin/sh
echo "$@" >> "$AUTOGRADER_ROOT/uv.log"
if [ "$1" = venv ]; then
    "$TEST_PYTHON" -m venv --without-pip "$4"
    echo "$TEST_LIBRARIES" > "$4/lib/python$3/site-packages/borrowed.pth"
fi
"""


def write_zip(target):
    arguments = ["gradescope", str(CHECKS), "--out", str(target), "--library", "seaborn"]
    arguments += ["--late-penalty", "10%/day"]
    return CliRunner().invoke(app, arguments)


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    root = tmp_path_factory.mktemp("autograder")
    assert write_zip(root / "autograder.zip").exit_code == 0
    with zipfile.ZipFile(root / "autograder.zip") as archive:
        for member in archive.infolist():
            os.chmod(archive.extract(member, root / "source"), member.external_attr >> 16)
    shutil.copy(root / "source/run_autograder", root)
    (root / "bin").mkdir()
    (root / "bin/uv").write_text(UV)
    (root / "bin/uv").chmod(0o755)
    environment = os.environ | {
        "AUTOGRADER_ROOT": str(root),
        "PATH": f"{root / 'bin'}:{os.environ['PATH']}",
        "TEST_PYTHON": sys.executable,
        "TEST_LIBRARIES": sysconfig.get_path("purelib"),
    }
    subprocess.run([root / "source/setup.sh"], env=environment, cwd=root, check=True)
    return root


def autograde(root, name, content):
    """The results, and the most megabytes that all the processes held together."""
    shutil.rmtree(root / "submission", ignore_errors=True)
    (root / "submission").mkdir()
    (root / "submission" / name).write_text(content)
    environment = os.environ | {"AUTOGRADER_ROOT": str(root)}
    process, peak = psutil.Popen([root / "run_autograder"], env=environment), 0
    while process.poll() is None:
        with suppress(psutil.Error):
            family = [process, *process.children(recursive=True)]
            peak = max(peak, sum(member.memory_full_info().pss for member in family))
        time.sleep(0.1)
    assert process.returncode == 0
    return json.loads((root / "results/results.json").read_bytes()), peak / 2**20


@pytest.mark.slow
def test_setup_installs_the_carried_package_and_pinned_libraries(root):
    code = "import linmod; linmod.ols, linmod.__version__; print(linmod.__file__)"
    found = subprocess.check_output([root / "venv/bin/python", "-c", code], text=True, cwd=root)
    assert Path(found.strip()).is_relative_to(root / "venv")
    assert f"-r {root}/source/requirements.txt" in (root / "uv.log").read_text()
    requirements = (root / "source/requirements.txt").read_text().split()
    assert {f"numpy=={sys.modules['numpy'].__version__}", "seaborn"} <= set(requirements)
    assert not list((root / "source").rglob("solutions"))


@pytest.mark.slow
def test_a_greedy_notebook_is_graded_within_768_mb(root):
    cells = [
        "import time\nheld = []\ntry:\n    while len(held) < 90: held.append(b'x' * 10**7)\n"
        "finally:\n    time.sleep(1); held.clear()",
        "mean = sum",
        "total = sum(map(int, open('numbers.csv')))",
    ]
    notebook = json.dumps({"cells": [{"cell_type": "code", "source": code} for code in cells]})
    results, megabytes = autograde(root, "renamed (1).ipynb", notebook)
    keys = ("name", "score", "max_score", "visibility")
    assert [tuple(test[key] for key in keys) for test in results["tests"]] == [
        ("q1: mean", 0, 2, "visible"),
        ("q2: total", 1, 1, "after_published"),
    ]
    assert "What is it divided by?" in results["tests"][0]["output"]
    assert 200 < megabytes < 768


@pytest.mark.slow
def test_an_unreadable_submission_is_told_why(root):
    results, _ = autograde(root, "hw.pdf", "%PDF")
    assert results["score"] == 0
    assert "is a PDF" in results["output"]


@pytest.mark.slow
def test_only_its_own_zip_is_replaced(root, tmp_path):
    before = (root / "autograder.zip").read_bytes()
    assert write_zip(root / "autograder.zip").exit_code == 0
    (tmp_path / "mine.zip").write_bytes(before[:100])
    assert "not written by linmod" in str(write_zip(tmp_path / "mine.zip").exception)
    assert (tmp_path / "mine.zip").read_bytes() == before[:100]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("own_due_dates", "score"), [([None], 0.4), ([None, "2018-08-02T02:00:00.000000-04:00"], 0.7)]
)
def test_a_late_penalty_follows_the_metadata(root, own_due_dates, score):
    users = [{"assignment": {"due_date": due}} if due else {"id": 1} for due in own_due_dates]
    metadata = {
        "created_at": "2018-08-01T23:00:32.365935-07:00",
        "assignment": {"due_date": "2018-07-31T23:00:00.000000-07:00", "late_due_date": None},
        "users": users,
    }
    (root / "submission_metadata.json").write_text(json.dumps(metadata))
    results, _ = autograde(root, "hw.py", "total = sum(map(int, open('numbers.csv')))")
    (root / "submission_metadata.json").unlink()
    assert results["score"] == score == round(sum(test["score"] for test in results["tests"]), 9)
    assert results["tests"][-1]["visibility"] == "after_published"
    assert "Late by" in results["output"]
    assert "off 1" not in results["output"]
