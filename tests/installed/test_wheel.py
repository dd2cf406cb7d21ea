"""The commands, from a wheel installed outside the checkout."""

import csv
import importlib.util
import json
import os
import subprocess
import sys
import sysconfig
import venv
import zipfile
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).parents[2]
SOLUTION = CHECKOUT / "solutions/ols.ipynb"


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return tmp_path_factory.mktemp("installed")


@pytest.fixture(scope="module")
def run(home):
    """Run a command of the new environment, which borrows every library but linmod."""
    offline = ["--no-isolation"] if importlib.util.find_spec("hatchling") else []
    build = [sys.executable, "-m", "build", "--wheel", *offline, "--outdir", home, CHECKOUT]
    subprocess.run(build, check=True, cwd=home)
    venv.create(home / "venv", symlinks=os.name != "nt")
    paths = sysconfig.get_paths("venv", {"base": home / "venv", "platbase": home / "venv"})
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}

    def run(program, *arguments, status=0):
        command = [Path(paths["scripts"], program), *arguments]
        done = subprocess.run(command, cwd=home, env=environment, capture_output=True, text=True)
        assert done.returncode == status, done.stdout + done.stderr
        return done.stdout

    install = [sys.executable, "-m", "uv", "pip", "install", "--no-deps", "--offline", "--no-cache"]
    subprocess.run([*install, "--python", home / "venv", *home.glob("*.whl")], check=True)
    Path(paths["purelib"], "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    assert run("python", "-c", "import linmod; print(linmod.__file__)").startswith(str(home))
    return run


@pytest.fixture(scope="module")
def blank(run, home):
    run("linmod", "start", "course")
    (exercise,) = (home / "course").glob("exercises/ols.ipynb")
    return exercise


def test_the_wheel_has_its_version_and_its_types(run, home):
    (wheel,) = home.glob("*.whl")
    assert run("linmod", "--version") == f"linmod {wheel.name.split('-')[1]}\n"
    with zipfile.ZipFile(wheel) as archive:
        assert {"linmod/__init__.pyi", "linmod/py.typed"} <= set(archive.namelist())


def test_check(run, blank):
    assert "Score: 0 of" in run("linmod", "check", blank, status=1)
    assert "Not answered" not in run("linmod", "check", SOLUTION)


def test_grade(run, home, blank):
    cells = json.loads(SOLUTION.read_bytes())["cells"]
    checks = [n for n, cell in enumerate(cells) if "".join(cell["source"]).startswith("check(")]
    answered = len(checks) // 2
    files = {
        "right": SOLUTION.read_bytes(),
        "half": json.dumps({"cells": cells[: checks[answered - 1] + 1]}).encode(),
        "blank": blank.read_bytes(),
        "broken": SOLUTION.read_bytes()[:500],
    }
    (home / "class").mkdir()
    for name, content in files.items():
        (home / "class" / f"{name}.ipynb").write_bytes(content)
    run("linmod", "grade", "ols", "class", "--out", "marks", "--jobs", "1")

    results = json.loads((home / "marks/results.json").read_bytes())
    points = [question["points"] for question in results["questions"]]
    with (home / "marks/grades.csv").open(encoding="utf-8") as stream:
        rows = {row["student"]: (row["status"], row["score"]) for row in csv.DictReader(stream)}
    assert answered > 0
    assert rows == {
        "right": ("graded", f"{sum(points):g}"),
        "half": ("graded", f"{sum(points[:answered]):g}"),
        "blank": ("graded", "0"),
        "broken": ("unreadable", ""),
    }
    assert {page.stem for page in (home / "marks/feedback").iterdir()} == set(files)
    assert "feedback/right.html" in (home / "marks/index.html").read_text("utf-8")
    copies = {row["student"] for row in results["students"] if row["identical_to_solution"]}
    assert "right" in copies
    assert "blank" not in copies


def test_a_submission_cannot_reach_the_installed_answers_or_the_class(run, home):
    (package,) = (home / "venv").glob("**/site-packages/linmod")
    secrets = [package / "_material/solutions/ols.ipynb", package / "assignments/ols.py", SOLUTION]
    secrets += [home / "sly/classmate.ipynb", home / "sly-marks/results.json"]
    cells = [f"open({str(path)!r})" for path in secrets] + ["import linmod.assignments.ols"]
    (home / "sly").mkdir()
    (home / "sly/classmate.ipynb").write_bytes(SOLUTION.read_bytes())
    (home / "sly/sly.py").write_text("\n# %%\n".join(cells))
    run("linmod", "grade", "ols", "sly", "--out", "sly-marks", "--jobs", "1")
    _, sly = json.loads((home / "sly-marks/results.json").read_bytes())["students"]
    errors = [problem["message"].partition(":")[0] for problem in sly["marking"]["problems"]]
    assert all(path.exists() for path in secrets)
    assert errors == ["PermissionError"] * len(cells)


def test_gradescope_carries_the_package_but_no_solution(run, home):
    run("linmod", "gradescope", "ols")
    with zipfile.ZipFile(home / "autograder.zip") as archive:
        names = archive.namelist()
    assert {"setup.sh", "run_autograder", "package/linmod/assignments/ols.py"} <= set(names)
    assert "package/linmod/__init__.pyi" in names
    assert not [name for name in names if "/solutions/" in name]
