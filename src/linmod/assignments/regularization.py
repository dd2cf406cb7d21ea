"""Checks for the chapter "Ridge and lasso"."""

from __future__ import annotations

from functools import partial
from typing import Literal

import numpy as np

import linmod as lm
from linmod._types import Floats
from linmod.grading import Assignment, Choice, Function, Mistake, Simulation, Value

LIBRARIES = ["linmod", "statsmodels", "sklearn"]


def values_and_threshold(rng: np.random.Generator) -> tuple[Floats, float]:
    return rng.permutation(np.linspace(-3, 3, 9) + rng.normal(0, 0.1, 9)), rng.uniform(0.8, 1.8)


def raw_sample(rng: np.random.Generator, n: int = 30, m: int = 5) -> tuple[Floats, Floats, float]:
    """Correlated predictors in very different units, a response and a penalty."""
    X = rng.normal(2, 1, size=(n, m)) + 0.7 * rng.normal(size=(n, 1))
    y = 5 + X[:, :2] @ np.array([2, -1.5]) + rng.normal(size=n)
    return X * 10 ** rng.uniform(-1, 2, size=m), y, rng.uniform(0.15, 0.4)


def scaled_sample(
    rng: np.random.Generator, n: int = 30, m: int = 5
) -> tuple[Floats, Floats, float]:
    X, y, penalty = raw_sample(rng, n, m)
    return (X - X.mean(axis=0)) / X.std(axis=0), y - y.mean(), penalty


def sample_with_candidate(rng: np.random.Generator) -> tuple[Floats, Floats, Floats, float]:
    Z, y, penalty = scaled_sample(rng, m=8)
    return Z, y, rng.permutation([1, -1, 1, -1, 0, 0, 0, 0]) * rng.uniform(0.1, 1, 8), penalty


def sample_with_solution(rng: np.random.Generator) -> tuple[Floats, Floats, Floats, float]:
    Z, y, penalty = scaled_sample(rng)
    return Z, y, lasso(Z, y, penalty), penalty


def soft(z: Floats, penalty: float) -> Floats:
    return np.asarray(np.sign(z) * np.maximum(np.abs(z) - penalty, 0))


def ridge_slopes(Z: Floats, y: Floats, penalty: float) -> Floats:
    return np.asarray(np.linalg.solve(Z.T @ Z + len(Z) * penalty * np.eye(Z.shape[1]), Z.T @ y))


def ridge(X: Floats, y: Floats, penalty: float, *, scale: Floats | None = None) -> Floats:
    scale = X.std(axis=0) if scale is None else scale
    slopes = ridge_slopes((X - X.mean(axis=0)) / scale, y, penalty) / scale
    return np.append(y.mean() - X.mean(axis=0) @ slopes, slopes)


def multiplied_back(X: Floats, y: Floats, penalty: float) -> Floats:
    """Ridge with the standardized slopes multiplied by the standard deviations."""
    slopes = ridge(X, y, penalty)[1:] * X.var(axis=0)
    return np.append(y.mean() - X.mean(axis=0) @ slopes, slopes)


def df_and_gcv(
    Z: Floats, y: Floats, penalty: float, *, intercept: int = 1, power: int = 2
) -> tuple[float, float]:
    variances = np.linalg.svd(Z, compute_uv=False) ** 2 / len(y)
    df = intercept + float(np.sum(variances / (variances + penalty)))
    error = float(np.mean((y - Z @ ridge_slopes(Z, y, penalty)) ** 2))
    return df, error / (1 - df / len(y)) ** power


def violations(
    Z: Floats, y: Floats, b: Floats, penalty: float, *, signed: bool = True, slack: bool = True
) -> Floats:
    c = Z.T @ (y - Z @ b) / len(y)
    excess = np.abs(c) - penalty
    active = c - penalty * np.sign(b) if signed else excess
    return np.abs(np.where(b != 0, active, np.maximum(excess, 0) if slack else excess))


