"""A student's install, with its dependencies fetched, from a wheel and from a git address."""

import csv
import json
import shutil

import pytest

BOOK_TOOLS = {"jupyter-book", "sphinx", "myst-nb", "playwright", "pytest", "statsmodels", "ruff"}


def from_wheel(environment, repository):
    environment.uv("build", "--wheel", "--out-dir", "dist", repository)
    (wheel,) = environment.home.glob("dist/*.whl")
    return wheel.as_uri()


def from_git(environment, repository):
    identity = ["-c", "user.name=test", "-c", "user.email=", "-c", "commit.gpgsign=false"]
    for command in (["init"], ["add", "."], [*identity, "commit", "-m", "All"]):
        environment.run("git", *command, cwd=repository)
    return f"git+{repository.as_uri()}"


@pytest.mark.parametrize("source", [from_wheel, from_git])
def test_start_run_check_and_grade(environment, repository, source):
    run, course = environment.run, environment.home / source.__name__
    address = source(environment, repository)
    pins = ["--constraint", repository / "binder/requirements.txt"]
    environment.uv("pip", "install", "--exact", *pins, f"linmod @ {address}")
    installed = {
        each["name"] for each in json.loads(environment.uv("pip", "list", "--format=json"))
    }
    assert not installed & BOOK_TOOLS
    origin = "from importlib.metadata import distribution as d; import linmod; "
    origin += "print(linmod.__file__, d('linmod').read_text('direct_url.json'))"
    where = run("python", "-c", origin)
    assert where.startswith(str(environment.home))
    assert ("vcs_info" in where) == (source is from_git)

    run("linmod", "start", course)
    assert "Score: 0 of" in run("linmod", "check", course / "exercises/ols.ipynb", status=1)
    (course / "class").mkdir()
    shutil.copy(course / "exercises/ols.ipynb", course / "class/blank.ipynb")
    shutil.copy(repository / "solutions/ols.ipynb", course / "class/right.ipynb")
    run("linmod", "grade", "ols", "class", "--out", "marks", "--jobs", "1", cwd=course)
    with (course / "marks/grades.csv").open(encoding="utf-8") as stream:
        rows = csv.DictReader(stream)
        shares = {row["student"]: float(row["score"]) / float(row["max_score"]) for row in rows}
    assert shares == {"blank": 0, "right": 1}

    environment.uv("pip", "install", *pins, f"linmod[notebook] @ {address}")
    chapter = course / "book/simple-regression.ipynb"
    run("jupyter-execute", "--inplace", "--startup_timeout=300", chapter)
    cells = json.loads(chapter.read_bytes())["cells"]
    kinds = {kind for c in cells for out in c.get("outputs", []) for kind in out.get("data", {})}
    assert {"image/png", "application/vnd.jupyter.widget-view+json"} <= kinds
