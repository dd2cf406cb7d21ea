from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import linmod as lm

M = {"huber": lm.m_estimate, "bisquare": partial(lm.m_estimate, psi="bisquare")}
ESTIMATORS = M | {"lad": lm.lad, "lms": lm.lms}
every = pytest.mark.parametrize("name", ESTIMATORS)


def sample(seed, n=21):
    """Multiples of 1/4096, which a shift by 1e9 leaves exact."""
    x, w, e = np.round(4096 * np.random.default_rng(seed).normal(size=(3, n))) / 4096
    return np.c_[x, w], 1 + x - 2 * w + e


@pytest.mark.slow
@every
@settings(max_examples=5, deadline=None, derandomize=True)
@given(seed=st.integers(0, 99), unit=st.sampled_from([1e-9, 1e9]))
def test_row_order_units_and_origins(name, seed, unit):
    estimator, (X, y) = ESTIMATORS[name], sample(seed)
    coef = estimator(X, y).coef.to_numpy()
    assert_allclose(estimator(X[::-1], y[::-1]).coef, coef, rtol=1e-7)
    assert_allclose(estimator(X + 1e9, y + 1e9).coef[1:], coef[1:], rtol=1e-7)
    assert_allclose(estimator(X * [unit, 1], y * unit).coef, coef * [unit, 1, unit], rtol=1e-7)


@pytest.mark.slow
@every
@pytest.mark.parametrize("n", [21, 1500])
def test_it_does_not_matter_how_wild_an_outlier_is(name, n):
    X, y = sample(1, n)
    X = X[:, 0] if n > 100 else X
    near, far = (ESTIMATORS[name](X, np.r_[wild, y[1:]]) for wild in (1e3, 1e15))
    assert_allclose(far.coef, near.coef, rtol=1e-7)


@every
@pytest.mark.parametrize("slope", [0.0, 0.3])
def test_an_exact_fit_gives_the_exact_line(name, slope):
    x = np.arange(12) / 7
    fit = ESTIMATORS[name](x, 0.1 + slope * x)
    assert_allclose(fit.coef, [0.1, slope], atol=1e-14)
    assert not fit.residuals.any()
    assert "n = 12" in repr(fit)


@pytest.mark.slow
@pytest.mark.parametrize("name", [*M, "lms"])
@pytest.mark.parametrize(("n", "spoilt"), [(10, 1), (10, 4), (21, 10), (1200, 590)])
def test_an_exact_majority_gives_the_exact_line(name, n, spoilt):
    x = np.arange(n) / 7
    y = 0.1 + 0.3 * x
    y[-spoilt:] += np.random.default_rng(0).uniform(5, 50, spoilt)
    fit = ESTIMATORS[name](x, y)
    assert_allclose(fit.coef, [0.1, 0.3], rtol=1e-11)
    assert fit.scale == 0
    if name in M:
        assert fit.weights.tolist() == [1] * (n - spoilt) + [0] * spoilt
        assert fit.se.isna().all()
        assert f"exact in {n - spoilt} of the {n} rows" in repr(fit)


@every
def test_an_aliased_column_changes_nothing_else(name):
    X, y = sample(2)
    with pytest.warns(lm.LinmodWarning, match="Aliased.*'x2'"):
        fit = ESTIMATORS[name](np.c_[X[:, 0], 2 * X[:, 0], X[:, 1]], y)
    assert_allclose(fit.coef.dropna(), ESTIMATORS[name](X, y).coef)


@every
def test_a_constant_column_of_any_value_and_place_is_the_intercept(name):
    X, y = sample(3)
    fit = ESTIMATORS[name](np.c_[X, np.full(21, -4)], y)
    assert_allclose(fit.predict(), ESTIMATORS[name](X, y).fitted, rtol=1e-7)


@every
def test_as_many_coefficients_as_rows(name):
    with pytest.warns(lm.LinmodWarning, match="as many coefficients as rows"):
        assert_allclose(ESTIMATORS[name]([1, 2], [3, 5]).coef, [1, 2])
