"""Students practise on other inputs than the grader's, and a regrade uses the same ones again."""

import json

import pytest
from typer.testing import CliRunner

from linmod._cli import app
from linmod.grading import checker
from linmod.grading._checks import load_assignment

CHECKS = """from linmod.grading import Assignment, Function
question = Function("q1", "f", reference=abs, inputs=lambda rng: rng.normal())
assignment = Assignment("Own", [question])
"""


@pytest.fixture
def checks(tmp_path):
    (tmp_path / "own.py").write_text(CHECKS)
    return tmp_path / "own.py"


def inputs_of_check(checks):
    seen = []
    exec("check('q1')", {"check": checker(checks), "f": lambda x: seen.append(x) or abs(x)})
    return set(seen)


def test_each_set_up_cell_draws_fresh_inputs(checks):
    first, second = inputs_of_check(checks), inputs_of_check(checks)
    assert len(first) == len(second) == 5
    assert not first & second


@pytest.mark.slow
def test_the_graders_seed_is_private_and_outlasts_an_edit_of_the_checks(checks, tmp_path):
    loaded = load_assignment(checks)
    practised = {x: abs(x) for (x,) in loaded.key(loaded.questions[0], 0).calls}
    (tmp_path / "crammer.py").write_text(f"f = lambda x: {practised}.get(x, 0)\n")

    def grade(*options):
        command = ["grade", checks, tmp_path / "crammer.py", "--out", tmp_path / "marks", *options]
        assert CliRunner().invoke(app, list(map(str, command))).exit_code == 0
        results = json.loads((tmp_path / "marks/results.json").read_text())
        return results["settings"]["seed"], results["students"][0]["marking"]["marks"][0]["score"]

    assert grade() == (loaded.grading_seed, 0)
    checks.write_text(CHECKS + "# edited\n")
    assert load_assignment(checks).grading_seed != loaded.grading_seed
    assert grade() == (loaded.grading_seed, 0)
    assert grade("--seed", 0) == (0, 1)
    assert grade() == (0, 1)
