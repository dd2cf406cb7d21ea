"""What is loaded when. Each test starts a fresh Python, since this one has loaded everything."""

import json
import re
import subprocess
import sys

import pytest

from linmod import _material
from linmod.grading._checks import built_in_names
from linmod.grading._runner import Request, Runner

pytestmark = pytest.mark.slow

LIGHT = {"numpy", "linmod", "lazy_loader", "cython_runtime"}
# Under a test runner, `check` raises on a wrong answer.
START = "import os, sys; os.environ.pop('PYTEST_CURRENT_TEST'); before = set(sys.modules)"
REPORT = """
import json, sys
new = {name.partition(".")[0] for name in set(sys.modules) - before}
print(json.dumps([name for name in new - set(sys.stdlib_module_names) if name[0] != "_"]))
"""
# These solutions use a table that an earlier cell loaded.
NEED_EARLIER_DATA = {("case-study", "q9")}
NEEDS_MORE = re.compile(r"\b(lm|pd|stats|special|optimize|scipy)\.|[^.]linalg\.")


def run(code):
    """What `code` prints, and the packages beyond NumPy that it loads."""
    script = f"{START}\n{code}\n{REPORT}"
    *lines, loaded = subprocess.check_output([sys.executable, "-c", script], text=True).splitlines()
    return lines, set(json.loads(loaded)) - LIGHT


def numpy_questions(name):
    """The questions whose published solution needs nothing but NumPy."""
    notebook = json.loads((_material.folder("solutions") / f"{name}.ipynb").read_text("utf-8"))
    cells = ["".join(cell["source"]) for cell in notebook["cells"] if cell["cell_type"] == "code"]
    parts = re.split(r'(?m)^check\("(\w+)"\)', "\n".join(cells[1:]))
    pairs = zip(parts[1::2], parts[::2], strict=False)
    return [
        id
        for id, code in pairs
        if not NEEDS_MORE.search(code) and (name, id) not in NEED_EARLIER_DATA
    ]


def test_the_set_up_cell_and_a_verdict_load_only_numpy():
    lines, loaded = run("""
import numpy as np
import linmod as lm
from linmod.grading import checker
check = checker("ols")
lm.datasets.names()
least_squares = lambda X, y: np.linalg.solve(X.T @ X, X.T @ y)
check("q4")
least_squares = lambda X, y: {"b": [object()]}
check("q4")
print("subprocess" in sys.modules)
""")
    assert lines[0] == "q4: Correct (2 of 2 points)"
    assert lines[1] == "q4: Not yet (0 of 2 points)"
    assert (lines[-1], loaded) == ("False", set())


def test_every_question_that_needs_only_numpy_is_judged_with_only_numpy():
    asked = {name: numpy_questions(name) for name in built_in_names()}
    lines, loaded = run(f"""
from linmod.grading import Function, checker
from linmod.grading._checks import load_assignment
for name, ids in {asked!r}.items():
    check = checker(name)
    for question in map(load_assignment(name).question, ids):
        globals()[question.name] = (lambda *_: 0.123) if isinstance(question, Function) else 0.123
        check(question.id)
        assert not {{"pandas", "scipy"}} & set(sys.modules), (name, question.id)
""")
    assert sum("Not yet" in line for line in lines) == sum(map(len, asked.values())) > 100
    assert loaded == set()


def test_a_table_loads_pandas_when_it_is_asked_for():
    lines, loaded = run("import linmod as lm; print(len(lm.datasets.load('cars')))")
    assert lines == ["50"]
    assert "pandas" in loaded
    assert not loaded & {"scipy", "formulaic", "matplotlib", "IPython"}


@pytest.mark.skipif(sys.platform != "linux", reason="the grader forks only on Linux")
def test_the_grader_loads_the_library_before_it_forks():
    work = """
import linmod as lm, pandas as pd
from linmod.grading import checker
from scipy import linalg, optimize, special, stats
check = checker("ols")
for module in (lm, lm.plot, lm.datasets, lm.interactive):
    everything = [getattr(module, name) for name in module.__all__]
fit = lm.ols("prestige ~ education + type", lm.datasets.load("prestige"))
print(fit.with_cov("HC3"), lm.anova(fit), lm.influence(fit))
table = fit.tidy()
check("q1")
"""
    cells = [
        "import sys; before = set(sys.modules)",
        work,
        "new = sorted(set(sys.modules) - before)",
    ]
    with Runner() as runner:
        result = runner.run(cells, [Request("q1", "table"), Request("q2", "new")])
    assert [cell.problem for cell in result.cells] == [None] * 3
    assert result.answers["q2"].value == []
