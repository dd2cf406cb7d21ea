"""A small assignment with a number, a written answer and a plot."""

import csv
import json
import threading

import pytest

from linmod.grading._checks import load_assignment
from linmod.grading._course import batch
from linmod.grading._course.by_hand.desk import Desk
from linmod.grading._course.by_hand.server import MarkingServer
from linmod.grading._notebook_files import new_cell, notebook_bytes
from linmod.grading._runner import Runner
from linmod.grading._written import answer_cell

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


PLOT = (
    "residual_plot, ax = plt.subplots()\n"
    "ax.scatter(range(30), [i * (-1)**i for i in range(30)])\n"
    "ax.set(xlabel='Fitted value', ylabel='Residual')\nplt.tight_layout()\nplt.show()"
)


class Course:
    """A class on Canvas that hands in, is graded, and is marked. Students go by their ids."""

    def __init__(self, folder, runner):
        self.folder, self.out, self.runs = folder, folder / "marks", 0
        self._runner, self._ids = runner, set()
        (folder / "in").mkdir()

    def hand_in(self, id, text="It fans out.", *, slope=2.5, plot=PLOT, label=None):
        label = answer_cell("q2") if label is None else label
        cells = [
            SOLUTION[0],
            ("code", f"slope = {slope}"),
            SOLUTION[2],
            ("markdown", "Why does the response need a logarithm?"),
            ("markdown", f"{label}\n{text}"),
            SOLUTION[4],
            ("code", plot),
            SOLUTION[6],
        ]
        stored = {"cells": [{"cell_type": kind, "source": source} for kind, source in cells]}
        (self.folder / f"in/surname{id}_{id}_9_fans.ipynb").write_text(json.dumps(stored))
        self._ids.add(id)

    def grade(self):
        rows = "".join(f"Surname{id},{id},\n" for id in sorted(self._ids))
        (self.folder / "book.csv").write_text(f"Student,ID,fans (9)\nPoints Possible,,7\n{rows}")
        options = batch.Options(jobs=1, gradebook=self.folder / "book.csv")
        checks = load_assignment(self.folder / "fans.py")
        return batch.grade_class(checks, [self.folder / "in"], self.out, options)

    def rows(self, name):
        with (self.out / name).open(encoding="utf-8", newline="") as stream:
            return list(csv.DictReader(stream))

    def uploaded(self):
        return {int(row["ID"]): row["fans (9)"] for row in self.rows("gradebook.csv")[1:]}

    def tick(self, question, items, *, text=None, comment=""):
        """Tick the items with these words for everyone, or for those who wrote `text`."""
        desk = Desk(self.out)
        state = desk.state()
        (asked,) = (one for one in state["questions"] if one["id"] == question)
        ids = {item["text"]: item["id"] for item in asked["rubric"]}
        step = {"question": question, "items": [ids[item] for item in items], "comment": comment}
        for answer in asked["answers"]:
            if text in (None, answer["text"]):
                who = {"handles": [answer["handle"]], "digest": answer["digest"]}
                state = desk.save(step | who | {"revision": state["revision"]})

    # What `grade_class` asks of a runner.
    confinement = property(lambda self: self._runner.confinement)

    def __enter__(self):
        return self

    def close(self):
        pass

    def run(self, *arguments, **options):
        self.runs += 1
        return self._runner.run(*arguments, **options)


@pytest.fixture(scope="module")
def runner():
    with Runner() as runner:
        yield runner


@pytest.fixture
def course(tmp_path, checks_file, runner, monkeypatch):
    course = Course(tmp_path, runner)
    monkeypatch.setattr(batch, "Runner", lambda *_, **__: course)
    return course


@pytest.fixture
def serve():
    servers = []

    def start(folder):
        servers.append(server := MarkingServer(folder))
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        return server

    yield start
    for server in servers:
        server.shutdown()
        server.server_close()
