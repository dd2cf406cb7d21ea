import os
import re
import subprocess
import sys

import pytest

from linmod.grading._runner import Runner


@pytest.fixture(scope="session")
def notebook_runner():
    with Runner() as runner:
        yield runner


@pytest.fixture(scope="session")
def nbval_lax():
    """Runs a notebook under nbval; gives its failures by code cell (from 0) and the pass count."""

    def run(notebook):
        options = ["-p", "nbval.plugin", "--nbval-lax", "--nbval-current-env", "--color=no"]
        options.append("-rN")  # where CI is set, the summary would repeat each failure whole
        output = subprocess.run(
            [sys.executable, "-m", "pytest", *options, notebook.name],
            cwd=notebook.parent,
            env={**os.environ, "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"},
            capture_output=True,
            encoding="utf-8",
        ).stdout
        failures = re.findall(r"(?s)\nCell (\d+): .*?\nTraceback:\n+(.*?)\n+(?=___|===)", output)
        passed = re.search(r"(\d+) passed", output)
        assert passed, output
        return {int(cell): text for cell, text in failures}, int(passed[1])

    return run
