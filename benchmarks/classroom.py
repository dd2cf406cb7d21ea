"""A generated class for the `ols` assignment, as Canvas would deliver it, with its right marks.

python benchmarks/classroom.py FOLDER 300
"""

import json
import random
import re
import sys
import zipfile
from pathlib import Path

from linmod import _material
from linmod.grading._checks import load_assignment

SOLVE = "np.linalg.solve(X.T @ X, X.T @ y)"
SUMMARY = f"""def fit_summary(X, y):
    rss = np.sum((y - X @ {SOLVE}) ** 2)
    return np.sqrt(rss / (len(y) - %s)), 1 - rss / (len(y) * y.var())"""
SLOPES = """short = lm.ols("price ~ bedrooms", houses).coef["bedrooms"]
long = lm.ols("price ~ bedrooms + lotsize%s", houses).coef["bedrooms"]
bedroom_slopes = short, long"""
SIMULATION = """rng = np.random.default_rng()
slopes = []
for _ in range(2000):
    x, v, error = rng.normal(size=(3, 100))
    z = %s * x + v
    y = 2 + x - 3 * z + error
    X = np.column_stack([np.ones(100), x, z])
    short = np.linalg.solve(X[:, :2].T @ X[:, :2], X[:, :2].T @ y)
    slopes.append([short[1], np.linalg.solve(X.T @ X, X.T @ y)[1]])
mean_slopes = np.mean(slopes, axis=0)"""

# For each name, a right answer and then wrong ones.
ANSWERS = {
    "design": [
        "def design(x, z):\n    return np.c_[x**0, x, x * x, np.log(z)]",
        "def design(x, z):\n    return np.c_[x, x * x, np.log(z)]",
        "def design(x, z):\n    return np.array([x**0, x, x * x, np.log(z)])",
        "def design(x, z):\n    return np.c_[x**0, x, x ^ 2, np.log(z)]",
    ],
    "linear_models": ['linear_models = "A, D"', 'linear_models = "abd"', 'linear_models = "a"'],
    "rss_gradient": [
        "def rss_gradient(X, y, b):\n    return 2 * (X.T @ X @ b - X.T @ y)",
        "def rss_gradient(X, y, b):\n    return 2 * X.T @ (y - X @ b)",
        "def rss_gradient(X, y, b)\n    return 2 * X.T @ (X @ b - y)",
    ],
    "least_squares": [
        "def least_squares(X, y):\n    return np.linalg.inv(X.T @ X) @ X.T @ y",
        "def least_squares(X, y):\n    return np.linalg.lstsq(X, y)[0]",
        f"def least_squares(X, y):\n    print({SOLVE})",
        "def least_squares(X, y):\n    return np.linalg.inv(X.T * X) * X.T * y",
    ],
    "fit_summary": [SUMMARY % "X.shape[1]", SUMMARY % "1", SUMMARY % "X.shape[1] - 1"],
    "bedroom_slopes": [SLOPES % " + bathrooms + stories", SLOPES % "", SLOPES % " + bathroom"],
    "bedroom_meaning": ['bedroom_meaning = "c"', 'bedroom_meaning = "a"', "bedroom_meaning = c"],
    "mean_slopes": [SIMULATION % "0.5", SIMULATION % "0"],
    "drop_last": [
        "def drop_last(X, b):\n    return np.linalg.lstsq(X[:, :-1], X @ b)[0]",
        "def drop_last(X, b):\n    return b[:-1]",
    ],
    "another_minimizer": [
        "def another_minimizer(X, y, b):\n    return b + np.linalg.svd(X)[2][-1]",
        "def another_minimizer(X, y, b):\n    return b + 1",
    ],
}
# Cells that cost no marks, with the share of students who add each.
ASIDES = {
    "%matplotlib inline\nimport matplotlib.pyplot as plt\nplt.plot([1, 2], 'o'); plt.show()": 0.1,
    "!pip install seaborn": 0.05,
    "from google.colab import drive": 0.02,
    "name = input('Your name: ')": 0.02,
    "for i in range(50_000): print(i)": 0.02,
    "import os; os._exit(0)": 0.01,
}
NAMES = ["student", "étudiante", "学生", "o'pupil", "=learner"]


