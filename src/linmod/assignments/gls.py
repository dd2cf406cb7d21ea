"""Checks for the chapter "Generalized least squares"."""

from __future__ import annotations

from functools import cache, partial

import numpy as np

import linmod as lm
from linmod._lazy import stats
from linmod._types import Floats
from linmod.grading import Assignment, Choice, Function, Mistake, Simulation, Value

PACKAGES = ["linmod", "statsmodels", "sklearn"]
READINGS, SPREADS = np.array([4.0, 9.0, 2.0]), np.array([2.0, 1.5, 0.5])


def weighted_sample(rng: np.random.Generator) -> tuple[Floats, Floats, Floats]:
    n, p = int(rng.integers(20, 40)), int(rng.integers(2, 5))
    X = np.column_stack([np.ones(n), rng.uniform(0, 4, size=(n, p - 1))])
    w = rng.uniform(0.1, 5, size=n)
    return X, X @ rng.normal(size=p) + 2 * rng.normal(size=n) / np.sqrt(w), w


def sample_with_zeros(rng: np.random.Generator) -> tuple[Floats, Floats, Floats]:
    X, y, w = weighted_sample(rng)
    w[rng.choice(len(w), size=4, replace=False)] = 0
    return X, y, w


def correlated_sample(rng: np.random.Generator) -> tuple[Floats, Floats, Floats]:
    X, y, w = weighted_sample(rng)
    t = np.arange(len(y))
    return X, y, rng.uniform(0.4, 0.8) ** np.abs(t[:, None] - t) / np.sqrt(np.outer(w, w))


def variance_sample(rng: np.random.Generator) -> tuple[Floats, Floats, Floats]:
    X, y, w = weighted_sample(rng)
    return X, y, np.column_stack([np.ones(len(y)), np.log(w)])


def rough_weights(rng: np.random.Generator) -> tuple[Floats, Floats, Floats]:
    X, _, w = weighted_sample(rng)
    return X, w, rng.uniform(0.2, 6, size=len(w)) / w


def shares(w: Floats) -> Floats:
    return np.asarray(w / w.sum())


def solve(X: Floats, y: Floats) -> Floats:
    return np.asarray(np.linalg.lstsq(X, y)[0], dtype=np.float64)


def wls(X: Floats, y: Floats, w: Floats) -> Floats:
    return solve(np.sqrt(w)[:, None] * X, np.sqrt(w) * y)


def wls_se(X: Floats, y: Floats, w: Floats, *, weigh: bool = True, drop: bool = True) -> Floats:
    squares = (y - X @ wls(X, y, w)) ** 2
    df = (np.count_nonzero(w) if drop else len(w)) - X.shape[1]
    s2 = (w @ squares if weigh else squares.sum()) / df
    return np.asarray(np.sqrt(s2 * np.diag(np.linalg.inv(X.T * w @ X))))


def transformed_fit(X: Floats, y: Floats, P: Floats, *, raw: bool = False) -> tuple[Floats, Floats]:
    coef = solve(P @ X, P @ y)
    e = y - X @ coef if raw else P @ (y - X @ coef)
    s2 = e @ e / (len(y) - X.shape[1])
    return coef, np.sqrt(s2 * np.diag(np.linalg.inv(X.T @ P.T @ P @ X)))


def whitener(Omega: Floats) -> Floats:
    return np.asarray(np.linalg.inv(np.linalg.cholesky(Omega)), dtype=np.float64)


def gls_with_unit_variance(X: Floats, y: Floats, Omega: Floats) -> tuple[Floats, Floats]:
    P = whitener(Omega)
    return solve(P @ X, P @ y), np.sqrt(np.diag(np.linalg.inv(X.T @ P.T @ P @ X)))


def gls_dividing_by_n(X: Floats, y: Floats, Omega: Floats) -> tuple[Floats, Floats]:
    coef, se = transformed_fit(X, y, whitener(Omega))
    return coef, se * np.sqrt(1 - X.shape[1] / len(y))


def feasible(X: Floats, y: Floats, Z: Floats, *, power: float = -1) -> Floats:
    e = y - X @ solve(X, y)
    return wls(X, y, np.exp(power * Z @ solve(Z, np.log(e**2))))


def timber_interval(*, power: float = 4, new_weight: float | None = None) -> Floats:
    trees = lm.datasets.load("trees")
    fit = lm.wls("Volume ~ I(Girth**2)", trees, weights=trees["Girth"] ** -power)
    w = 18.0**-power if new_weight is None else new_weight
    table = fit.predict({"Girth": [18.0]}, interval="prediction", weights=[w])
    return np.asarray(table.to_numpy()[0, 1:], dtype=np.float64)


