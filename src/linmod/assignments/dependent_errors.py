"""Checks for the chapter "Dependent errors"."""

from __future__ import annotations

from functools import cache, partial

import numpy as np

import linmod as lm
from linmod._lazy import stats
from linmod._types import Floats, Integers
from linmod.grading import Assignment, Choice, Function, Mistake, Simulation, Value

PACKAGES = ["linmod", "statsmodels", "sklearn", "linearmodels"]


def autoregression(shocks: Floats, *phi: float) -> Floats:
    """Along the last axis, each value is its shock plus `phi` times the values before it."""
    z = shocks.T.copy()
    for t in range(1, len(z)):
        z[t] += sum(weight * z[t - lag] for lag, weight in enumerate(phi[:t], start=1))
    return z.T


def series(rng: np.random.Generator, n: int) -> Floats:
    return autoregression(rng.normal(size=n), 0.9, -0.3)


def standardized(z: Floats) -> Floats:
    return np.asarray((z - z.mean(axis=-1, keepdims=True)) / z.std(axis=-1, keepdims=True))


def toeplitz(first_row: Floats) -> Floats:
    steps = np.arange(len(first_row))
    return np.asarray(first_row[np.abs(steps[:, None] - steps)])


def regression(rng: np.random.Generator) -> tuple[Floats, Floats]:
    n, p = int(rng.integers(30, 60)), int(rng.integers(2, 5))
    X = np.column_stack([np.ones(n), *(2 + series(rng, n) for _ in range(p - 1))])
    return X, X @ rng.normal(size=p) + series(rng, n)


def clustered(rng: np.random.Generator) -> tuple[Floats, Floats, Integers]:
    """Clusters of unequal size, whose labels are neither consecutive nor sorted."""
    X, y = regression(rng)
    return X, y, rng.choice(rng.choice(100, size=7, replace=False), size=len(y))


def correlations(n: int, rho: float) -> Floats:
    return toeplitz(rho ** np.arange(n, dtype=np.float64))


def durbin_watson(e: Floats) -> float:
    return float(np.sum(np.diff(e) ** 2) / (e @ e))


def autocorrelations(z: Floats, order: int, *, centre: bool = True) -> Floats:
    z = z - z.mean() if centre else z
    return np.array([z[k:] @ z[: len(z) - k] / (z @ z) for k in range(order + 1)])


def pairwise_correlations(z: Floats, order: int) -> Floats:
    return np.array([np.corrcoef(z[k:], z[: len(z) - k])[0, 1] for k in range(order + 1)])


def autocorrelations_per_pair(z: Floats, order: int) -> Floats:
    return np.asarray(autocorrelations(z, order) * len(z) / (len(z) - np.arange(order + 1)))


def solve_yule_walker(r: Floats) -> Floats:
    return np.asarray(np.linalg.solve(toeplitz(r[:-1]), r[1:]), dtype=np.float64)


def prais_winsten(
    X: Floats, y: Floats, rho: float, *, first: float | None = None, constant: float | None = None
) -> Floats:
    P = np.eye(len(y)) - rho * np.eye(len(y), k=-1)
    P[0, 0] = np.sqrt(1 - rho**2) if first is None else first
    X_star = P @ X
    if constant is not None:
        X_star[:, 0] = constant
    return np.asarray(np.linalg.lstsq(X_star, P @ y)[0], dtype=np.float64)


def sandwich_se(X: Floats, y: Floats, kernel: Floats) -> Floats:
    """The product of rows s and t enters the sandwich with the weight kernel[s, t]."""
    A = np.linalg.pinv(X)
    scores = A * (y - X @ A @ y)
    return np.asarray(np.sqrt(np.abs(np.diag(scores @ kernel @ scores.T))))


def bartlett(n: int, width: int) -> Floats:
    return toeplitz(np.maximum(1 - np.arange(n) / width, 0))


def bartlett_without_last(n: int, lags: int) -> Floats:
    return np.asarray(bartlett(n, lags + 1) * (bartlett(n, lags) > 0))


def cluster_se(
    X: Floats, y: Floats, groups: Integers, *, clusters: bool = True, rows: bool = True
) -> Floats:
    (n, p), G = X.shape, len(np.unique(groups))
    factor = (G / (G - 1) if clusters else 1.0) * ((n - 1) / (n - p) if rows else 1.0)
    return sandwich_se(X, y, factor * (groups[:, None] == groups))


def postwar(*, fixed: bool = True, cluster: bool = True, since: int = 1946) -> tuple[float, float]:
    firms = lm.datasets.load("grunfeld")
    firms, model = firms[firms["year"] >= since], "inv ~ value + capital"
    fit = lm.fixed_effects(model, firms, groups="firm") if fixed else lm.ols(model, firms)
    se = fit.with_cov("cluster", groups="firm").se if cluster else fit.se
    return float(fit.coef["capital"]), float(se["capital"])


