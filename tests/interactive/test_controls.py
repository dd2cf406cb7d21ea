import numpy as np
import pytest

import linmod as lm
from linmod.interactive import choice, slider


def test_a_grid_reads_cleanly_and_its_start_is_found_despite_rounding():
    grid = np.arange(-0.3, 0.31, 0.1)
    control = slider(grid, label="ρ", start=0.1)
    assert control.texts == ("−0.3", "−0.2", "−0.1", "0", "0.1", "0.2", "0.3")
    assert control.start == 4
    assert slider(grid, label="ρ", start=0).start == 3


def test_tiny_values_on_a_log_scale_are_not_zero():
    control = slider([1e-16, 1e-15, 1.0], label="ε", start=1e-15)
    assert (control.texts, control.start) == (("1e-16", "1e-15", "1"), 1)


def test_values_are_written_by_a_template_or_a_function():
    assert slider([0.1, 0.25], label="Share", format="{:.0%}").texts == ("10%", "25%")
    assert slider([1, 2], label="n", format=lambda k: str(10**k)).texts == ("10", "100")


def test_a_choice_passes_values_and_shows_names():
    control = choice({"mean": np.mean, "median": np.median}, label="Centre", start="median")
    assert control.texts == ("mean", "median")
    assert control.values[control.start] is np.median


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: slider([1], label="n"), "at least two"),
        (lambda: slider([1, 2], label=" "), "needs a label"),
        (lambda: slider([1, 2], label="n", start=3), "start=3 is not among"),
        (lambda: slider([1.01, 1.02], label="n", format="{:.1f}"), "read alike"),
        (lambda: choice(["a", "b"], label="n", start="c"), "start='c' is not among"),
    ],
)
def test_bad_controls_are_refused(make, message):
    with pytest.raises(lm.LinmodError, match=message):
        make()
