import numpy as np
import pytest
from numpy.testing import assert_allclose

import linmod as lm


def test_gcv_and_degrees_of_freedom_follow_the_hat_matrix(sample):
    X, y = sample(30, 5)
    Z, fit = (X - X.mean(axis=0)) / X.std(axis=0), lm.ridge(X, y, rule="gcv")

    def by_definition(penalty):
        H = 1 / 30 + Z @ np.linalg.solve(Z.T @ Z + 30 * penalty * np.eye(5), Z.T)
        return np.trace(H), np.mean((y - H @ y) ** 2) / (1 - np.trace(H) / 30) ** 2

    assert_allclose([fit.effective_df, fit.gcv], by_definition(fit.penalty))
    assert fit.gcv == pytest.approx(min(by_definition(k)[1] for k in fit.cv.index))
    assert_allclose(lm.ridge_path(X, y).loc[fit.penalty], fit.coef)


def test_no_penalty_is_least_squares(sample):
    X, y = sample(30, 5)
    for estimator in (lm.ridge, lm.lasso):
        assert_allclose(estimator(X, y, penalty=0).coef, lm.ols(X, y).coef)
