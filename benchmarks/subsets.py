"""Best subsets beside R's leaps. How much of the search is cut off depends on the data."""

from collections.abc import Iterator

import numpy as np
from numpy.testing import assert_allclose

import linmod as lm
from benchmarks.measuring import COMPARISON, Scale, has_r, in_r, over_seeds, row, sample, seconds

LEAPS = """
    loadNamespace("leaps"); started <- Sys.time()
    found <- leaps::regsubsets(X, y, nvmax = ncol(X), really.big = TRUE)
    time <- as.numeric(Sys.time() - started, units = "secs")
    list(rss = summary(found)$rss, time = time)"""


def table(scale: Scale) -> Iterator[str]:
    yield COMPARISON
    if not has_r("leaps"):
        yield row("not run without R, leaps and jsonlite", "", "R's leaps", "", "")
        return
    for p, active in scale.pick([(30, 10), (36, 10), (36, 0)], quick=[(15, 5)]):
        pairs = [_times(*sample(500, p, 0.7, active, seed=seed)) for seed in scale.seeds]
        work = f"best subsets, 500 × {p}, ρ = 0.7, {active} true predictors"
        yield over_seeds(work, "R's leaps", pairs)


def _times(X: np.ndarray, y: np.ndarray) -> tuple[float, float]:
    peer = in_r(LEAPS, X, y)
    assert_allclose(lm.best_subsets(X, y)["rss"].loc[1:], peer["rss"], rtol=1e-9)
    return seconds(lambda: lm.best_subsets(X, y), rounds=1)[0], peer["time"][0]
