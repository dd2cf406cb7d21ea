import pytest

import linmod as lm

TREES = lm.datasets.load("trees")
FIT = lm.ols("Volume ~ Girth + Height", TREES)


def pair(test):
    return pytest.approx((test.statistic, test.p), rel=1e-7)


SMALL = lm.ols([1, 2, 3, 5], [1, 3, 2, 6])
MEAN = lm.ols("y ~ 1", {"y": [1, 2, 4, 8, 16]})


@pytest.mark.parametrize("intercept", [True, False])
def test_weighted_reset_is_the_test_of_added_powers(intercept):
    fit = lm.wls("Volume ~ Girth + Height", TREES, weights="Height", intercept=intercept)
    data = TREES.assign(a=fit.fitted**2, b=fit.fitted**3, c=fit.fitted**4)
    wider = lm.wls("Volume ~ .", data, weights="Height", intercept=intercept)
    test = lm.reset(fit, degree=4)
    assert (test.statistic, test.p) == pair(wider.test("a = b = c = 0"))


def test_reset_counts_only_powers_that_add_something():
    assert lm.reset(lm.ols("len ~ dose", lm.datasets.load("tooth_growth"))).df == (1, 57)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: lm.reset(MEAN), "nothing to test"),
        (lambda: lm.reset(lm.ols([0, 0, 1, 1, 1], [1, 2, 3, 5, 9])), "nothing to test"),
        (lambda: lm.reset(SMALL), "needs more rows"),
        (lambda: lm.reset(FIT, degree=1), "degree= must be"),
    ],
)
def test_errors_name_the_cause(call, message):
    with pytest.raises(lm.LinmodError, match=message):
        call()
