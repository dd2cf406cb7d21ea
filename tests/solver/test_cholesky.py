"""Where the Cholesky route begins and ends, and that it keeps ten digits up to there."""

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose

from linmod._solver import factorize, least_squares


def takes_cholesky(X):
    return factorize(X).householder is None


def two_columns(condition):
    """Columns of length 1 with this condition number."""
    Q = np.linalg.qr(np.random.default_rng(0).normal(size=(10_000, 2)))[0]
    half_angle = np.arctan(1 / condition)
    return Q @ [[np.cos(half_angle)] * 2, [np.sin(half_angle), -np.sin(half_angle)]]


@pytest.mark.parametrize(("shape", "taken"), [((2857, 7), False), ((2500, 8), True)])
def test_it_begins_at_twenty_thousand_entries(shape, taken):
    assert takes_cholesky(np.random.default_rng(0).normal(size=shape)) == taken


@pytest.mark.parametrize(("rows", "taken"), [(150, False), (151, True)])
def test_it_needs_more_rows_than_columns(rows, taken):
    assert takes_cholesky(np.eye(rows, 150)) == taken


@pytest.mark.parametrize("units", [1, 1e6])
@pytest.mark.parametrize(("condition", "taken"), [(999, True), (1001, False)])
def test_it_ends_at_a_condition_number_of_a_thousand_in_any_units(condition, taken, units):
    assert takes_cholesky(two_columns(condition) * [1, units]) == taken


@pytest.mark.parametrize(("square", "taken"), [(2e-250, True), (0.5e-250, False)])
def test_it_ends_before_the_squares_underflow(square, taken):
    assert takes_cholesky(two_columns(2) * [1, np.sqrt(square)]) == taken


def test_the_last_problem_that_it_takes_keeps_its_digits():
    X = two_columns(999)
    y = X @ [1, 2] + np.random.default_rng(1).normal(size=len(X)) / 1e3
    with mpmath.workdps(50):
        columns = X.T.tolist()
        inverse = mpmath.matrix([[mpmath.fdot(a, b) for a in columns] for b in columns]) ** -1
        coef = inverse * mpmath.matrix([mpmath.fdot(a, y.tolist()) for a in columns])
    solution = least_squares(X, y)
    assert_allclose(solution.coef, np.array(list(coef), float), rtol=1e-12)
    se = np.linalg.norm(solution.factor.R_inverse, axis=1)
    assert_allclose(se, [float(mpmath.sqrt(inverse[j, j])) for j in range(2)], rtol=1e-10)
