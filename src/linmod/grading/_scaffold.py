"""The small working assignment that an instructor starts from."""

from __future__ import annotations

import re
from pathlib import Path

from linmod._errors import LinmodError
from linmod.grading._notebook_files import new_cell, notebook_bytes, write_file

_CHECKS = '''\
"""The checks of NAME. They hold the answers, so keep this file from students."""

from pathlib import Path

import numpy as np
import pandas as pd

from linmod.grading import Assignment, Choice, Function, Mistake, Value


def sample(rng):
    return (rng.normal(5, 2, size=rng.integers(5, 30)),)


def heights():
    return pd.read_csv(Path(__file__).parent / "NAME.csv")["height"]


assignment = Assignment(
    "Centre and spread",
    [
        Function(
            "q1",
            "variance",
            points=2,
            public=True,
            reference=lambda x: np.var(x, ddof=1),
            inputs=sample,
            edge_cases={"two values": (np.array([1.0, 4.0]),)},
            forbid=["numpy.var", "numpy.std", "numpy.cov", "statistics"],
            mistakes=[
                Mistake(np.var, "This divides by n. Estimating the mean used a degree of freedom."),
                Mistake(lambda x: np.std(x, ddof=1), "This is the standard deviation."),
            ],
        ),
        Value(
            "q2",
            "mean_height",
            public=True,
            reference=lambda: heights().mean(),
            mistakes=[Mistake(lambda: heights().median(), "This is the median.")],
        ),
        Choice(
            "q3",
            "unit",
            correct="b",
            hints={"a": "The deviations are squared.", "c": "Rescaling the data rescales it."},
        ),
    ],
    files=["NAME.csv"],
)
'''
_DATA = "plant,height\n1,12.5\n2,14.1\n3,9.8\n4,21.3\n5,13.0\n"
_CELLS = [
    (
        "markdown",
        "# Centre and spread\n\nReplace each `...` with your answer, then run the `check` cell "
        "below it.",
    ),
    (
        "code",
        "import numpy as np\nimport pandas as pd\n\nfrom linmod.grading import checker\n\n"
        'check = checker("NAME.py")',
    ),
    (
        "markdown",
        "## 1. The sample variance (2 points)\n\nWrite `variance(x)`, the unbiased estimate of the "
        "variance from an array, without `np.var`, `np.std` or `np.cov`.",
    ),
    (
        "code",
        "def variance(x):\n    # BEGIN SOLUTION\n    deviations = x - np.mean(x)\n"
        "    return deviations @ deviations / (len(x) - 1)\n    # END SOLUTION",
    ),
    ("code", 'check("q1")'),
    (
        "markdown",
        "## 2. The mean height (1 point)\n\nThe file `NAME.csv` holds the made-up heights of five "
        "plants, in cm. Set `mean_height` to their mean.",
    ),
    (
        "code",
        'plants = pd.read_csv("NAME.csv")\nmean_height = plants["height"].mean()  # SOLUTION',
    ),
    ("code", 'check("q2")'),
    (
        "markdown",
        "## 3. Units (1 point)\n\nWhat is the unit of the variance of these heights? Set `unit` to "
        'a letter, such as `"a"`.\n\n- **a.** cm\n- **b.** cm²\n- **c.** It has none.',
    ),
    ("code", 'unit = "b"  # SOLUTION'),
    ("code", 'check("q3")'),
]


def scaffold(folder: Path) -> list[Path]:
    """Write a checks file, a solution and a data file named after `folder`; never overwrites."""
    return write_start(folder, _CHECKS, _CELLS, _DATA)


def write_start(
    folder: Path, checks: str, sources: list[tuple[str, str]], data: str = ""
) -> list[Path]:
    name = folder.name
    if not re.fullmatch(r"\w[\w.-]*", name):
        raise LinmodError(f"Name the assignment with letters, digits, - and _; got {name!r}.")
    cells = [new_cell(kind, source.replace("NAME", name)) for kind, source in sources]
    contents = {
        folder / f"{name}.py": checks.replace("NAME", name).encode(),
        folder / f"{name}.ipynb": notebook_bytes(cells),
        **({folder / f"{name}.csv": data.encode()} if data else {}),
    }
    if existing := [path for path in contents if path.exists()]:
        raise LinmodError(f"{existing[0]} already exists, so nothing was written.")
    for path, content in contents.items():
        write_file(path, content)
    return list(contents)
