"""A large array is not copied, and gives the same fit as one that is."""

import pickle
import tracemalloc

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

import linmod as lm

N, P = 70_001, 15


@pytest.fixture
def sample():
    rng = np.random.default_rng(0)
    X = rng.normal(2, size=(N, P))
    return X, X @ np.arange(P) + rng.normal(size=N)


def labelled(X):
    return pd.DataFrame(X, np.arange(N)[::-1]).add_prefix("v")


@pytest.mark.slow
@pytest.mark.parametrize("form", [np.asarray, np.asfortranarray, sm.add_constant, labelled])
@pytest.mark.parametrize("intercept", [True, False])
def test_agrees_with_statsmodels_in_less_than_a_copy(sample, form, intercept):
    X, y = form(sample[0]), sample[1]
    tracemalloc.start()
    fit = lm.ols(X, y, intercept=intercept)
    fit.tidy()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < sample[0].nbytes / 2
    peer = sm.OLS(y, sm.add_constant(X) if intercept else X).fit()
    assert_allclose(fit.coef, peer.params, atol=1e-11)
    assert_allclose(fit.se, peer.bse, rtol=1e-10)
    assert_allclose(fit.residuals, peer.resid, atol=1e-10)
    assert_allclose([fit.r2, fit.f_test().statistic], [peer.rsquared, peer.fvalue], rtol=1e-9)
    assert_allclose(fit.with_cov("HC1").se, peer.HC1_se, rtol=1e-9)
    assert fit.residuals.index.equals(pd.DataFrame(X).index)
    assert fit.augment().index.equals(fit.residuals.index)
    assert list(fit.X.columns) == list(fit.coef.index)


def test_an_edit_after_the_fit_never_changes_a_result(sample):
    X, y = sample
    fit = lm.ols(X, y)
    before, fitted = str(fit), fit.fitted
    X[123, 4] += 1e-3
    y[:] = 0
    assert str(fit) == before
    assert fit.fitted.equals(fitted)
    for needs_rows in (fit.augment, lambda: fit.with_cov("HC3"), lambda: lm.influence(fit)):
        with pytest.raises(lm.LinmodError, match="X was changed after the fit"):
            needs_rows()


def test_other_functions_accept_the_fit_also_after_pickling(sample):
    X, y = sample
    fit, copied = pickle.loads(pickle.dumps(lm.ols(X, y))), lm.wls(X, y, weights=np.ones(N))
    for function in (lm.vif, lm.standardized_coef, lambda f: f.predict(X[:3], interval="band")):
        assert_allclose(function(fit), function(copied), rtol=1e-9)
    smaller = lm.ols(X[:, 1:], y)
    assert lm.compare(smaller, fit).statistic == pytest.approx(fit.t["x1"] ** 2)


def test_missing_infinite_aliased_and_distant_values_take_the_careful_route(sample):
    X, y = sample
    X = X.round(3)
    slopes = lm.ols(X, y).coef.iloc[1:]
    assert_allclose(lm.ols(X * 1000 + 1e9, y).coef.iloc[1:] * 1000, slopes, atol=1e-9)
    with pytest.warns(lm.LinmodWarning, match="'x16'"):
        lm.ols(np.column_stack([X, X[:, 0] - X[:, 1]]), y)
    X[7, 2] = np.nan
    assert lm.ols(X, y).n_missing == 1
    X[7, 2] = np.inf
    with pytest.raises(lm.LinmodError, match="'x3' is infinite or undefined in row 7"):
        lm.ols(X, y)


def test_a_response_in_another_order_is_matched_by_label(sample):
    X, y = labelled(sample[0]), pd.Series(sample[1], np.arange(N)[::-1])
    with pytest.warns(lm.LinmodWarning, match="matched by label"):
        fit = lm.ols(X, y.sort_index())
    assert_allclose(fit.coef, lm.ols(X, y).coef, atol=1e-11)


def test_a_nearly_constant_column_is_not_taken_for_the_intercept(sample):
    X, y = sample
    X[:, 0] = np.arange(N) != 5
    assert lm.ols(X, y).rank == P + 1


@pytest.mark.parametrize("right", ["v3 + `v 1`", "v3 + `v 1` - 1", "v3 + I(v2)", "v3 + v3:v2"])
def test_a_formula_gives_the_same_columns_for_many_rows_as_for_few(sample, right):
    data = labelled(sample[0]).rename(columns={"v1": "v 1"}).assign(y=sample[1])
    fit, few = lm.ols(f"y ~ {right}", data), lm.ols(f"y ~ {right}", data.iloc[-9:])
    data.iloc[-1] = 0.0
    assert fit.X.iloc[-9:].equals(few.X)
    assert_allclose(fit.predict(data.iloc[:5]), fit.fitted.iloc[:5])
    assert fit.partial_effects().index.equals(few.partial_effects().index)
