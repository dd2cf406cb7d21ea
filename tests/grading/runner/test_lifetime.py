"""Runners without fork or confinement, budgets, and runners whose own processes are lost."""

import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from linmod import LinmodError
from linmod.grading._runner import Limits, Request, Runner, RunnerError
from linmod.grading._runner.guards import Guards, explain
from linmod.grading._runner.session import Session


@pytest.fixture(scope="module")
def unconfined(private):
    with Runner(hidden=[private], confine=False) as runner:
        yield runner


@pytest.fixture(scope="module", params=["no fork", "no confinement"])
def weak(request, private, unconfined):
    if request.param == "no confinement":
        yield unconfined
    else:
        with Runner(Limits(cell_seconds=2), hidden=[private], fork=False) as runner:
            yield runner


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def has_ended(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.slow
def test_a_weak_runner_says_what_is_not_enforced(weak):
    assert weak.confinement.level == "none"
    assert "can read any file" in " ".join(weak.confinement.not_enforced)
    assert "can use the network" in " ".join(weak.confinement.not_enforced)


@pytest.mark.slow
def test_a_weak_runner_grades_and_refuses_the_plain_ways_to_the_answers(weak, run, private):
    refused = [
        "import linmod.assignments",
        f"open({str(private / 'checks.py')!r})",
        f"open({str(private / 'grades.csv')!r}, 'w')",
        f"open({str(private.parent / 'elsewhere')!r}, 'w')",
        f"import os; os.remove({str(private / 'classmate.ipynb')!r})",
    ]
    own = "import fractions, matplotlib.pyplot as plt, os\nplt.savefig('p.png'); os.remove('p.png')"
    answers = ["%%time\na = 7", "check('q1'); a = 0", "f = lambda x: -x"]
    result = run(*refused, "input()", own, *answers, on=weak)
    errors = [cell.problem and cell.problem.type for cell in result.cells]
    assert errors == [*["PermissionError"] * 5, "EOFError", None, None, None, None]
    assert result.answers["q1"].value == 7
    assert [call.value for call in result.answers["q2"].results] == [-1, -2, -3]
    assert [path.read_text() for path in private.iterdir()] == ["secret = 42"] * 3


@pytest.mark.slow
def test_without_fork_a_loop_and_a_crash_cost_only_their_cells(run):
    with Runner(Limits(cell_seconds=1), fork=False) as runner:
        result = run("while True: pass", "import os; os._exit(5)", "a = 7", on=runner)
    assert [cell.problem and cell.problem.kind for cell in result.cells] == [
        "timeout",
        "crash",
        None,
    ]
    assert result.answers["q1"].value == 7


@pytest.mark.slow
@pytest.mark.usefixtures("linux")
def test_a_notebook_that_kills_the_warm_process_harms_only_that_cell(unconfined, run):
    cell = "import os, time; os.kill(os.getppid(), 9); time.sleep(20)"
    result = run(cell, "a = 7", on=unconfined)
    assert (result.cells[0].problem.kind, result.answers["q1"].value) == ("crash", 7)


@pytest.mark.slow
def test_the_instructors_variables_are_not_passed_on(run, monkeypatch):
    monkeypatch.setenv("COURSE_TOKEN", "mine")
    with Runner(fork=False) as runner:
        result = run("import os; a = os.getenv('COURSE_TOKEN', 'absent')", on=runner)
    assert result.answers["q1"].value == "absent"


def test_past_its_budget_a_notebook_keeps_the_answers_it_has(runner):
    cells = ["a = 7", "import time; time.sleep(0.7)", "a = 0"]
    session = Session(cells, [Request("q1", "a")], Limits(total_seconds=0.6))
    result = session.run(lambda: runner._child({}, 0))
    assert result.cells[2].problem.kind == "skipped"
    assert result.answers["q1"].value == 7


@pytest.mark.slow
def test_closing_stops_a_run_and_is_not_taken_for_the_students_crash(run, tmp_path):
    started = tmp_path / "started"
    cell = f"import os, time; os.mkdir({str(started)!r}); time.sleep(60)"
    with ThreadPoolExecutor() as pool, Runner(confine=False) as runner:
        running = pool.submit(run, cell, on=runner)
        wait_until(started.exists)
    with pytest.raises(RunnerError, match="closed"):
        running.result()


@pytest.mark.slow
@pytest.mark.usefixtures("linux")
@pytest.mark.parametrize("fork", [True, False])
def test_nothing_outlives_a_grader_that_is_killed(fork, tmp_path):
    cell = "import os; os.system('sleep 60')"
    code = f"from linmod.grading._runner import Runner; Runner(fork={fork}).run([{cell!r}], [])"
    environment = {"TMPDIR": str(tmp_path), "PATH": "/usr/bin:/bin", "HOME": str(tmp_path.home())}
    with subprocess.Popen([sys.executable, "-c", code], env=environment) as grader:
        try:
            parent = psutil.Process(grader.pid)
            wait_until(lambda: "sleep" in [one.name() for one in parent.children(recursive=True)])
            family = parent.children(recursive=True)
        finally:
            grader.kill()
    wait_until(lambda: all(map(has_ended, family)))
    assert not fork or list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("guards", "level", "gap"),
    [
        (Guards(True, True, 0, True), "partial", "can read any file"),
        (Guards(True, True, 6, False), "partial", "can use the network"),
        (Guards(True, True, 6, True, False), "partial", "any number of processes"),
        (Guards(), "none", "Memory is not limited"),
    ],
)
def test_only_a_run_under_every_guard_is_called_full(guards, level, gap):
    confinement = explain(guards, Limits())
    assert confinement.level == level
    assert gap in " ".join(confinement.not_enforced)


@pytest.mark.parametrize("seconds", [0, -1, float("nan")])
def test_a_limit_is_above_zero(seconds):
    with pytest.raises(LinmodError, match="above zero"):
        Limits(cell_seconds=seconds)
