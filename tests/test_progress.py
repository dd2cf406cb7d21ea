import pytest

import linmod as lm
from linmod import _progress

CEMENT = lm.datasets.load("cement")
FORMULA = "y ~ x1 + x2 + x3 + x4"
WORK = {
    "Simulating": lambda: lm.simulate(range(500), [1, 2], reps=5000, seed=0).coef,
    "Resampling": lambda: lm.bootstrap(lm.ols(FORMULA, CEMENT), method="wild", seed=0).draws,
    "Cross-validating": lambda: lm.lasso(FORMULA, CEMENT, seed=0).cv,
    "Searching subsets": lambda: lm.best_subsets(FORMULA, CEMENT),
    "Stepping": lambda: lm.stepwise(FORMULA, CEMENT).trace,
}


@pytest.mark.parametrize("description", WORK)
@pytest.mark.parametrize("terminal", ["1", "0"])
def test_only_long_work_in_a_terminal_shows_a_bar(description, terminal, monkeypatch, capsys):
    monkeypatch.setattr("rich.console.Console.is_terminal", terminal == "1")
    monkeypatch.setenv("TERM", "xterm")
    quick = WORK[description]()
    assert capsys.readouterr() == ("", "")
    monkeypatch.setattr(_progress, "QUIET_SECONDS", -1)
    assert WORK[description]().equals(quick)
    assert (description in capsys.readouterr().err) == (terminal == "1")
