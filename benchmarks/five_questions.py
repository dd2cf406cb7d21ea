"""One assignment, with five functions and a plot, set up both for linmod and for nbgrader."""

import csv
import os
import subprocess
import sys
import time
from pathlib import Path

import nbformat
from nbformat import v4

SETUP = """import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import stats

x = np.linspace(0, 1, 50)
y = 1 + 2 * x + np.sin(40 * x)"""
PLOT = "plt.scatter(x, y)\nplt.plot(x, 1 + 2 * x)\nplt.show()"
RIGHT = {
    "slope": "np.cov(x, y)[0, 1] / np.var(x, ddof=1)",
    "intercept": "np.polyfit(x, y, 1)[1]",
    "correlation": "pd.Series(x).corr(pd.Series(y))",
    "rss": "np.sum((y - np.polyval(np.polyfit(x, y, 1), x)) ** 2)",
    "slope_se": "stats.linregress(x, y).stderr",
}
CHECKS = """import numpy as np
import pandas as pd
from scipy import stats

from linmod.grading import Assignment, Function

assignment = Assignment("Five", [%s])
"""
QUESTION = """Function("q%d", "%s", reference=lambda x, y: %s,
    inputs=lambda rng: tuple(rng.normal(size=(2, 20))))"""
HIDDEN_TEST = """for seed in range(5):
    x, y = np.random.default_rng(seed).normal(size=(2, 20))
    assert np.isclose(%s(x, y), %s)"""


def write_for_linmod(folder: Path, size: int) -> list[float]:
    """Write five.py and class/, and return each student's right score."""
    questions = [QUESTION % (k, *pair) for k, pair in enumerate(RIGHT.items(), start=1)]
    (folder / "five.py").write_text(CHECKS % ", ".join(questions))
    for number in range(size):
        _write(folder / f"class/s{number:03}.ipynb", number, with_tests=False)
    return [5.0 - number % 3 for number in range(size)]


def grade_with_nbgrader(course: Path, size: int) -> tuple[float, list[float]]:
    """The time of `nbgrader autograde` alone, and the scores."""
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"

    def nbgrader(*arguments: str) -> None:
        command = [sys.executable, "-m", "nbgrader", *arguments]
        subprocess.run(
            command, cwd=course, env=os.environ | {"PATH": path}, check=True, capture_output=True
        )

    _write(course / "source/five/five.ipynb", 0, with_tests=True)
    for number in range(size):
        _write(course / f"submitted/s{number:03}/five/five.ipynb", number, with_tests=True)
    nbgrader("generate_assignment", "five", "--ClearSolutions.enabled=False")
    started = time.perf_counter()
    nbgrader("autograde", "five")
    elapsed = time.perf_counter() - started
    nbgrader("export")
    with (course / "grades.csv").open() as file:
        return elapsed, [float(line["score"]) for line in csv.DictReader(file)]


def _write(path: Path, student: int, with_tests: bool) -> None:
    cells = [v4.new_code_cell(f"# Student {student}\n{SETUP}"), v4.new_code_cell(PLOT)]
    for position, (name, right) in enumerate(RIGHT.items()):
        answer = f"def {name}(x, y):\n    return {'0.5' if position < student % 3 else right}"
        cells.append(_marked(answer, name, solution=True))
        if with_tests:
            cells.append(_marked(HIDDEN_TEST % (name, right), f"test_{name}", grade=True, points=1))
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    path.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(v4.new_notebook(cells=cells, metadata={"kernelspec": kernel}), path)


def _marked(source: str, name: str, **role: object) -> nbformat.NotebookNode:
    plain = {"grade": False, "solution": False, "locked": False, "task": False}
    marks = plain | role | {"grade_id": name, "schema_version": 3}
    return v4.new_code_cell(source, metadata={"nbgrader": marks})