@cache
def replicate_coverage() -> float:
    y = np.random.default_rng(0).normal(size=(60_000, 6, 3))
    w = 1 / y.var(axis=2, ddof=1, keepdims=True)
    total = 3 * w.sum(axis=(1, 2))
    mean = (w * y).sum(axis=(1, 2)) / total
    s2 = (w * (y - mean[:, None, None]) ** 2).sum(axis=(1, 2)) / 17
    return float(np.mean(np.abs(mean) < stats.t.ppf(0.975, 17) * np.sqrt(s2 / total)))


def efficiencies(X: Floats, w: Floats, variances: Floats, *, sandwich: bool = True) -> Floats:
    bread = np.linalg.inv(X.T * w @ X)
    rival = bread @ (X.T * (w**2 * variances) @ X) @ bread if sandwich else bread
    return np.asarray(np.diag(np.linalg.inv(X.T / variances @ X)) / np.diag(rival))


assignment = Assignment(
    "Generalized least squares",
    [
        Value(
            "q1",
            "lab_weights",
            reference=lambda: shares(READINGS / SPREADS**2),
            rtol=1e-3,
            mistakes=[
                Mistake(
                    lambda: shares(SPREADS**2 / READINGS), "This trusts the noisiest mean most."
                ),
                Mistake(
                    lambda: shares(np.sqrt(READINGS) / SPREADS),
                    "These multiply the rows. The weights themselves go with variances, not "
                    "standard deviations.",
                ),
                Mistake(
                    lambda: shares(READINGS / SPREADS),
                    "The question gives standard deviations. What is the variance of a mean?",
                ),
                Mistake(
                    lambda: READINGS / SPREADS**2, "The proportions are right. Check their sum."
                ),
                Mistake(
                    lambda: shares(READINGS),
                    "The laboratories' single readings are not equally precise.",
                ),
                Mistake(
                    lambda: shares(1 / SPREADS**2),
                    "A mean varies less than one reading. Use the number of readings too.",
                ),
            ],
        ),
        Function(
            "q2",
            "wls",
            reference=wls,
            inputs=weighted_sample,
            edge_cases={"weights of zero": sample_with_zeros},
            forbid=PACKAGES,
            mistakes=[
                Mistake(
                    lambda X, y, w: wls(X, y, w**2),
                    "Least squares squares whatever multiplies a row, so these weights are w².",
                ),
                Mistake(
                    lambda X, y, w: solve(np.sqrt(w)[:, None] * X, y),
                    "Both sides of each equation must be rescaled.",
                ),
                Mistake(
                    lambda X, y, w: wls(X, y, np.sqrt(w)),
                    "These weights are √w. Do the normal equations need a square root?",
                ),
                Mistake(lambda X, y, w: solve(X, y), "This is ordinary least squares."),
            ],
        ),
        Function(
            "q3",
            "wls_se",
            points=2,
            reference=wls_se,
            inputs=sample_with_zeros,
            edge_cases={"weights that are all positive": weighted_sample},
            forbid=PACKAGES,
            mistakes=[
                Mistake(
                    partial(wls_se, weigh=False, drop=False),
                    "Both faults are in s². Which residuals have equal variances, and which rows "
                    "count?",
                ),
                Mistake(
                    partial(wls_se, weigh=False),
                    "The raw residuals have unequal variances, so their squares do not estimate "
                    "σ².",
                ),
                Mistake(
                    partial(wls_se, drop=False),
                    "Does a row of zero weight give a degree of freedom?",
                ),
                Mistake(
                    lambda X, y, w: (
                        wls_se(X, y, w)
                        * np.sqrt((np.count_nonzero(w) - X.shape[1]) / (w.sum() - X.shape[1]))
                    ),
                    "These weights are precisions, not counts of rows. Doubling them all should "
                    "change nothing.",
                ),
                Mistake(lambda X, y, w: wls_se(X, y, w) ** 2, "These are variances."),
            ],
        ),
        Function(
            "q4",
            "gls",
            points=2,
            reference=lambda X, y, Omega: transformed_fit(X, y, whitener(Omega)),
            inputs=correlated_sample,
            forbid=PACKAGES,
            mistakes=[
                Mistake(
                    lambda X, y, Omega: transformed_fit(X, y, np.linalg.cholesky(Omega)),
                    "The Cholesky factor turns white noise into these errors. You need to go back.",
                ),
                Mistake(
                    lambda X, y, Omega: transformed_fit(X, y, whitener(Omega).T),
                    "Check that PΩPᵀ = I. NumPy's Cholesky factor is lower triangular; SciPy's is "
                    "upper by default.",
                ),
                Mistake(
                    lambda X, y, Omega: transformed_fit(X, y, whitener(Omega), raw=True),
                    "The coefficients are right. s² needs the residuals of the whitened model.",
                ),
                Mistake(
                    lambda X, y, Omega: transformed_fit(X, y, np.linalg.cholesky(Omega).T),
                    "This uses Ω as the weight matrix, so the noisiest errors count most.",
                ),
                Mistake(
                    lambda X, y, Omega: transformed_fit(X, y, np.diag(np.diag(Omega) ** -0.5)),
                    "This uses only the diagonal of Ω. The errors are correlated too.",
                ),
                Mistake(
                    lambda X, y, Omega: transformed_fit(X, y, np.linalg.inv(Omega)),
                    "Least squares squares whatever multiplies the rows. Check that PΩPᵀ = I.",
                ),
                Mistake(
                    gls_dividing_by_n,
                    "The coefficients are right. Your estimate of σ² is biased: check its divisor.",
                ),
                Mistake(
                    gls_with_unit_variance,
                    "The coefficients are right. The errors have covariance σ²Ω, and σ² is "
                    "unknown.",
                ),
            ],
        ),
        Function(
            "q5",
            "feasible",
            points=2,
            reference=feasible,
            inputs=variance_sample,
            forbid=PACKAGES,
            mistakes=[
                Mistake(
                    partial(feasible, power=1),
                    "exp(zᵀγ) is a variance. Should a large variance get a large weight?",
                ),
                Mistake(
                    partial(feasible, power=-0.5),
                    "These weights are inverse standard deviations. Was a square root taken twice?",
                ),
                Mistake(
                    partial(feasible, power=-2),
                    "The rows were multiplied by the weights, which squares them.",
                ),
                Mistake(lambda X, y, Z: feasible(X, y, X), "The variance model uses Z, not X."),
                Mistake(
                    lambda X, y, Z: wls(X, y, (y - X @ solve(X, y)) ** -2),
                    "One squared residual is a very poor estimate of a variance. Which step "
                    "smooths them?",
                ),
            ],
        ),
        Value(
            "q6",
            "timber",
            points=2,
            reference=timber_interval,
            rtol=1e-3,
            mistakes=[
                Mistake(
                    partial(timber_interval, power=2),
                    "It is the standard deviation that is proportional to Girth². What of the "
                    "variance?",
                ),
                Mistake(
                    partial(timber_interval, power=-4),
                    "These weights grow with the variance, so the noisiest trees count most.",
                ),
                Mistake(
                    partial(timber_interval, new_weight=1.0),
                    "This is no wider than an interval for the mean. A new tree has an error of "
                    "its own, and a weight that sets its size.",
                ),
                Mistake(
                    partial(timber_interval, power=0), "This interval assumes equal variances."
                ),
                Mistake(
                    partial(timber_interval, power=-2),
                    "These weights are the standard deviations themselves. Should a noisy tree "
                    "count for more?",
                ),
            ],
        ),
        Simulation(
            "q7",
            "coverage",
            points=2,
            reference=replicate_coverage,
            within=0.025,
            mistakes=[
                Mistake(
                    0.95,
                    "This is the coverage with known weights. Estimate them afresh in each "
                    "experiment.",
                ),
                Mistake(lambda: 1 - replicate_coverage(), "This is how often the interval misses."),
            ],
        ),
        Function(
            "q8",
            "efficiencies",
            points=3,
            reference=efficiencies,
            inputs=rough_weights,
            forbid=PACKAGES,
            mistakes=[
                Mistake(
                    partial(efficiencies, sandwich=False),
                    "(XᵀWX)⁻¹ is the variance of WLS only when the weights are right.",
                ),
                Mistake(
                    lambda X, w, v: efficiencies(X, np.ones_like(w), v),
                    "These are the efficiencies of ordinary least squares. Our fit uses `w`.",
                ),
                Mistake(
                    lambda X, w, v: 1 / efficiencies(X, w, v),
                    "By Aitken's theorem no efficiency exceeds 1.",
                ),
                Mistake(
                    lambda X, w, v: np.sqrt(efficiencies(X, w, v)),
                    "Efficiency compares variances, not standard deviations.",
                ),
            ],
        ),
        Choice(
            "q9",
            "diagnosis",
            correct="c",
            hints={
                "a": "Does the proof that OLS is unbiased use equal variances?",
                "b": "Fixed weights cost precision when they are wrong. Do they cause bias?",
                "d": "Efficiency is about variance, and the standard errors already measure that.",
            },
        ),
    ],
)