def write_class(folder: Path, size: int, seed: int = 0, loops: int = 0) -> dict[int, float | None]:
    """Write submissions.zip and gradebook.csv, and return the score that each id should get.

    None stands for an unreadable or missing submission. The first `loops` students add an endless
    loop, which costs the grader its whole time limit.
    """
    rng = random.Random(seed)
    points = {question.name: question.points for question in load_assignment("ols").questions}
    blank = (_material.folder("exercises") / "ols.ipynb").read_text("utf-8")
    expected: dict[int, float | None] = {}
    rows = ["Student,ID,SIS User ID,SIS Login ID,Section,OLS (7001)", "Points Possible,,,,,100"]
    folder.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(folder / "submissions.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for number in range(size + size // 50):
            id, name = 1000 + number, f"{rng.choices(NAMES, [40, 2, 2, 1, 1])[0]}{number:04}"
            rows.append(f'"Test, {name}",{id},S{id},login{id},A,')
            expected[id] = None
            if number >= size:
                continue
            cells, score = _attempt(blank, points, rng)
            cells += [_cell(f"# {name}"), *[_cell("while True: pass")] * (number < loops)]
            prefix = f"{name}{'_LATE' * (rng.random() < 0.06)}_{id}"
            tried_before = rng.random() < 0.04
            file, content, is_readable = _saved(cells, rng)
            # In Canvas a later file of another kind goes with a notebook, and does not replace it.
            if tried_before and ".ipynb" in file:
                archive.writestr(f"{prefix}_{10 * id}_ols.ipynb", blank)
            archive.writestr(f"{prefix}_{10 * id + 1}_{file}", content)
            expected[id] = score if is_readable else None
    (folder / "gradebook.csv").write_text("\n".join(rows) + "\n", "utf-8")
    return expected


def _cell(source: str, kind: str = "code") -> dict[str, str]:
    return {"cell_type": kind, "source": source}


def _attempt(
    blank: str, points: dict[str, float], rng: random.Random
) -> tuple[list[dict[str, str]], float]:
    skill, score, cells = rng.betavariate(4, 1.5), 0.0, []
    for stored in json.loads(blank)["cells"]:
        cell = _cell("".join(stored["source"]), stored["cell_type"])
        asked = re.match(r"(?:def )?(\w+)(?:\(| = )", cell["source"])
        if asked and asked[1] in ANSWERS:
            right, *wrong = ANSWERS[asked[1]]
            if rng.random() < skill:
                cell, score = _cell(right), score + points[asked[1]]
            elif rng.random() < 0.7:
                cell = _cell(rng.choice(wrong))
            elif rng.random() < 0.1:
                cell = _cell(right, "markdown")
        cells.append(cell)
    for aside, share in ASIDES.items():
        if rng.random() < share:
            cells.insert(rng.randrange(len(cells)), _cell(aside))
    return cells, score


def _saved(cells: list[dict[str, str]], rng: random.Random) -> tuple[str, str, bool]:
    """The file's name and content, and whether it can be graded."""
    text = json.dumps({"cells": cells, "nbformat": 4}, indent=1, ensure_ascii=False)
    script = "".join(f"# %%\n{cell['source']}\n" for cell in cells if cell["cell_type"] == "code")
    odd = [
        ("ols.ipynb.json", text, True),
        ("Copy of ols (1).ipynb", "\ufeff" + text, True),
        ("ols.py", script, True),
        ("ols.ipynb", text[: len(text) // 2], False),
        ("ols.ipynb", "<<<<<<< HEAD\n" + text, False),
        ("ols.ipynb", "", False),
        ("ols.html", "<!doctype html><html></html>", False),
        ("ols.pdf", "%PDF-1.7", False),
    ]
    return rng.choice(odd) if rng.random() < 0.05 else ("ols.ipynb", text, True)


if __name__ == "__main__":
    write_class(Path(sys.argv[1]), int(sys.argv[2]))
