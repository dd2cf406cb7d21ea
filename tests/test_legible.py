"""Printing to a stream that lacks Greek, as a pipe or a file on Windows does."""

import ast
import io
import os
import runpy
import subprocess
import sys
from contextlib import redirect_stdout, suppress
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import linmod as lm
from linmod import _legible
from linmod._display import Report
from linmod._errors import warn
from linmod.grading import checker

ENCODINGS = ["cp1252", "ascii", "cp437", "cp932"]
CHECKS = """from linmod.grading import Assignment, Mistake, Value
asked = Value("q1", "spread", public=True, reference=2, mistakes=[Mistake(4, "That is σ².")])
assignment = Assignment("Greek", [asked])
"""


def printed(encoding, action):
    stream = io.TextIOWrapper(io.BytesIO(), encoding, newline="\n", write_through=True)
    with redirect_stdout(stream):
        action()
    return stream.buffer.getvalue().decode(encoding)


@pytest.mark.parametrize(
    ("text", "in_ascii", "in_cp1252"),
    [
        ("adjusted R²", "adjusted R^2", "adjusted R²"),
        ("σ̂² ≥ −1", "sigma_hat^2 >= -1", "sigma_hat² >= -1"),
        ("(XᵀΩ⁻¹X)⁻¹", "(X'Omega^-1X)^-1", "(X'Omega^-1X)^-1"),
        ("λΣxᵢⱼ", "lambda Sigma x_ij", "lambda Sigma x_ij"),
        ("José 李", "Jose \\u674e", "José \\u674e"),
    ],
)
def test_symbols_are_spelt_out_only_where_they_must_be(text, in_ascii, in_cp1252):
    for encoding, expected in {"ascii": in_ascii, "cp1252": in_cp1252, "utf-8": text}.items():
        assert printed(encoding, lambda: print(_legible.legible(text), end="")) == expected


@given(st.text(st.characters()), st.sampled_from([*ENCODINGS, "utf-8"]))
def test_any_text_can_be_printed_and_keeps_its_ascii(text, encoding):
    shown = iter(printed(encoding, lambda: print(_legible.legible(text))))
    assert all(character in shown for character in text if character.isascii())


def test_a_windows_console_gets_text_that_can_be_saved_too(monkeypatch):
    monkeypatch.setattr(_legible, "_file_encoding", lambda: "cp1252")
    assert printed("utf-8", lambda: print(Report("χ² of 李"))) == "chi² of 李\n"


def test_columns_stay_aligned_and_html_keeps_its_symbols():
    report = Report("Fit", pd.DataFrame({"χ²": [1, 2], "n": [3, 4]}, index=["σ", "x"]))
    table = printed("ascii", lambda: print(report)).splitlines()[2:]
    assert table == ["       chi^2  n", "sigma      1  3", "x          2  4"]
    assert "χ²" in report._repr_html_()


@pytest.fixture(scope="module")
def results():
    make = runpy.run_path(Path(__file__).parent / "pickles/make.py")
    data = make["table"]()
    fits = make["fits"](data).values()
    tables = [table for fit in fits for table in (fit.tidy(), fit.glance())]
    described = [lm.datasets.describe(name) for name in lm.datasets.names()]
    return [*fits, *tables, *make["other_results"](data).values(), *described]


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_every_kind_of_result_prints_legibly(results, encoding):
    text = printed(encoding, lambda: print(*results))
    assert "sigma" in text
    assert "\\" not in text


def test_errors_and_warnings_print_legibly():
    assert printed("ascii", lambda: print(lm.LinmodError("λ < 0"))) == "lambda < 0\n"
    with pytest.warns(lm.LinmodWarning, match="^rho is 1$"):
        printed("cp1252", lambda: warn("ρ is 1"))


def test_every_hint_of_the_book_has_a_spelling():
    for path in Path(lm.__file__).parent.glob("assignments/*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Constant) and isinstance(text := node.value, str):
                spelt = text.encode("ascii", "linmod.spell")
                assert spelt.count(b"\\") == text.count("\\"), text


def test_a_verdict_prints_in_a_script(tmp_path, monkeypatch):
    monkeypatch.delitem(sys.modules, "IPython", raising=False)
    checks = tmp_path / "greek.py"
    checks.write_text(CHECKS, "utf-8")

    def answer():
        with suppress(AssertionError):
            exec("spread = 4; check('q1')", {"check": checker(checks)})

    assert "That is sigma^2." in printed("ascii", answer)


@pytest.mark.slow
def test_the_command_spells_symbols_out(tmp_path):
    command = [sys.executable, "-c", "from linmod._cli import main; main()", "check", "σ.ipynb"]
    variables = os.environ | {"PYTHONIOENCODING": "cp1252"}
    done = subprocess.run(command, cwd=tmp_path, env=variables, capture_output=True)
    assert b"sigma.ipynb" in done.stderr
