"""The grader beside nbgrader, and beside starting Python. Every mark is checked."""

import csv
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks import five_questions
from benchmarks.classroom import write_class
from benchmarks.measuring import COMPARISON, Scale, comparison, seconds
from linmod import _material

IMPORTS = "import numpy, scipy.stats, pandas, matplotlib.pyplot"
# Runs a command, then prints the peak memory of its largest process, in kilobytes on Linux.
METER = """import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"""


def table(scale: Scale) -> Iterator[str]:
    yield COMPARISON
    with TemporaryDirectory() as name:
        yield _five_questions(Path(name), *scale.pick((300, 12), quick=(3, 1)))
    with TemporaryDirectory() as name:
        yield _further_submissions(Path(name), scale.pick(100, quick=2))


def grade_class(size: int) -> tuple[float, int]:
    """The time and peak memory to grade a mixed Canvas class."""
    with TemporaryDirectory() as name:
        expected = write_class(Path(name), size)
        options = ["--gradebook", "gradebook.csv"]
        elapsed, memory, scores = _grade(Path(name), "ols", "submissions.zip", *options)
    assert sorted(scores) == sorted(score for score in expected.values() if score is not None)
    return elapsed, memory


def _five_questions(folder: Path, size: int, their_size: int) -> str:
    """A class for each tool, start-up included. nbgrader's is smaller only to save time."""
    expected = five_questions.write_for_linmod(folder, size)
    ours, _, scores = _grade(folder, "five.py", "class", "--jobs", "1")
    assert scores == expected
    theirs, scores = five_questions.grade_with_nbgrader(folder / "course", their_size)
    assert scores == expected[:their_size]
    work = "five questions and a plot, for each notebook, `--jobs 1`"
    return comparison(work, ours / size, "nbgrader", theirs / their_size)


def _further_submissions(folder: Path, further: int) -> str:
    solution = (_material.folder("solutions") / "ols.ipynb").read_text("utf-8")
    times = []
    for size in (5, 5 + further):
        (folder / f"class{size}").mkdir()
        for number in range(size):
            own = solution.replace("import numpy as np", f"import numpy as np  # {number}", 1)
            (folder / f"class{size}/s{number}.ipynb").write_text(own, "utf-8")
        elapsed, _, scores = _grade(folder, "ols", f"class{size}", "--jobs", "1")
        assert len(scores) == size
        assert min(scores) == max(scores) > 0
        times.append(elapsed)
    (start,) = seconds(lambda: subprocess.run([sys.executable, "-c", IMPORTS], check=True))
    work = "each further solved `ols` notebook, `--jobs 1`"
    return comparison(work, (times[1] - times[0]) / further, f"`{IMPORTS}`", start)


def _grade(folder: Path, *arguments: str) -> tuple[float, int, list[float]]:
    shutil.rmtree(folder / "marks", ignore_errors=True)
    linmod = str(Path(sys.executable).with_name("linmod"))
    command = [sys.executable, "-c", METER, linmod, "grade", *arguments, "--out", "marks"]
    started = time.perf_counter()
    kilobytes = int(subprocess.check_output(command, cwd=folder))
    elapsed = time.perf_counter() - started
    with (folder / "marks/grades.csv").open(encoding="utf-8-sig") as file:
        scores = [float(line["score"]) for line in csv.DictReader(file) if line["score"]]
    return elapsed, 1024 * kilobytes, scores
