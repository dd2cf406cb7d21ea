"""`linmod new` and `linmod release`, as an instructor uses them."""

import base64
import json
import zlib
from pathlib import Path

import nbformat
import pytest
from typer.testing import CliRunner

from linmod import LinmodError
from linmod._cli import app
from linmod.grading._checks import Checks
from linmod.grading._handout import handout_cells, handout_path
from linmod.grading._notebook_files import code_of, executed, new_cell, notebook_bytes, read_cells
from linmod.grading._setup_cell import find_setup

CHECKS, SOLUTION, STUDENT = Path("hw/hw.py"), Path("hw/hw.ipynb"), Path("hw/student/hw.ipynb")


def linmod(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def edit(path, old, new):
    text = path.read_text("utf-8")
    assert old in text
    path.write_text(text.replace(old, new), "utf-8")


@pytest.fixture(autouse=True)
def _new_assignment(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert linmod("new", "hw").exit_code == 0


def test_new_never_overwrites():
    CHECKS.write_text("mine")
    with pytest.raises(LinmodError, match="already exists"):
        linmod("new", "hw")
    assert CHECKS.read_text() == "mine"


@pytest.mark.slow
def test_students_get_the_data_and_public_checks_but_no_solution_or_private_check():
    assert "Students can check: q1, q2." in linmod("release", "--execute", SOLUTION).output
    assert "q3: Correct" in SOLUTION.read_text("utf-8")
    assert sorted(path.name for path in STUDENT.parent.iterdir()) == ["hw.csv", "hw.ipynb"]
    notebook = nbformat.read(STUDENT, 4)
    nbformat.validate(notebook)
    assert not any(cell.get("outputs") for cell in notebook.cells)
    carried = zlib.decompress(base64.b64decode(find_setup(code_of(notebook.cells)).public_checks))
    everything = STUDENT.read_text("utf-8") + carried.decode()
    assert "This is the median." in everything
    for secret in ("deviations", "SOLUTION", "ddof", "Rescaling", '"choice"', "hw.py"):
        assert secret not in everything
    with pytest.raises(LinmodError, match="is a student notebook"):
        linmod("release", STUDENT)


@pytest.mark.slow
def test_released_ids_are_kept():
    linmod("release", SOLUTION)
    before = STUDENT.read_bytes()
    edit(CHECKS, '"q2"', '"q9"')
    with pytest.raises(LinmodError, match="q2: it was released asking for `mean_height`"):
        linmod("release", SOLUTION)
    assert STUDENT.read_bytes() == before


@pytest.mark.slow
def test_every_fault_is_named_and_nothing_is_written():
    edit(SOLUTION, "(len(x) - 1)", "len(x)")
    edit(SOLUTION, r"\"b\"  # SOLUTION", r"\"b\"")
    edit(SOLUTION, r"check(\"q2\")", "round(mean_height)")
    edit(CHECKS, ".median()", ".mean()")
    with pytest.raises(LinmodError) as refusal:
        linmod("release", SOLUTION)
    for words in (
        "The solution fails on seed 0: q1",
        "q3: the untouched student notebook earns its marks",
        'no check("q2")',
        "Cell 8 of the untouched student notebook fails",
        "q2: mistake 1 ('This is the median.') passes as a right answer",
    ):
        assert words in str(refusal.value)
    assert sorted(path.name for path in Path("hw").iterdir()) == ["hw.csv", "hw.ipynb", "hw.py"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("inputs=sample,", "inputs=sample, accept=lambda v, x: v > 0,", "cannot be public"),
        ('files=["hw.csv"]', 'files=["gone.csv"]', "'gone.csv' is not beside"),
        ('files=["hw.csv"]', 'files=["hw.py"]', "with its answers"),
        ('files=["hw.csv"]', 'files=["hw.csv", "hw.ipynb"]', "with its answers"),
    ],
)
def test_what_cannot_be_handed_out_is_refused(old, new, words):
    edit(CHECKS, old, new)
    with pytest.raises(LinmodError, match=words):
        linmod("release", SOLUTION)


@pytest.mark.slow
def test_execute_refuses_outputs_that_name_the_machine():
    with pytest.raises(LinmodError, match="cell 1 names a path"):
        executed([new_cell("code", "import warnings; warnings.warn('careful')")], Path())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("url", "line"),
    [
        ('""', "# %pip install --quiet ./linmod-*.whl"),
        ("https://example.org/book  # ours", "# %pip install --quiet git+https://example.org/book"),
    ],
)
def test_the_setup_cell_installs_from_the_configured_repository_only(url, line):
    config = f"repository:\n  # Its address.\n  url: {url}\nother:\n  url: https://example.org/no\n"
    Path("_config.yml").write_text(config)
    checks, solution = Checks("ols", "", (), built_in=True), Path("solutions/ols.ipynb")
    (cell,) = handout_cells([new_cell("code", 'check = checker("ols")')], checks, solution)
    assert cell["source"].splitlines()[-2:] == [line, 'check = checker("ols")']
    assert handout_path(solution, checks) == Path("exercises/ols.ipynb")


@pytest.mark.slow
def test_bytes_do_not_depend_on_the_editor_that_saved_the_notebook():
    original = SOLUTION.read_bytes()
    document = json.loads(original)
    document["metadata"] = {"kernelspec": {"name": "mine"}}
    for cell in document["cells"]:
        cell.update(id="same", metadata={"scrolled": True})
    SOLUTION.write_text(json.dumps(document), "utf-16")
    assert notebook_bytes(read_cells(SOLUTION)) == original
