import os
import subprocess
import sys

import pytest
from typer.testing import CliRunner

from linmod import LinmodError
from linmod._cli import app
from linmod.grading._notebook_files import new_cell, notebook_bytes
from linmod.grading._scaffold import scaffold

SETUP = 'from linmod.grading import checker\ncheck = checker("hw.py")'
RIGHT = [
    "def variance(x):\n    return sum((x - x.mean()) ** 2) / (len(x) - 1)",
    "import pandas as pd\nmean_height = pd.read_csv('hw.csv').height.mean()",
    "unit = 'b'",
]


@pytest.fixture
def folder(tmp_path):
    return scaffold(tmp_path / "hw")[0].parent


def save(folder, cells):
    path = folder / "mine.ipynb"
    path.write_bytes(notebook_bytes([new_cell("code", cell) for cell in cells]))
    return str(path)


def check(*arguments):
    return CliRunner().invoke(app, ["check", *arguments], catch_exceptions=False)


def test_full_marks_exit_with_zero_despite_a_failing_spare_cell(folder):
    result = check(save(folder, [SETUP, "1 / 0", *RIGHT]))
    assert "cell 2: ZeroDivisionError" in result.output
    assert "Score: 4 of 4" in result.output
    assert result.exit_code == 0


@pytest.mark.slow
def test_a_missing_answer_shows_the_error_of_its_cell(folder):
    cells = [SETUP, "def variance(x)\n    return 1", "import pandsa as pd"]
    cells += ["mean_height = pd.read_csv('hw.csv')", "unit = 'b'"]
    result = check(save(folder, cells))
    assert "Cell 2 should define `variance`" in result.output
    assert "def variance(x)\n" in result.output
    assert "Cell 3 should define pd" in result.output
    assert "Score: 1 of 4" in result.output
    assert result.exit_code == 1


@pytest.mark.slow
def test_an_endless_answer_costs_only_its_own_points(folder):
    cells = [SETUP, "def variance(x):\n    while True: pass", *RIGHT[1:]]
    result = check(save(folder, cells), "--timeout", "2")
    assert "q1: Did not finish" in result.output
    assert "Score: 2 of 4" in result.output


@pytest.mark.slow
def test_without_a_setup_cell_the_option_names_the_assignment(folder):
    path = save(folder, ['# check = checker("hw.py")', *RIGHT])
    with pytest.raises(LinmodError, match="--assignment"):
        check(path)
    assert check(path, "--assignment", str(folder / "hw.py")).exit_code == 0


def test_bad_input_is_one_plain_line_even_on_a_narrow_code_page(tmp_path):
    command = [sys.executable, "-c", "from linmod._cli import main; main()", "check", "σ.ipynb"]
    environment = {**os.environ, "PYTHONIOENCODING": "cp1252"}
    result = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True)
    assert result.returncode == 2
    assert result.stderr.startswith(b"Error: The file")
    assert len(result.stderr.splitlines()) == 1
