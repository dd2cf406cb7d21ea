import pytest
from statsmodels.stats.diagnostic import het_white

import linmod as lm

TREES = lm.datasets.load("trees")
FIT = lm.ols("Volume ~ Girth + Height", TREES)


def pair(test):
    return pytest.approx((test.statistic, test.p), rel=1e-7)


MEAN = lm.ols("y ~ 1", {"y": [1, 2, 4, 8, 16]})


def test_white_agrees_with_statsmodels():
    assert het_white(FIT.residuals, FIT.X)[:2] == pair(lm.white(FIT))


def test_white_does_not_count_a_square_twice():
    data = TREES.assign(year=TREES["Girth"] + 2000)
    assert lm.white(lm.ols("Volume ~ year + I(year**2)", data)).df == 4
    assert lm.white(lm.ols("weight ~ group", lm.datasets.load("plant_growth"))).df == 2


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: lm.white(MEAN), "a predictor that is not constant"),
        (lambda: lm.white(lm.ols("Volume ~ Girth + Height", TREES[:6])), "needs more rows"),
    ],
)
def test_errors_name_the_cause(call, message):
    with pytest.raises(lm.LinmodError, match=message):
        call()
