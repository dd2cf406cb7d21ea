"""The estimators beside statsmodels, scikit-learn and R, after checking that the answers agree."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import statsmodels.api as sm
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose
from sklearn import linear_model
from sklearn.model_selection import PredefinedSplit

import linmod as lm
from benchmarks.measuring import COMPARISON, comparison, has_r, in_r, peak_bytes, row, seconds


def sample(n: int, p: int, rho: float = 0.0, active: int = 10) -> tuple[np.ndarray, np.ndarray]:
    """Normal predictors whose neighbours have correlation rho, a few of which matter."""
    rng = np.random.default_rng(0)
    X = rng.standard_normal((n, p))
    for j in range(1, p if rho else 0):
        X[:, j] = rho * X[:, j - 1] + np.sqrt(1 - rho**2) * X[:, j]
    coef = np.zeros(p)
    coef[rng.permutation(p)[:active]] = rng.standard_normal(min(active, p))
    return X, 1 + X @ coef + rng.standard_normal(n)


def table() -> Iterator[str]:
    yield COMPARISON
    for rows in (least_squares, influence, simulation, lasso, subsets):
        yield from rows()


def least_squares() -> Iterator[str]:
    X, y = sample(10**6, 20)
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
        yield comparison("OLS with standard errors, 10⁶ × 20", ours, name, time)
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


def influence() -> Iterator[str]:
    def ours(X: np.ndarray, y: np.ndarray) -> tuple[pd.DataFrame, pd.DataFrame]:
        fit = lm.ols(X, y)
        return lm.influence(fit), lm.dfbetas(fit)

    def theirs() -> pd.DataFrame:
        measures = sm.OLS(y, sm.add_constant(X)).fit().get_influence()
        return measures.summary_frame().assign(covratio=measures.cov_ratio)

    X, y = sample(2000, 10)
    (measures, dfbetas), peer = ours(X, y), theirs()
    assert_allclose(dfbetas, peer.filter(like="dfb_"), atol=1e-9)
    assert_allclose(
        measures[["leverage", "studentized", "cooks_d", "dffits", "covratio"]],
        peer[["hat_diag", "student_resid", "cooks_d", "dffits", "covratio"]],
        atol=1e-9,
    )
    times = seconds(lambda: ours(X, y), rounds=50) + seconds(theirs, rounds=3)
    yield comparison(
        "a fit and all influence measures, 2,000 × 10", times[0], "statsmodels", times[1]
    )
    large = sample(10**6, 10)
    yield row("the same, 10⁶ × 10", f"{seconds(lambda: ours(*large))[0]:.2f} s", "", "", "")


def simulation() -> Iterator[str]:
    X, coef, reps = sm.add_constant(sample(50, 2)[0]), np.ones(3), 10_000

    def noise() -> np.ndarray:
        return np.random.default_rng(1).standard_normal((reps, 50))

    def loop() -> np.ndarray:
        fits = (sm.OLS(y, X).fit() for y in X @ coef + noise())
        return np.array([(fit.params, fit.bse) for fit in fits])

    runs = lm.simulate(X, coef, reps=reps, seed=1)
    assert_allclose(np.stack([runs.coef, runs.se], axis=1), loop(), rtol=1e-9)
    ours, drawing = seconds(lambda: lm.simulate(X, coef, reps=reps, seed=1), noise, rounds=50)
    work = "10,000 simulated fits, n = 50"
    yield comparison(work, ours, "a statsmodels loop", seconds(loop, rounds=3)[0])
    yield comparison(work, ours, "drawing the noise alone", drawing)


def lasso() -> Iterator[str]:
    for rho in (0.0, 0.7):
        X, y = sample(1000, 100, rho)
        yield from _lasso((X - X.mean(axis=0)) / X.std(axis=0), y - y.mean(), rho)


def _lasso(Z: np.ndarray, y: np.ndarray, rho: float) -> Iterator[str]:
    exact = {"tol": 1e-8, "max_iter": 10**5}
    grid, slopes, _ = linear_model.lasso_path(Z, y, **exact)
    assert_allclose(lm.lasso_path(Z, y, penalties=grid).iloc[:, 1:], slopes.T, atol=1e-4)
    ours, theirs = seconds(
        lambda: lm.lasso_path(Z, y, penalties=grid),
        lambda: linear_model.lasso_path(Z, y, alphas=grid, **exact),
        rounds=20,
    )
    shape = f"1,000 × 100, ρ = {rho:g}"
    yield comparison(f"lasso path at 100 penalties, {shape}", ours, "scikit-learn", theirs)

    folds = np.arange(1000) % 10
    peer = linear_model.LassoCV(alphas=grid, cv=PredefinedSplit(folds), **exact)
    curve = lm.lasso(Z, y, penalty=grid, folds=folds).cv["mspe"]
    # scikit-learn does not scale afresh in each fold, which moves its curve a little.
    assert_allclose(curve, peer.fit(Z, y).mse_path_.mean(axis=1), rtol=0.01)
    ours, theirs = seconds(
        lambda: lm.lasso(Z, y, penalty=grid, folds=folds), lambda: peer.fit(Z, y)
    )
    yield comparison(f"10-fold cross-validated lasso, {shape}", ours, "scikit-learn", theirs)


def subsets() -> Iterator[str]:
    if not has_r("leaps"):
        yield row("best subsets: not run without R, leaps and jsonlite", "", "", "", "")
        return
    for p, active in [(36, 10), (40, 10), (36, 0)]:
        yield _subsets(*sample(500, p, 0.7, active), active)


def _subsets(X: np.ndarray, y: np.ndarray, active: int) -> str:
    code = """
        search <- function() leaps::regsubsets(X, y, nvmax = ncol(X), really.big = TRUE)
        first <- system.time(found <- search())[[3]]
        list(rss = summary(found)$rss, time = min(first, system.time(search())[[3]]))"""
    peer = in_r(code, X, y)
    assert_allclose(lm.best_subsets(X, y)["rss"].loc[1:], peer["rss"], rtol=1e-9)
    (ours,) = seconds(lambda: lm.best_subsets(X, y), rounds=2)
    work = f"best subsets, 500 × {X.shape[1]}, ρ = 0.7, {active} true predictors"
    return comparison(work, ours, "R's leaps", peer["time"][0])