def postwar_with_indicators() -> tuple[float, float]:
    firms = lm.datasets.load("grunfeld").query("year >= 1946")
    fit = lm.ols("inv ~ value + capital + C(firm)", firms).with_cov("cluster", groups="firm")
    return float(fit.coef["capital"]), float(fit.se["capital"])


@cache
def trend_rejections(*, recursive: bool = True) -> float:
    u = np.random.default_rng(0).normal(size=(40_000, 50))
    u[:, 0] /= np.sqrt(1 - 0.7**2)
    y = autoregression(u, 0.7) if recursive else u + 0.7 * np.pad(u[:, :-1], [(0, 0), (1, 0)])
    r = standardized(y) @ standardized(np.arange(50.0)) / 50
    return float(np.mean(48 * r**2 / (1 - r**2) > stats.f.ppf(0.95, 1, 48)))


assignment = Assignment(
    "Dependent errors",
    [
        Function(
            "q1",
            "ar1_cov",
            reference=lambda n, rho, sigma: sigma**2 * correlations(n, rho) / (1 - rho**2),
            inputs=lambda rng: (
                int(rng.integers(3, 8)),
                rng.uniform(0.2, 0.9),
                rng.uniform(1.5, 3),
            ),
            edge_cases={"a negative rho": (4, -0.5, 2.0), "white noise": (3, 0.0, 2.0)},
            mistakes=[
                Mistake(
                    lambda n, rho, sigma: sigma**2 * correlations(n, rho),
                    "σ² is the variance of an innovation. An error also carries all the earlier "
                    "ones.",
                ),
                Mistake(
                    lambda n, rho, sigma: sigma * correlations(n, rho) / (1 - rho**2),
                    "`sigma` is a standard deviation.",
                ),
                Mistake(
                    lambda n, rho, sigma: correlations(n, rho) / (1 - rho**2),
                    "This is the chapter's Ω, which leaves out the size of the innovations.",
                ),
                Mistake(
                    lambda n, rho, sigma: sigma**2 * correlations(n, rho) / (1 - rho),
                    "What does multiplying an error by ρ do to its variance?",
                ),
                Mistake(
                    lambda n, rho, sigma: correlations(n, rho), "This is the correlation matrix."
                ),
            ],
        ),
        Function(
            "q2",
            "durbin_watson",
            reference=durbin_watson,
            inputs=lambda rng: (standardized(series(rng, 25)) * rng.uniform(1, 5),),
            forbid=PACKAGES,
            mistakes=[
                Mistake(
                    lambda e: 2 * (1 - autocorrelations(e, 1)[1]),
                    "2(1 − r₁) is only an approximation: it mishandles the two end residuals.",
                ),
                Mistake(
                    lambda e: np.sum((e - np.roll(e, 1)) ** 2) / (e @ e),
                    "The first residual has no predecessor. `np.roll` gives it the last one.",
                ),
                Mistake(
                    lambda e: np.sum(np.diff(e) ** 2) / (e[1:] @ e[1:]),
                    "The denominator uses all n residuals.",
                ),
                Mistake(
                    lambda e: np.mean(np.diff(e) ** 2) / np.mean(e**2),
                    "d is a ratio of sums. The two means divide by different numbers of terms.",
                ),
            ],
        ),
        Function(
            "q3",
            "yule_walker",
            points=2,
            reference=lambda z, order: solve_yule_walker(autocorrelations(z, order)),
            inputs=lambda rng: (5 + series(rng, 60), int(rng.integers(2, 5))),
            edge_cases={"order 1": lambda rng: (5 + series(rng, 60), 1)},
            forbid=PACKAGES,
            mistakes=[
                Mistake(
                    lambda z, order: autocorrelations(z, order)[1:],
                    "These are the autocorrelations. They still have to be turned into "
                    "coefficients.",
                ),
                Mistake(
                    lambda z, order: solve_yule_walker(autocorrelations(z, order, centre=False)),
                    "The series does not have mean zero.",
                ),
                Mistake(
                    lambda z, order: solve_yule_walker(pairwise_correlations(z, order)),
                    "`corrcoef` and `autocorr` recentre and rescale at each lag. The chapter's rₖ "
                    "uses one mean and one denominator.",
                ),
                Mistake(
                    lambda z, order: solve_yule_walker(autocorrelations_per_pair(z, order)),
                    "This averages over the n − k pairs at lag k. The chapter's rₖ has the same "
                    "denominator at every lag.",
                ),
            ],
        ),
        Function(
            "q4",
            "prais_winsten",
            points=2,
            reference=prais_winsten,
            inputs=lambda rng: (*regression(rng), rng.uniform(0.4, 0.9)),
            forbid=PACKAGES,
            mistakes=[
                Mistake(
                    partial(prais_winsten, first=1.0, constant=1.0),
                    "Write out the matrix P. Does this code apply it to every row, and to every "
                    "column?",
                ),
                Mistake(
                    partial(prais_winsten, first=1.0),
                    "The first error has a larger variance than the innovations in the other rows.",
                ),
                Mistake(
                    partial(prais_winsten, constant=1.0),
                    "The column of ones is transformed like any other, and does not stay constant.",
                ),
                Mistake(
                    lambda X, y, rho: prais_winsten(X, y, rho, constant=1 - rho),
                    "What does P do to the first entry of the column of ones?",
                ),
                Mistake(
                    lambda X, y, rho: prais_winsten(X, y, rho, first=1 - rho**2),
                    "What does multiplying the first row by a constant do to its error's variance?",
                ),
                Mistake(
                    lambda X, y, rho: prais_winsten(X, y, rho, first=(1 - rho**2) ** -0.5),
                    "This enlarges the first error, which already varies more than an innovation.",
                ),
                Mistake(
                    partial(prais_winsten, first=0.0),
                    "Dropping the first row gives Cochrane-Orcutt.",
                ),
            ],
        ),
        Function(
            "q5",
            "newey_west",
            points=3,
            reference=lambda X, y, lags: sandwich_se(X, y, bartlett(len(y), lags + 1)),
            inputs=lambda rng: (*regression(rng), int(rng.integers(2, 6))),
            forbid=PACKAGES,
            mistakes=[
                Mistake(
                    lambda X, y, lags: sandwich_se(X, y, bartlett(len(y), lags)),
                    "Your weight at the last lag is zero. Look at the denominator of the weights.",
                ),
                Mistake(
                    lambda X, y, lags: sandwich_se(X, y, bartlett_without_last(len(y), lags)),
                    "The last lag is missing. Where does your loop stop?",
                ),
                Mistake(
                    lambda X, y, lags: sandwich_se(X, y, np.ceil(bartlett(len(y), lags + 1))),
                    "Every lag has full weight here, which can make a variance negative.",
                ),
                Mistake(
                    lambda X, y, lags: sandwich_se(X, y, np.tril(bartlett(len(y), lags + 1))),
                    "Each pair of times enters the variance of a sum twice, once in each order.",
                ),
                Mistake(
                    lambda X, y, lags: sandwich_se(X, y, np.eye(len(y))),
                    "This is HC0, which ignores the covariances between times.",
                ),
                Mistake(
                    lambda X, y, lags: sandwich_se(
                        X, y, bartlett(len(y), lags + 1) + np.eye(len(y))
                    ),
                    "Lag zero is counted twice.",
                ),
                Mistake(
                    lambda X, y, lags: sandwich_se(X, y, bartlett(len(y), lags + 1)) ** 2,
                    "These are variances.",
                ),
            ],
        ),
        Function(
            "q6",
            "cluster_se",
            points=3,
            reference=cluster_se,
            inputs=clustered,
            forbid=PACKAGES,
            mistakes=[
                Mistake(
                    partial(cluster_se, clusters=False, rows=False),
                    "This is the bare sandwich. CR1 has a small-sample factor.",
                ),
                Mistake(
                    partial(cluster_se, rows=False),
                    "CR1's factor also allows for the number of coefficients.",
                ),
                Mistake(lambda X, y, groups: cluster_se(X, y, groups) ** 2, "These are variances."),
                Mistake(
                    lambda X, y, groups: cluster_se(X, y, np.arange(len(y))),
                    "This treats each row as its own cluster. Add up the scores within a cluster "
                    "first.",
                ),
            ],
        ),
        Value(
            "q7",
            "postwar",
            points=2,
            reference=postwar,
            rtol=1e-3,
            mistakes=[
                Mistake(
                    partial(postwar, fixed=False),
                    "This pools the firms, so it also uses the differences between them.",
                ),
                Mistake(
                    partial(postwar, cluster=False),
                    "Fixed effects remove a firm's level, but its errors may still be dependent.",
                ),
                Mistake(
                    postwar_with_indicators,
                    "The estimate is right. With an indicator for each firm, CR1's factor counts "
                    "them all in p. The question asks for the convention of `lm.fixed_effects`.",
                ),
                Mistake(partial(postwar, since=1947), "The year 1946 is missing."),
                Mistake(partial(postwar, since=1935), "This uses all twenty years."),
            ],
        ),
        Simulation(
            "q8",
            "false_trends",
            points=2,
            reference=trend_rejections,
            within=0.025,
            mistakes=[
                Mistake(
                    0.05,
                    "This is the rate for independent errors. Does your recursion run along time?",
                ),
                Mistake(
                    lambda: 1 - trend_rejections(), "This is how often the test does not reject."
                ),
                Mistake(
                    partial(trend_rejections, recursive=False),
                    "Your series remembers one step only. Each value builds on the last value, "
                    "not on the last innovation.",
                ),
            ],
        ),
        Choice(
            "q9",
            "next_step",
            correct="d",
            hints={
                "a": "The classical t assumes uncorrelated errors. What does the Durbin-Watson "
                "statistic say about them?",
                "b": "HC3 allows unequal variances, and still takes the errors as uncorrelated.",
                "c": "With random walks, what happens to false rejections as n grows?",
            },
        ),
    ],
)
