import numpy as np
import pandas as pd
import pytest
from scipy import stats

import linmod as lm

TREES = lm.datasets.load("trees")
FIT = lm.ols("Volume ~ Girth + Height", TREES)


def pair(test):
    return pytest.approx((test.statistic, test.p), rel=1e-7)


SMALL = lm.ols([1, 2, 3, 5], [1, 3, 2, 6])
MEAN = lm.ols("y ~ 1", {"y": [1, 2, 4, 8, 16]})
GAP = pd.Series(np.r_[np.nan, np.arange(30)], TREES.index)


def test_brown_forsythe_splits_fitted_values_by_default():
    high = FIT.fitted > FIT.fitted.median()
    expected = tuple(stats.levene(FIT.residuals[high], FIT.residuals[~high]))
    assert expected == pair(lm.brown_forsythe(FIT))


def test_brown_forsythe_when_the_median_is_the_maximum():
    most = np.arange(31) >= 10
    expected = tuple(stats.levene(FIT.residuals[most], FIT.residuals[~most]))
    assert expected == pair(lm.brown_forsythe(FIT, by=most))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: lm.brown_forsythe(FIT, by=GAP), "is missing in row"),
        (lambda: lm.brown_forsythe(MEAN), "the fitted values are constant"),
        (lambda: lm.brown_forsythe(SMALL), "do not vary within any group"),
    ],
)
def test_errors_name_the_cause(call, message):
    with pytest.raises(lm.LinmodError, match=message):
        call()
