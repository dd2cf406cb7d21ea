import sys

import pytest

from linmod.grading._runner import Limits, Request, Runner

LIMITS = Limits(cell_seconds=2, memory_mb=200, disk_mb=5, processes=12)
REQUESTS = [Request("q1", "a"), Request("q2", "f", calls=[(1,), (2,), (3,)])]


@pytest.fixture(scope="session")
def private(tmp_path_factory):
    """An instructor's folder, which the runners are told to hide."""
    folder = tmp_path_factory.mktemp("instructor")
    for name in ("checks.py", "classmate.ipynb", "grades.csv"):
        (folder / name).write_text("secret = 42")
    return folder


@pytest.fixture(scope="session")
def runner(private):
    with Runner(LIMITS, hidden=[private]) as runner:
        yield runner


@pytest.fixture(scope="session")
def run(runner):
    """Run cells, and ask for the value `a` (q1) and for `f` of 1, 2 and 3 (q2)."""

    def run(*cells, on=runner, **options):
        return on.run(cells, REQUESTS, **options)

    return run


@pytest.fixture
def linux():
    if sys.platform != "linux":
        pytest.skip("these limits exist only on Linux")
