import numpy as np
import pandas as pd
import pytest
from statsmodels.stats.diagnostic import het_breuschpagan

import linmod as lm

TREES = lm.datasets.load("trees")
FIT = lm.ols("Volume ~ Girth + Height", TREES)


def pair(test):
    return pytest.approx((test.statistic, test.p), rel=1e-7)


MEAN = lm.ols("y ~ 1", {"y": [1, 2, 4, 8, 16]})
GAP = pd.Series(np.r_[np.nan, np.arange(30)], TREES.index)


def test_breusch_pagan_takes_names_or_values():
    assert lm.breusch_pagan(FIT, by=["Height", "Girth"]).p == pytest.approx(lm.breusch_pagan(FIT).p)
    expected = het_breuschpagan(FIT.residuals, np.c_[np.ones(31), FIT.fitted])[:2]
    assert expected == pair(lm.breusch_pagan(FIT, by=FIT.fitted))


def test_breusch_pagan_adds_the_intercept_that_the_model_lacks():
    fit = lm.ols("Volume ~ 0 + Girth + Height", TREES)
    assert het_breuschpagan(fit.residuals, FIT.X)[:2] == pair(lm.breusch_pagan(fit))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: lm.breusch_pagan(MEAN), "a predictor that is not constant"),
        (lambda: lm.breusch_pagan(lm.ols([0, 0, 1, 1], [0, 2, 1, 3])), "the same size"),
        (lambda: lm.breusch_pagan(FIT, by="height"), "Did you mean 'Height'"),
        (lambda: lm.breusch_pagan(FIT, by=GAP.fillna(np.inf)), "infinite or undefined in row"),
    ],
)
def test_errors_name_the_cause(call, message):
    with pytest.raises(lm.LinmodError, match=message):
        call()
