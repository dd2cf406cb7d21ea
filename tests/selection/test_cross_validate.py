import numpy as np
import pytest
import statsmodels.formula.api as smf
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import linmod as lm

DATA = lm.datasets.load("duncan")
FORMULA = "prestige ~ income + education"


@given(seed=st.integers(0, 1000), folds=st.integers(2, 45))
def test_each_fold_is_predicted_as_by_a_refit(seed, folds):
    fit = lm.wls(FORMULA, DATA, weights="income")
    result = lm.cross_validate(fit, folds=folds, seed=seed)
    X, y, root = fit.X.to_numpy(), fit.y.to_numpy(), DATA["income"].to_numpy() ** 0.5
    predicted = np.empty(45)
    for k in range(folds):
        out = (result.predictions["fold"] == k).to_numpy()
        predicted[out] = X[out] @ np.linalg.lstsq((X.T * root).T[~out], (y * root)[~out])[0]
    assert_allclose(result.predictions["predicted"], predicted, rtol=1e-8)
    assert result.mspe == pytest.approx(np.average((y - predicted) ** 2, weights=root**2))
    assert np.ptp(result.by_fold["n"]) <= 1


def test_leave_one_out_is_press_over_n():
    press = np.sum(smf.ols(FORMULA, DATA).fit().get_influence().resid_press ** 2)
    assert lm.cross_validate(lm.ols(FORMULA, DATA), folds="loo").mspe == pytest.approx(press / 45)


def test_a_level_confined_to_one_fold_cannot_be_predicted():
    with pytest.warns(lm.LinmodWarning, match="only one fold"):
        assert np.isnan(lm.cross_validate(lm.ols("prestige ~ type", DATA), folds="type").mspe)
