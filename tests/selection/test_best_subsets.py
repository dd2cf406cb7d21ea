from itertools import combinations

import numpy as np
import pytest
import statsmodels.formula.api as smf
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import linmod as lm

CEMENT = lm.datasets.load("cement")


def rss(X, y, columns, w):
    A = np.column_stack([np.ones(len(y)), X[:, list(columns)]]) * w[:, None] ** 0.5
    return np.sum((y * w**0.5 - A @ np.linalg.lstsq(A, y * w**0.5)[0]) ** 2)


@given(
    seed=st.integers(0, 10**6), p=st.integers(1, 9), best=st.integers(1, 4), shared=st.floats(0, 5)
)
def test_branch_and_bound_finds_what_enumeration_does(seed, p, best, shared):
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(20, p)) + shared * rng.normal(size=(20, 1))
    y, w = X @ rng.normal(size=p) / 3 + rng.normal(size=20), rng.uniform(1, 3, size=20)
    table = lm.best_subsets(X * 10.0 ** rng.integers(-6, 7, p), y, best=best, weights=w)
    for size in range(p + 1):
        every = sorted(rss(X, y, columns, w) for columns in combinations(range(p), size))
        assert_allclose(table.loc[[size], "rss"], every[:best], rtol=1e-9)


def test_the_criteria_are_those_of_the_fit():
    full = lm.ols("y ~ x1 + x2 + x3 + x4", CEMENT)
    for row in lm.best_subsets("y ~ x1 + x2 + x3 + x4", CEMENT, best=2).itertuples():
        formula = f"y ~ {' + '.join(('1', *row.terms))}"
        peer, p = smf.ols(formula, CEMENT).fit(), len(row.terms) + 1
        cp = peer.ssr / full.sigma**2 + 2 * p - 13
        # statsmodels does not count σ² as a parameter.
        expected = [peer.rsquared_adj, peer.aic + 2, peer.bic + np.log(13), cp]
        assert_allclose([row.r2_adj, row.aic, row.bic, row.cp], expected, atol=1e-9)
        assert lm.mallows_cp(lm.ols(formula, CEMENT), full) == pytest.approx(cp)


def test_an_aliased_total_can_be_the_best_single_predictor():
    data = CEMENT.assign(total=CEMENT["x1"] + CEMENT["x2"])
    with pytest.warns(lm.LinmodWarning, match="'total'"):
        table = lm.best_subsets("y ~ x1 + x2 + x3 + total", data)
    assert table.loc[1, "terms"] == ("total",)


@pytest.mark.parametrize(("shape", "cause"), [((200, 60), "limit is 50"), ((8, 9), "rows, 8")])
def test_a_search_that_cannot_finish_is_refused_with_its_limit(shape, cause):
    X = np.random.default_rng(0).normal(size=shape)
    with pytest.raises(lm.LinmodError, match=cause):
        lm.best_subsets(X, X[:, 0])
