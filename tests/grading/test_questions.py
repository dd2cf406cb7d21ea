import subprocess
import sys

import pytest

from linmod import LinmodError
from linmod.grading import Assignment, Choice, Function, Mistake, Simulation, Value, checker

ONE = Value("q1", "x", reference=1)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Value("=1", "x", reference=1), "an id starts"),
        (lambda: Value("score", "x", reference=1), "column of grades.csv"),
        (lambda: Value("q", "lambda", reference=1), "cannot be the name"),
        (lambda: Value("q", "x", reference=1, points=-1), "points="),
        (lambda: Value("q", "x", reference=1, rtol=-1), "rtol="),
        (lambda: Value("q", "x", reference=1, forbid="linmod"), "forbid="),
        (lambda: Value("q", "x", reference=1, mistakes=[(2, "No.")]), "list of Mistake"),
        (lambda: Mistake("No.", 2), "second argument"),
        (lambda: Function("q", "f", reference=1, inputs=abs), "must be functions"),
        (lambda: Function("q", "f", reference=abs, inputs=abs, trials=1), "pasted output"),
        (lambda: Function("q", "f", reference=abs, inputs=abs, edge_cases=[1]), "edge_cases="),
        (lambda: Simulation("q", "x", reference=1, within=0), "within="),
        (lambda: Choice("q", "x", correct="A", hints={"b": "No."}), "lower-case"),
        (lambda: Choice("q", "x", correct="a", hints={"a": "No."}), "wrong options only"),
        (lambda: Assignment("T", []), "list of Function"),
        (lambda: Assignment("T", [ONE, ONE]), "share the id 'q1'"),
        (lambda: Assignment("T", [ONE, Value("q2", "x", reference=1)]), "share the name 'x'"),
        (lambda: Assignment("T", [ONE], files=["../data.csv"]), "inside the folder"),
        (lambda: Assignment("T", [ONE], files=["C:/data.csv"]), "inside the folder"),
        (lambda: checker("no-such-thing"), "There is no assignment 'no-such-thing'"),
        (lambda: checker("missing.py"), "There is no checks file"),
        (lambda: checker("hw", public_checks="AAAA"), "damaged"),
    ],
)
def test_bad_definitions_name_the_cause(make, words):
    with pytest.raises(LinmodError, match=words):
        make()


@pytest.mark.parametrize(
    ("text", "words"),
    [("x = 1", "must define `assignment"), ("\n1 / 0", "at line 2"), ("def", "SyntaxError")],
)
def test_a_broken_checks_file_names_the_cause(tmp_path, text, words):
    (tmp_path / "hw.py").write_text(text)
    with pytest.raises(LinmodError, match=words):
        checker(tmp_path / "hw.py")


def test_importing_the_kit_loads_no_checks():
    code = "import sys, linmod.grading, linmod.assignments; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "linmod.assignments" in loaded
    assert [name for name in loaded if name.startswith("linmod.assignments.")] == []
