"""A small assignment with a number, a written answer and a plot."""

import pytest

from linmod.grading._notebook_files import new_cell, notebook_bytes

CHECKS = """
from linmod.grading import Assignment, Plot, Value, Written

assignment = Assignment("Fans and funnels", [
    Value("q1", "slope", reference=2.5, points=2),
    Written("q2", "why_log", points=3,
            rubric={"Sees the fan": 2, "Reads the slope": 1, "Claims a cause": -1}),
    Plot("q3", "residual_plot", points=2, rubric={"Residuals against fits": 1, "Labels": 1}),
])
"""
SOLUTION = [
    ("code", "import matplotlib.pyplot as plt\nfrom linmod.grading import checker\n"
             "check = checker('fans.py')"),
    ("code", "slope = 2.5  # SOLUTION"),
    ("code", 'check("q1")'),
    ("markdown", "Why a logarithm?\n<!-- BEGIN SOLUTION -->\nIt fans out.\n<!-- END SOLUTION -->"),
    ("code", 'check("q2")'),
    ("code", "# BEGIN SOLUTION\nresidual_plot, ax = plt.subplots()\nax.plot([1, 3, 2])\n"
             "plt.show()\n# END SOLUTION"),
    ("code", 'check("q3")'),
]  # fmt: skip


def write_notebook(path, cells):
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(notebook_bytes([new_cell(*cell) for cell in cells]))
    return path


@pytest.fixture
def checks_file(tmp_path):
    (tmp_path / "fans.py").write_text(CHECKS)
    return tmp_path / "fans.py"


@pytest.fixture
def solution(checks_file):
    """Writes the solution, with `old` replaced by `new`."""

    def write(old="", new=""):
        cells = [(kind, source.replace(old, new)) for kind, source in SOLUTION]
        return write_notebook(checks_file.with_suffix(".ipynb"), cells)

    return write
