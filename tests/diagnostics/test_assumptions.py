"""The tests of variance, form and normality, beyond what R's packages cover."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.stats.diagnostic import het_breuschpagan, het_white, normal_ad

import linmod as lm

TREES = lm.datasets.load("trees")
FIT = lm.ols("Volume ~ Girth + Height", TREES)


def pair(test):
    return pytest.approx((test.statistic, test.p), rel=1e-7)


def test_white_agrees_with_statsmodels():
    assert het_white(FIT.residuals, FIT.X)[:2] == pair(lm.white(FIT))


def test_white_does_not_count_a_square_twice():
    data = TREES.assign(year=TREES["Girth"] + 2000)
    assert lm.white(lm.ols("Volume ~ year + I(year**2)", data)).df == 4
    assert lm.white(lm.ols("weight ~ group", lm.datasets.load("plant_growth"))).df == 2


def test_breusch_pagan_takes_names_or_values():
    assert lm.breusch_pagan(FIT, by=["Height", "Girth"]).p == pytest.approx(lm.breusch_pagan(FIT).p)
    expected = het_breuschpagan(FIT.residuals, np.c_[np.ones(31), FIT.fitted])[:2]
    assert expected == pair(lm.breusch_pagan(FIT, by=FIT.fitted))


def test_breusch_pagan_adds_the_intercept_that_the_model_lacks():
    fit = lm.ols("Volume ~ 0 + Girth + Height", TREES)
    assert het_breuschpagan(fit.residuals, FIT.X)[:2] == pair(lm.breusch_pagan(fit))


def test_brown_forsythe_splits_fitted_values_by_default():
    high = FIT.fitted > FIT.fitted.median()
    expected = tuple(stats.levene(FIT.residuals[high], FIT.residuals[~high]))
    assert expected == pair(lm.brown_forsythe(FIT))


def test_brown_forsythe_when_the_median_is_the_maximum():
    most = np.arange(31) >= 10
    expected = tuple(stats.levene(FIT.residuals[most], FIT.residuals[~most]))
    assert expected == pair(lm.brown_forsythe(FIT, by=most))


@pytest.mark.parametrize("intercept", [True, False])
def test_weighted_reset_is_the_test_of_added_powers(intercept):
    fit = lm.wls("Volume ~ Girth + Height", TREES, weights="Height", intercept=intercept)
    data = TREES.assign(a=fit.fitted**2, b=fit.fitted**3, c=fit.fitted**4)
    wider = lm.wls("Volume ~ .", data, weights="Height", intercept=intercept)
    test = lm.reset(fit, degree=4)
    assert (test.statistic, test.p) == pair(wider.test("a = b = c = 0"))


def test_reset_counts_only_powers_that_add_something():
    assert lm.reset(lm.ols("len ~ dose", lm.datasets.load("tooth_growth"))).df == (1, 57)


def test_jarque_bera_agrees_with_scipy():
    assert tuple(stats.jarque_bera(FIT.residuals)) == pair(lm.normality(FIT, method="jarque_bera"))


@pytest.mark.parametrize("skew", [0.01, 0.3, 0.45, 0.9])
def test_anderson_darling_over_the_range_of_p(skew):
    y = np.exp(skew * stats.norm.ppf(np.arange(1, 31) / 31))
    test = lm.normality(lm.ols("y ~ 1", {"y": y}), method="anderson")
    assert normal_ad(y) == pair(test)


def test_shapiro_wilk_warns_beyond_its_range():
    fit = lm.ols("y ~ 1", {"y": np.random.default_rng(0).normal(size=5001)})
    with pytest.warns(lm.LinmodWarning, match="Above 5,000 rows"):
        assert lm.normality(fit).statistic > 0.999


SMALL = lm.ols([1, 2, 3, 5], [1, 3, 2, 6])
MEAN = lm.ols("y ~ 1", {"y": [1, 2, 4, 8, 16]})
GAP = pd.Series(np.r_[np.nan, np.arange(30)], TREES.index)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: lm.breusch_pagan(MEAN), "a predictor that is not constant"),
        (lambda: lm.white(MEAN), "a predictor that is not constant"),
        (lambda: lm.white(lm.ols("Volume ~ Girth + Height", TREES[:6])), "needs more rows"),
        (lambda: lm.breusch_pagan(lm.ols([0, 0, 1, 1], [0, 2, 1, 3])), "the same size"),
        (lambda: lm.breusch_pagan(FIT, by="height"), "Did you mean 'Height'"),
        (lambda: lm.breusch_pagan(FIT, by=GAP.fillna(np.inf)), "infinite or undefined in row"),
        (lambda: lm.brown_forsythe(FIT, by=GAP), "is missing in row"),
        (lambda: lm.brown_forsythe(MEAN), "the fitted values are constant"),
        (lambda: lm.brown_forsythe(SMALL), "do not vary within any group"),
        (lambda: lm.reset(MEAN), "nothing to test"),
        (lambda: lm.reset(lm.ols([0, 0, 1, 1, 1], [1, 2, 3, 5, 9])), "nothing to test"),
        (lambda: lm.reset(SMALL), "needs more rows"),
        (lambda: lm.reset(FIT, degree=1), "degree= must be"),
        (lambda: lm.normality(FIT, method="ks"), "method= must be one of"),
        (lambda: lm.normality(SMALL, method="anderson"), "at least 8 rows"),
        (lambda: lm.normality(lm.ols([-1, 0, 1], [0, 1, 2], intercept=False)), "all equal"),
    ],
)
def test_errors_name_the_cause(call, message):
    with pytest.raises(lm.LinmodError, match=message):
        call()
