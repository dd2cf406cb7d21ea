"""What a fresh Python takes to give its first result, beside importing NumPy."""

import os
import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from tempfile import TemporaryDirectory

from benchmarks.measuring import Scale, duration, header, row, seconds

CHECK = """
import numpy as np
import linmod as lm
from linmod.grading import checker
check = checker("ols")
least_squares = lambda X, y: np.linalg.solve(X.T @ X, X.T @ y)
check("q4")"""
FIT = "import linmod as lm; print(lm.ols('dist ~ speed', lm.datasets.load('cars')).coef)"
# Each program, and what it must print.
PROGRAMS = {
    "`import numpy`": ("import numpy", ""),
    "a notebook's set-up cell, and a verdict that needs only NumPy": (CHECK, "q4: Correct"),
    "a dataset and a first fit from a formula": (FIT, "3.9324"),
}


def table(scale: Scale) -> Iterator[str]:
    yield header("A fresh Python runs", "Time", "× NumPy's")
    with TemporaryDirectory() as cache:
        # As after `pip install`, every module has its bytecode: the first round writes it.
        variables = os.environ | {"PYTHONPYCACHEPREFIX": cache, "PYTHONDONTWRITEBYTECODE": ""}

        def run(code: str, expected: str) -> None:
            printed = subprocess.check_output([sys.executable, "-c", code], env=variables)
            assert expected.encode() in printed

        works = [partial(run, *program) for program in PROGRAMS.values()]
        times = seconds(*works, rounds=scale.pick(10, quick=2))
    for work, time in zip(PROGRAMS, times, strict=True):
        yield row(work, duration(time), f"{time / times[0]:.1f}")