def signed_violations(Z: Floats, y: Floats, b: Floats, penalty: float) -> Floats:
    gap = Z.T @ (y - Z @ b) / len(y) - penalty * np.sign(b)
    return np.where(b != 0, gap, violations(Z, y, b, penalty))


def lasso(
    Z: Floats,
    y: Floats,
    penalty: float,
    *,
    add_back: bool = True,
    signed: bool = True,
    cycles: int = 200,
) -> Floats:
    b = np.zeros(Z.shape[1])
    for _ in range(cycles):
        for j in range(len(b)):
            slope = Z[:, j] @ (y - Z @ b) / len(y) + add_back * b[j]
            b[j] = soft(slope, penalty) if signed else max(slope - penalty, 0)
    return b


def crime_terms(rule: Literal["min", "1se"] = "1se") -> set[str]:
    crime = lm.datasets.load("uscrime")
    logs = crime.drop(columns="So").apply(np.log).assign(So=crime["So"])
    folds = np.arange(len(logs)) % 5
    return set(lm.lasso(logs.drop(columns="y"), logs["y"], folds=folds, rule=rule).selected)


def ridge_error(penalty: float = 0.1) -> Floats:
    """The total squared bias and the total variance, for the cement design."""
    R = np.corrcoef(lm.datasets.load("cement")[["x1", "x2", "x3", "x4"]].to_numpy().T)
    W = np.linalg.inv(R + penalty * np.eye(4))
    return np.array([np.sum((penalty * W @ [3, 3, 0, -1]) ** 2), 25 / 13 * np.trace(W @ R @ W)])


