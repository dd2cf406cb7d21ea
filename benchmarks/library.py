"""Least squares beside statsmodels and scikit-learn, after checking that the answers agree."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import statsmodels.api as sm
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose
from sklearn import linear_model

import linmod as lm
from benchmarks.measuring import COMPARISON, Scale, comparison, peak_bytes, row, sample, seconds


def table(scale: Scale) -> Iterator[str]:
    yield COMPARISON
    for rows in (least_squares, influence, simulation):
        yield from rows(scale)


def least_squares(scale: Scale) -> Iterator[str]:
    n, size = scale.pick((10**6, "10⁶"), quick=(2000, "2,000"))
    X, y = sample(n, 20)
    with_ones = sm.add_constant(X)
    fit, peer = lm.ols(X, y), sm.OLS(y, with_ones).fit()
    assert_allclose([fit.coef, fit.se], [peer.params, peer.bse], rtol=1e-8)
    assert_allclose(fit.coef.iloc[1:], linear_model.LinearRegression().fit(X, y).coef_, rtol=1e-8)
    peers = {
        "statsmodels": lambda: sm.OLS(y, with_ones).fit().bse,
        "scikit-learn, without standard errors": lambda: linear_model.LinearRegression().fit(X, y),
        "`X.T @ X` alone": lambda: X.T @ X,
    }
    ours, *theirs = seconds(lambda: lm.ols(X, y).se, *peers.values())
    for name, time in zip(peers, theirs, strict=True):
        yield comparison(f"OLS with standard errors, {size} × 20", ours, name, time)
    used = [peak_bytes(work) / X.nbytes for work in (lambda: lm.ols(X, y).se, peers["statsmodels"])]
    copies = [f"{each:.2f} copies" for each in used]
    yield row(
        "its extra memory, in copies of X",
        copies[0],
        "statsmodels",
        copies[1],
        f"{used[1] / used[0]:.3g}",
    )

    data = pd.DataFrame(X).add_prefix("x").assign(y=y)
    formula = f"y ~ {' + '.join(data.columns[:-1])}"
    assert_allclose(lm.ols(formula, data).se, peer.bse, rtol=1e-8)
    ours, theirs = seconds(
        lambda: lm.ols(formula, data).se, lambda: smf.ols(formula, data).fit().bse, rounds=3
    )
    yield comparison("the same from a formula", ours, "statsmodels", theirs)


def influence(scale: Scale) -> Iterator[str]:
    def ours(X: np.ndarray, y: np.ndarray) -> tuple[pd.DataFrame, pd.DataFrame]:
        fit = lm.ols(X, y)
        return lm.influence(fit), lm.dfbetas(fit)

    def theirs() -> pd.DataFrame:
        measures = sm.OLS(y, sm.add_constant(X)).fit().get_influence()
        return measures.summary_frame().assign(covratio=measures.cov_ratio)

    X, y = sample(scale.pick(2000, quick=100), 10)
    (measures, dfbetas), peer = ours(X, y), theirs()
    assert_allclose(dfbetas, peer.filter(like="dfb_"), atol=1e-9)
    assert_allclose(
        measures[["leverage", "studentized", "cooks_d", "dffits", "covratio"]],
        peer[["hat_diag", "student_resid", "cooks_d", "dffits", "covratio"]],
        atol=1e-9,
    )
    times = seconds(lambda: ours(X, y), rounds=50) + seconds(theirs, rounds=3)
    yield comparison(
        f"a fit and all influence measures, {len(y):,} × 10", times[0], "statsmodels", times[1]
    )
    n, size = scale.pick((10**6, "10⁶"), quick=(2000, "2,000"))
    large = sample(n, 10)
    yield row(f"the same, {size} × 10", f"{seconds(lambda: ours(*large))[0]:.2f} s", "", "", "")


def simulation(scale: Scale) -> Iterator[str]:
    X, coef, reps = sm.add_constant(sample(50, 2)[0]), np.ones(3), scale.pick(10_000, quick=100)

    def noise() -> np.ndarray:
        return np.random.default_rng(1).standard_normal((reps, 50))

    def loop() -> np.ndarray:
        fits = (sm.OLS(y, X).fit() for y in X @ coef + noise())
        return np.array([(fit.params, fit.bse) for fit in fits])

    runs = lm.simulate(X, coef, reps=reps, seed=1)
    assert_allclose(np.stack([runs.coef, runs.se], axis=1), loop(), rtol=1e-9)
    ours, drawing = seconds(lambda: lm.simulate(X, coef, reps=reps, seed=1), noise, rounds=50)
    work = f"{reps:,} simulated fits, n = 50"
    yield comparison(work, ours, "a statsmodels loop", seconds(loop, rounds=3)[0])
    yield comparison(work, ours, "drawing the noise alone", drawing)
