from itertools import combinations

import numpy as np
import pytest
from scipy.optimize import linprog

import linmod as lm
from linmod._models.robust import search


def minimax(X, y):
    ones = np.ones((len(y), 1))
    cost = np.r_[np.zeros(X.shape[1]), 1]
    return linprog(cost, np.block([[X, -ones], [-X, -ones]]), np.r_[y, -y], bounds=(None, None)).fun


@pytest.mark.parametrize("tied", [False, True])
@pytest.mark.parametrize(("n", "k", "intercept"), [(7, 1, True), (8, 2, True), (8, 2, False)])
def test_lms_is_the_best_minimax_fit_to_any_half(n, k, intercept, tied):
    rng = np.random.default_rng(n + k)
    X = rng.integers(3, size=(n, k)) if tied else rng.normal(size=(n, k))
    y = rng.normal(size=n)
    fit = lm.lms(X, y, intercept=intercept)
    halves = map(list, combinations(range(n), (n + 1) // 2))
    best = min(minimax(fit.X.to_numpy()[rows], y[rows]) for rows in halves)
    assert fit.optimal
    assert np.sqrt(fit.loss) == pytest.approx(best, rel=1e-8)


def test_the_approximate_search_comes_close_to_the_exact_one(monkeypatch):
    arguments = "Volume ~ Girth + Height", lm.datasets.load("trees")
    exact = lm.lms(*arguments)
    monkeypatch.setattr(search, "_MOST_WORK", 0)
    approximate = lm.lms(*arguments)
    assert exact.loss * (1 - 1e-9) <= approximate.loss <= exact.loss * 1.05
    assert "Approximate" in repr(approximate)
    assert "Approximate" not in repr(exact)


@pytest.mark.slow
def test_a_large_lms_fit_is_seeded_and_survives_bad_leverage():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(400, 3))
    y = 1 + X @ [1, 2, 3] + 0.1 * rng.normal(size=400)
    X[:160] += 1e8
    fit = lm.lms(X, y, seed=3)
    assert not fit.optimal
    assert fit.coef.to_numpy() == pytest.approx([1, 1, 2, 3], abs=0.1)
    assert fit.coef.equals(lm.lms(X, y, seed=3).coef)


def test_lms_copes_with_a_factor_of_many_levels():
    rng, g = np.random.default_rng(0), np.repeat(np.arange(15), 8)
    x = rng.normal(size=120)
    y = 2 * x + g + 0.01 * rng.normal(size=120) + 50 * (np.arange(120) % 8 == 0)
    fit = lm.lms("y ~ x + C(g)", {"y": y, "x": x, "g": g})
    assert fit.coef["x"] == pytest.approx(2, abs=0.02)


def test_lms_of_a_location_is_the_middle_of_the_shortest_half():
    assert lm.lms("y ~ 1", {"y": [0, 10, 11, 14, 30]}).coef.item() == pytest.approx(12)


def test_lms_says_when_there_are_too_few_rows():
    with pytest.warns(lm.LinmodWarning, match="arbitrary. It takes at least 5 rows"):
        assert lm.lms([1, 2, 3, 4], [1, 5, 2, 9]).loss == 0
