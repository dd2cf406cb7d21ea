import numpy as np
import pytest
from scipy import optimize

import linmod as lm

TREES = lm.datasets.load("trees")
PRESTIGE = lm.datasets.load("prestige")
FIT = lm.ols("Volume ~ Girth + Height", TREES)


def test_weighted_box_tidwell_is_nonlinear_least_squares():
    def curve(x, a, b, power):
        return a + b * x**power

    data = lm.datasets.load("cars")
    best, cov = optimize.curve_fit(
        curve, data["speed"], data["dist"], [0, 1, 1.5], sigma=data["speed"], xtol=1e-13, ftol=1e-13
    )
    for unit in (1, 1e9):
        scaled = data.assign(speed=unit * data["speed"])
        result = lm.box_tidwell("dist ~ speed", scaled, weights=1 / data["speed"] ** 2)
        assert result.powers["speed"] == pytest.approx(best[2], rel=1e-5)
        assert result.se["speed"] == pytest.approx(cov[2, 2] ** 0.5, rel=1e-4)


def test_box_tidwell_leaves_categories_alone():
    result = lm.box_tidwell("prestige ~ type + income + I(women > 50)", PRESTIGE)
    assert list(result.powers.index) == ["income"]


def test_box_tidwell_says_when_no_power_is_best():
    y = np.r_[0.1, 0, 0.1, 0, 0.1, 0, -0.1, 9]
    with pytest.warns(lm.LinmodWarning, match="did not converge"):
        assert "did not converge" in repr(lm.box_tidwell(np.arange(1, 9), y))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: lm.box_tidwell(FIT, TREES), "not a fit"),
        (lambda: lm.box_tidwell("prestige ~ women", PRESTIGE), "'women' is zero or negative in"),
        (lambda: lm.box_tidwell("prestige ~ type", PRESTIGE), "needs a numeric predictor"),
        (lambda: lm.box_tidwell("prestige ~ type", PRESTIGE, terms="type"), "has no power"),
        (lambda: lm.box_tidwell("Volume ~ Girth", TREES, terms="girth"), "Did you mean"),
        (lambda: lm.box_tidwell("Volume ~ 0 + Girth", TREES), "with an intercept"),
        (lambda: lm.box_tidwell("Volume ~ Girth", TREES[:3]), "more than 3 rows"),
        (
            lambda: lm.box_tidwell("Volume ~ Girth + I(Girth * log(Girth))", TREES, terms="Girth"),
            "cannot determine a power of 'Girth'",
        ),
    ],
)
def test_errors_name_the_cause(call, message):
    with pytest.raises(lm.LinmodError, match=message):
        call()
