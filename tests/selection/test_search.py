"""Subset and stepwise search against fitting every candidate."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import linmod as lm

WAGES = lm.datasets.load("cps1985")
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


TERMS = ["education", "age", "gender", "occupation", "sector", "education:gender", "age:sector"]


def greedy(direction, criterion):
    """The terms at which a search by refitting every allowed move stops."""

    def allowed(terms):
        return all(set(term.split(":")) <= terms for term in terms)

    def score(terms):
        return getattr(smf.ols(f"wage ~ {' + '.join(['1', *terms])}", WAGES).fit(), criterion)

    current = set(TERMS if direction == "backward" else [])
    while True:
        flips = {"forward": set(TERMS) - current, "backward": current, "both": TERMS}[direction]
        best = min(filter(allowed, [current, *(current ^ {term} for term in flips)]), key=score)
        if best == current:
            return current
        current = best


@pytest.mark.parametrize("direction", ["forward", "backward", "both"])
@pytest.mark.parametrize("criterion", ["aic", "bic"])
def test_stepwise_keeps_factors_whole_and_respects_marginality(direction, criterion):
    fit = lm.stepwise(
        f"wage ~ {' + '.join(TERMS)}", WAGES, direction=direction, criterion=criterion
    )
    assert set(fit.terms) == greedy(direction, criterion)
    assert fit.trace[criterion].iloc[-1] == pytest.approx(getattr(fit, criterion))


def test_the_f_to_enter_and_stay_are_partial_f_tests():
    fit = lm.stepwise("y ~ x1 + x2 + x3 + x4", CEMENT, criterion="f")
    models = ["x4", "x4 + x1", "x4 + x1 + x2", "x4 + x1 + x2"]
    squares = [
        smf.ols(f"y ~ {model}", CEMENT).fit().tvalues[term] ** 2
        for model, term in zip(models, fit.trace["term"].iloc[1:], strict=True)
    ]
    assert_allclose(fit.trace["f"].iloc[1:], squares)
    assert fit.terms == ["x1", "x2"]


def test_every_model_of_a_search_uses_the_same_rows():
    data = CEMENT.assign(x3=CEMENT["x3"].mask(CEMENT.index < 2))
    fit = lm.stepwise("y ~ x1 + x2 + x3", data, criterion="bic", keep="x1")
    assert (fit.terms, fit.n) == (["x1", "x2"], 11)


def test_a_forward_search_copes_with_more_predictors_than_rows():
    X = pd.DataFrame(np.random.default_rng(0).normal(size=(15, 40))).add_prefix("v")
    fit = lm.stepwise(X, 5 * X["v7"] + np.sin(np.arange(15)), criterion="f", enter=20, stay=20)
    assert fit.terms == ["v7"]


def test_thresholds_that_could_cycle_are_refused():
    with pytest.raises(lm.LinmodError, match="easier to enter than to stay"):
        lm.stepwise("y ~ x1 + x2", CEMENT, criterion="f", enter=2, stay=4)
