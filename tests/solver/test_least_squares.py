from fractions import Fraction

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from linmod._solver import extended, factorize, least_squares

seeds = st.integers(0, 2**32 - 1)


def exact(X, y, w=None):
    """Coefficients and the diagonal of (XᵀWX)⁻¹ in 100-digit arithmetic."""
    with mpmath.workdps(100):
        A = mpmath.matrix(X.tolist())
        W = mpmath.diag([1] * len(y) if w is None else w.tolist())
        inverse = (A.T * W * A) ** -1
        coef = inverse * A.T * W * mpmath.matrix(y.tolist())
        return np.array(list(coef), float), np.array([inverse[j, j] for j in range(A.cols)], float)


def random_problem(seed, n=30, p=3):
    rng = np.random.default_rng(seed)
    return np.column_stack([np.ones(n), rng.normal(size=(n, p))]), rng.normal(size=n), rng


@pytest.mark.parametrize("degree", [1, 5, 8, 10])
@pytest.mark.parametrize("noise", [1e-3, 1e6])
def test_ill_conditioned_polynomials_keep_every_digit(degree, noise):
    rng = np.random.default_rng(degree)
    X = rng.uniform(3, 9, size=(40, 1)) ** np.arange(degree + 1)
    y = X.sum(axis=1) + noise * rng.normal(size=40)
    assert_allclose(least_squares(X, y).coef, exact(X, y)[0], rtol=1e-13)


def test_weighted_timestamps_keep_their_digits():
    X, y, rng = random_problem(1)
    X[:, 2] += 1.7e9
    w = rng.uniform(0.1, 10, 30)
    solution, (coef, diagonal) = least_squares(X, y, w), exact(X, y, w)
    assert_allclose(solution.coef, coef, rtol=1e-12)
    assert_allclose((solution.factor.R_inverse**2).sum(axis=1), diagonal, rtol=1e-12)


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize(("shift", "one_pass"), [(0, True), (30, True), (1e9, False)])
def test_large_problems_take_one_pass_only_when_well_conditioned(shift, one_pass, weighted):
    X, y, rng = random_problem(2, n=20_000)
    X[:, 1] = np.round(X[:, 1] * 1024) / 1024  # so that the shift is exact
    w = rng.uniform(0.5, 2, len(y)) if weighted else np.ones(len(y))
    root = np.sqrt(w)
    expected = np.linalg.lstsq(X * root[:, None], y * root)[0]
    X[:, 1] += shift
    solution = least_squares(X, y, w if weighted else None)
    assert (solution.factor.householder is None) == one_pass
    assert_allclose(solution.coef[1:], expected[1:], rtol=1e-11)
    assert_allclose(solution.factor.basis.T @ solution.factor.basis, np.eye(4), atol=1e-11)


@given(seeds, st.lists(st.integers(-120, 120), min_size=5, max_size=5))
def test_the_rank_decision_ignores_units(seed, powers):
    X, _, _ = random_problem(seed)
    X = np.insert(X, 3, 0.1 * X[:, 1] - 7 * X[:, 2] + 3, axis=1)
    kept = factorize(X * 10.0 ** np.array(powers)).kept
    assert kept.tolist() == [True, True, True, False, True]


def test_a_difference_of_timestamps_is_aliased_despite_their_rounding():
    rng = np.random.default_rng(3)
    start, duration = 1.7e9 + rng.uniform(0, 100, 50), rng.uniform(0, 5, 50)
    X = np.column_stack([np.ones(50), start, start + duration, duration])
    assert factorize(X).kept.tolist() == [True, True, True, False]


@pytest.mark.parametrize("n", [12, 200_001])
def test_the_dummy_trap_is_found_at_any_size(n):
    X = np.column_stack([np.ones(n), np.eye(3)[np.arange(n) % 3], np.full(n, 0.1)])
    assert factorize(X).kept.tolist() == [True, True, True, False, False]


def test_more_columns_than_rows_keeps_the_first_independent_ones():
    X, y, _ = random_problem(4, n=4, p=7)
    X[:, 1] = 0
    solution = least_squares(X, y)
    assert np.flatnonzero(solution.factor.kept).tolist() == [0, 2, 3, 4]
    assert_allclose(X @ solution.coef, y)


@given(seeds)
def test_leverage_and_projection_match_the_hat_matrix(seed):
    X, y, rng = random_problem(seed)
    w = rng.uniform(0.1, 5, 30)
    hat = X @ np.linalg.solve(X.T * w @ X, X.T * w)
    factor = factorize(X, w)
    assert_allclose(factor.leverage, np.diag(hat))
    assert_allclose(factor.project(y), hat @ y, atol=1e-12)
    assert factor.spans(hat @ y)
    assert not factor.spans(y)


@given(seeds)
def test_extended_products_survive_total_cancellation(seed):
    X, y, _ = random_problem(seed)
    coef = np.linalg.lstsq(X, y)[0]
    e = y - X @ coef
    rational = np.vectorize(Fraction, otypes=[object])
    score = rational(X).T @ rational(e)
    misfit = rational(y) - rational(e) - rational(X) @ rational(coef)
    assert_allclose(extended.cross_product(X, e), score.astype(float), rtol=0, atol=1e-29)
    assert_allclose(extended.misfit(X, coef, y, e), misfit.astype(float), rtol=0, atol=1e-29)