assignment = Assignment(
    "Ridge and lasso",
    [
        Function(
            "q1",
            "soft",
            reference=soft,
            inputs=values_and_threshold,
            mistakes=[
                Mistake(
                    lambda z, t: np.where(np.abs(z) > t, z, 0),
                    "This is hard thresholding. The values that survive should shrink too.",
                ),
                Mistake(lambda z, t: np.maximum(z - t, 0), "What happens to a large negative z?"),
                Mistake(lambda z, t: z - t * np.sign(z), "Small values overshoot zero here."),
            ],
        ),
        Function(
            "q2",
            "ridge",
            points=2,
            reference=ridge,
            inputs=raw_sample,
            edge_cases={"more predictors than rows": partial(raw_sample, n=6, m=9)},
            forbid=LIBRARIES,
            mistakes=[
                Mistake(
                    lambda X, y, t: ridge(X, y, t / len(y)),
                    "Your penalty is too weak by a factor of n. The objective has RSS/2n.",
                ),
                Mistake(
                    lambda X, y, t: ridge(X, y, t, scale=np.ones(X.shape[1])),
                    "This fit depends on the units of the predictors.",
                ),
                Mistake(
                    lambda X, y, t: ridge(X, y, t, scale=X.std(axis=0, ddof=1)),
                    "Nearly. Which divisor do the standard deviations use?",
                ),
                Mistake(
                    lambda X, y, t: ridge((X - X.mean(axis=0)) / X.std(axis=0), y, t),
                    "These coefficients belong to the standardized predictors. Convert them back.",
                ),
                Mistake(
                    lambda X, y, t: np.append(y.mean(), ridge(X, y, t)[1:]),
                    "The slopes are right. That intercept suits centred predictors only.",
                ),
                Mistake(
                    multiplied_back,
                    "Check the conversion. Is a slope per unit larger or smaller than a slope per "
                    "standard deviation, when that deviation is large?",
                ),
            ],
        ),
        Choice(
            "q3",
            "about_ridge",
            correct="bc",
            hints={
                "a": "Which estimator minimizes the RSS?",
                "d": "The length of the vector falls. Look at single curves in a trace.",
            },
        ),
        Function(
            "q4",
            "df_and_gcv",
            points=2,
            reference=df_and_gcv,
            inputs=scaled_sample,
            forbid=LIBRARIES,
            mistakes=[
                Mistake(
                    partial(df_and_gcv, intercept=0),
                    "Centring y fitted a parameter too, and that one is not shrunk.",
                ),
                Mistake(
                    partial(df_and_gcv, power=1),
                    "The df is right. GCV corrects each residual before it is squared.",
                ),
                Mistake(
                    lambda Z, y, t: (df_and_gcv(Z, y, t)[0], len(y) * df_and_gcv(Z, y, t)[1]),
                    "The df is right. GCV estimates the error of one prediction, not of n.",
                ),
                Mistake(
                    lambda Z, y, t: df_and_gcv(Z, y, t / len(y)),
                    "Compare λ with the eigenvalues of the correlation matrix, not those of ZᵀZ.",
                ),
            ],
        ),
        Simulation(
            "q5",
            "ridge_error",
            points=2,
            reference=lambda: ridge_error().sum(),
            within=0.4,
            mistakes=[
                Mistake(
                    lambda: ridge_error()[1],
                    "This is the variance alone. Measure from the true β, not the mean estimate.",
                ),
                Mistake(
                    lambda: ridge_error()[0],
                    "This is the squared bias alone. Square each sample's error, then average.",
                ),
                Mistake(lambda: ridge_error().sum() / 4, "Sum over the four slopes."),
                Mistake(
                    lambda: ridge_error(0.1 / 13).sum(),
                    "Your penalty is too weak by a factor of n. The objective has RSS/2n.",
                ),
                Mistake(
                    lambda: ridge_error() @ [1, 25],
                    "Your errors are too large. `rng.normal` takes a standard deviation, not a "
                    "variance.",
                ),
            ],
        ),
        Function(
            "q6",
            "violations",
            points=2,
            reference=violations,
            inputs=sample_with_candidate,
            edge_cases={"a true solution": sample_with_solution},
            mistakes=[
                Mistake(
                    partial(violations, signed=False),
                    "For an active predictor the size of cⱼ is not enough. What must its sign be?",
                ),
                Mistake(
                    partial(violations, slack=False),
                    "The condition for a zero coefficient is an inequality.",
                ),
                Mistake(signed_violations, "Can a distance be negative?"),
                Mistake(
                    lambda Z, y, b, t: len(y) * violations(Z, y, b, t / len(y)),
                    "cⱼ is a covariance, so it is an average over the rows.",
                ),
            ],
        ),
        Function(
            "q7",
            "lasso",
            points=3,
            reference=lasso,
            inputs=scaled_sample,
            atol=1e-5,
            forbid=[*LIBRARIES, "scipy.optimize"],
            mistakes=[
                Mistake(
                    partial(lasso, add_back=False, signed=False),
                    "Both faults are still there. Compare the loop with the update in the chapter.",
                ),
                Mistake(
                    partial(lasso, signed=False),
                    "One fault is left: can this code ever return a negative coefficient?",
                ),
                Mistake(
                    partial(lasso, add_back=False),
                    "One fault is left: the residual already has predictor j's contribution "
                    "subtracted, so each update forgets the last.",
                ),
                Mistake(
                    partial(lasso, cycles=1),
                    "This is the result of one cycle. If you stop when b no longer changes, "
                    "compare it with a copy: `old = b` makes none.",
                ),
            ],
        ),
        Value(
            "q8",
            "crime_terms",
            reference=crime_terms,
            mistakes=[
                Mistake(
                    lambda: crime_terms("min"),
                    "This fit has the least estimated error. The rule prefers a simpler one.",
                ),
                Mistake(
                    lambda: crime_terms() | {"Intercept"},
                    "The intercept is never penalized, and is not one of the predictors.",
                ),
            ],
        ),
        Choice(
            "q9",
            "honest_estimate",
            correct="b",
            hints={
                "a": "In (a), did the held-out patients help to choose the hundred genes?",
                "c": "In (c), the test errors were used to choose something.",
                "d": "In (d), which rows chose the genes, and which rows are predicted?",
            },
        ),
    ],
)
