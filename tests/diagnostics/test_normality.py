import numpy as np
import pytest
from scipy import stats
from statsmodels.stats.diagnostic import normal_ad

import linmod as lm

TREES = lm.datasets.load("trees")
FIT = lm.ols("Volume ~ Girth + Height", TREES)


def pair(test):
    return pytest.approx((test.statistic, test.p), rel=1e-7)


SMALL = lm.ols([1, 2, 3, 5], [1, 3, 2, 6])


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


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: lm.normality(FIT, method="ks"), "method= must be one of"),
        (lambda: lm.normality(SMALL, method="anderson"), "at least 8 rows"),
        (lambda: lm.normality(lm.ols([-1, 0, 1], [0, 1, 2], intercept=False)), "all equal"),
    ],
)
def test_errors_name_the_cause(call, message):
    with pytest.raises(lm.LinmodError, match=message):
        call()
