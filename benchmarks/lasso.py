"""The lasso beside scikit-learn and R's glmnet. The work depends on the data, so seeds vary."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from numpy.testing import assert_allclose
from sklearn import linear_model
from sklearn.model_selection import PredefinedSplit

import linmod as lm
from benchmarks.measuring import COMPARISON, Scale, has_r, in_r, over_seeds, row, sample, seconds

PATH, CROSS_VALIDATION = "lasso path at 100 penalties", "10-fold cross-validated lasso"
EXACT = {"tol": 1e-8, "max_iter": 10**5}
GLMNET = """
    grid <- c(%s); folds <- (seq_along(y) - 1) %%%% 10 + 1
    path <- function() glmnet::glmnet(X, y, lambda = grid)
    tune <- function() glmnet::cv.glmnet(X, y, lambda = grid, foldid = folds)
    best <- function(work, rounds) min(replicate(rounds, {
        started <- Sys.time(); work(); as.numeric(Sys.time() - started, units = "secs")
    }))
    list(slopes = unname(as.matrix(path()$beta)), curve = tune()$cvm,
         times = c(best(path, 20), best(tune, 5)))"""


def table(scale: Scale) -> Iterator[str]:
    yield COMPARISON
    n, p = 1000, scale.pick(100, quick=20)
    with_glmnet = has_r("glmnet")
    for rho in (0.0, 0.7):
        times = defaultdict(list)
        for seed in scale.seeds:
            X, y = sample(n, p, rho, seed=seed)
            Z = (X - X.mean(axis=0)) / X.std(axis=0)
            for work, peer, ours, theirs in _times(Z, y - y.mean(), with_glmnet):
                times[work, peer].append((ours, theirs))
        for (work, peer), pairs in times.items():
            yield over_seeds(f"{work}, {n:,} × {p}, ρ = {rho:g}", peer, pairs)
    if not with_glmnet:
        yield row("not run without R, glmnet and jsonlite", "", "R's glmnet", "", "")


def _times(
    Z: np.ndarray, y: np.ndarray, with_glmnet: bool
) -> Iterator[tuple[str, str, float, float]]:
    grid, their_slopes, _ = linear_model.lasso_path(Z, y, **EXACT)
    slopes = lm.lasso_path(Z, y, penalties=grid).iloc[:, 1:]
    assert_allclose(slopes, their_slopes.T, atol=1e-4)
    path, theirs = seconds(
        lambda: lm.lasso_path(Z, y, penalties=grid),
        lambda: linear_model.lasso_path(Z, y, alphas=grid, **EXACT),
        rounds=20,
    )
    yield PATH, "scikit-learn", path, theirs

    folds = np.arange(len(y)) % 10
    peer = linear_model.LassoCV(alphas=grid, cv=PredefinedSplit(folds), **EXACT)
    curve = lm.lasso(Z, y, penalty=grid, folds=folds).cv["mspe"]
    # scikit-learn does not scale afresh in each fold, which moves its curve a little.
    assert_allclose(curve, peer.fit(Z, y).mse_path_.mean(axis=1), rtol=0.01)
    tuning, theirs = seconds(
        lambda: lm.lasso(Z, y, penalty=grid, folds=folds), lambda: peer.fit(Z, y)
    )
    yield CROSS_VALIDATION, "scikit-learn", tuning, theirs

    if with_glmnet:
        glmnet = in_r(GLMNET % ", ".join(map(repr, grid.tolist())), Z, y)
        # At its default threshold, where it is fastest, glmnet stops at two or three decimals.
        assert_allclose(slopes, np.transpose(glmnet["slopes"]), atol=1e-2)
        assert_allclose(curve, glmnet["curve"], rtol=0.01)
        yield PATH, "R's glmnet", path, glmnet["times"][0]
        yield CROSS_VALIDATION, "R's glmnet", tuning, glmnet["times"][1]
