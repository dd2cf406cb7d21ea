"""Checks for the chapter "Endogeneity and instruments"."""

from __future__ import annotations

from functools import partial
from typing import Literal

import numpy as np

import linmod as lm
from linmod._lazy import stats
from linmod._types import Floats
from linmod.grading import Assignment, Choice, Function, Mistake, Simulation, Value

PACKAGES = ["linmod", "statsmodels", "sklearn", "linearmodels"]


def parts(rng: np.random.Generator) -> tuple[Floats, Floats, Floats, Floats]:
    """y, the endogenous x, the controls W and the excluded instruments."""
    n, k = int(rng.integers(50, 90)), int(rng.integers(2, 4))
    W = np.column_stack([np.ones(n), rng.normal(2, 1, size=(n, 2))])
    excluded = rng.normal(size=(n, k)) + 0.5 * W[:, [1]]
    shock = rng.normal(size=n)
    x = excluded @ rng.uniform(0.4, 1, size=k) + W.sum(axis=1) + shock
    return x + W @ rng.normal(size=3) + shock + rng.normal(size=n), x, W, excluded


def one_instrument(rng: np.random.Generator) -> tuple[Floats, Floats, Floats]:
    y, x, _, excluded = parts(rng)
    return excluded[:, 0], x, y


def matrices(rng: np.random.Generator, most: int = 3) -> tuple[Floats, Floats, Floats]:
    y, x, W, excluded = parts(rng)
    return np.column_stack([W, x]), np.column_stack([W, excluded[:, :most]]), y


def slope(x: Floats, y: Floats) -> float:
    return float(np.cov(x, y)[0, 1] / np.var(x, ddof=1))


def solve(X: Floats, y: Floats) -> Floats:
    return np.asarray(np.linalg.lstsq(X, y)[0], dtype=np.float64)


def rss(X: Floats, y: Floats) -> float:
    return float(np.sum((y - X @ solve(X, y)) ** 2))


def two_stage(X: Floats, Z: Floats, y: Floats) -> Floats:
    return solve(Z @ solve(Z, X), y)


def two_stage_se(
    X: Floats, Z: Floats, y: Floats, *, structural: bool = True, projected: bool = True
) -> Floats:
    X_hat = Z @ solve(Z, X)
    e = y - (X if structural else X_hat) @ solve(X_hat, y)
    gram = X_hat.T @ X_hat if projected else X.T @ X
    return np.asarray(np.sqrt(e @ e / (len(y) - X.shape[1]) * np.diag(np.linalg.inv(gram))))


def added_f(v: Floats, W: Floats, added: Floats) -> float:
    Z = np.column_stack([W, added])
    return float((rss(W, v) / rss(Z, v) - 1) * (len(v) - Z.shape[1]) / added.shape[1])


def added_p(v: Floats, W: Floats, added: Floats) -> float:
    k = added.shape[1]
    return float(stats.f.sf(added_f(v, W, added), k, len(v) - W.shape[1] - k))


def husband(
    *,
    controls: bool = True,
    cov: Literal["classical", "HC0", "HC1"] = "HC1",
    response: str = "log(wage)",
) -> tuple[float, float]:
    women = lm.datasets.load("psid1976").query("participation == 'yes'")
    extra = " + experience + I(experience**2)" if controls else ""
    fit = lm.iv(f"{response} ~ education{extra}", women, instruments=f"heducation{extra}")
    se = fit.with_cov(cov).se
    return float(fit.coef["education"]), float(se["education"])


def husband_in_two_fits() -> tuple[float, float]:
    women = lm.datasets.load("psid1976").query("participation == 'yes'")
    controls = "experience + I(experience**2)"
    women = women.assign(first=lm.ols(f"education ~ heducation + {controls}", women).fitted)
    fit = lm.ols(f"log(wage) ~ first + {controls}", women).with_cov("HC1")
    return float(fit.coef["first"]), float(fit.se["first"])


assignment = Assignment(
    "Endogeneity and instruments",
    [
        Value(
            "q1",
            "short_slope",
            reference=0.06 + 0.15 * 0.4 * 1.5 / 2.5,
            rtol=1e-3,
            mistakes=[
                Mistake(
                    0.06 + 0.15 * 0.4,
                    "The formula needs the slope of ability on schooling, which is not their "
                    "correlation.",
                ),
                Mistake(
                    0.06 + 0.15 * 0.4 * 2.5 / 1.5,
                    "Which variable is regressed on which in the auxiliary regression?",
                ),
                Mistake(
                    0.06 + 0.15 * 0.4 * 1.5 * 2.5,
                    "This uses the covariance of ability and schooling, which is not yet a slope.",
                ),
                Mistake(0.15 * 0.4 * 1.5 / 2.5, "This is the bias alone."),
            ],
        ),
        Function(
            "q2",
            "iv_slope",
            reference=lambda z, x, y: slope(z, y) / slope(z, x),
            inputs=one_instrument,
            forbid=PACKAGES,
            mistakes=[
                Mistake(
                    lambda z, x, y: slope(z, y),
                    "This is the reduced form: the change in y for a unit of z.",
                ),
                Mistake(
                    lambda z, x, y: z @ y / (z @ x),
                    "The equation has an intercept, so the sums of products must be centred.",
                ),
                Mistake(
                    lambda z, x, y: np.corrcoef(z, y)[0, 1] / np.corrcoef(z, x)[0, 1],
                    "A ratio of correlations has no units, and a slope has.",
                ),
                Mistake(
                    lambda z, x, y: slope(z, x) / slope(z, y),
                    "This is in units of x for a unit of y.",
                ),
                Mistake(lambda z, x, y: slope(x, y), "This is least squares, with no instrument."),
            ],
        ),
        Function(
            "q3",
            "two_stage",
            points=2,
            reference=two_stage,
            inputs=matrices,
            edge_cases={"an exactly identified model": partial(matrices, most=1)},
            forbid=PACKAGES,
            mistakes=[
                Mistake(
                    lambda X, Z, y: solve(Z.T @ X, Z.T @ y),
                    "This makes Zᵀe short, which depends on the units of the instruments. 2SLS "
                    "makes the projection of e short.",
                ),
                Mistake(
                    lambda X, Z, y: solve(X, Z @ solve(Z, y)),
                    "It is the predictors that must be projected on the instruments.",
                ),
                Mistake(lambda X, Z, y: solve(X, y), "This is least squares, with no instrument."),
            ],
        ),
        Function(
            "q4",
            "two_stage_se",
            points=2,
            reference=two_stage_se,
            inputs=matrices,
            forbid=PACKAGES,
            mistakes=[
                Mistake(
                    partial(two_stage_se, structural=False),
                    "These are the second stage's own residuals. Which equation's errors have "
                    "variance σ²?",
                ),
                Mistake(
                    partial(two_stage_se, projected=False),
                    "The residuals are right. But 2SLS uses only the variation that the "
                    "instruments explain.",
                ),
                Mistake(
                    lambda X, Z, y: (
                        two_stage_se(X, Z, y)
                        * np.sqrt((len(y) - X.shape[1]) / (len(y) - Z.shape[1]))
                    ),
                    "The residuals are right. p counts the coefficients, not the instruments.",
                ),
            ],
        ),
        Function(
            "q5",
            "first_stage_f",
            points=2,
            reference=added_f,
            inputs=lambda rng: parts(rng)[1:],
            forbid=PACKAGES,
            mistakes=[
                Mistake(
                    lambda x, W, Z: added_f(x, W[:, :1], np.column_stack([W[:, 1:], Z])),
                    "This is the overall F, which gives the instruments credit for the controls.",
                ),
                Mistake(
                    lambda x, W, Z: added_f(x, W[:, :1], Z),
                    "The controls belong in both regressions.",
                ),
                Mistake(
                    lambda x, W, Z: added_f(x, W, Z) * rss(np.column_stack([W, Z]), x) / rss(W, x),
                    "Which of the two regressions estimates the error variance in an F statistic?",
                ),
                Mistake(
                    lambda x, W, Z: added_f(x, W, Z) * Z.shape[1],
                    "This is the total improvement. How many constraints is it shared among?",
                ),
                Mistake(
                    lambda x, W, Z: added_f(x, W, Z) / (1 - W.shape[1] / (len(x) - Z.shape[1])),
                    "The controls use up residual degrees of freedom too.",
                ),
            ],
        ),
        Value(
            "q6",
            "husband",
            points=2,
            reference=husband,
            rtol=1e-3,
            mistakes=[
                Mistake(
                    partial(husband, cov="HC0"),
                    "The estimate is right. This standard error has no small-sample factor.",
                ),
                Mistake(
                    partial(husband, cov="classical"),
                    "The estimate is right. This standard error assumes equal variances.",
                ),
                Mistake(
                    partial(husband, response="wage"), "This is in dollars. Check the response."
                ),
                Mistake(
                    partial(husband, controls=False),
                    "The experience terms belong in the equation, and among the instruments.",
                ),
                Mistake(
                    husband_in_two_fits,
                    "The estimate is right. A second stage fitted by hand takes its residuals "
                    "from fitted education, and they should come from actual education.",
                ),
            ],
        ),
        Simulation(
            "q7",
            "mean_slope",
            points=2,
            reference=2 * 1 / (1 + 0.5**2),
            within=0.02,
            mistakes=[
                Mistake(2.0, "Generate y from the true predictor, and fit with the measured one."),
                Mistake(2 * 2 * 0.5**2 / (1 + 0.5**2), "This is the coefficient of w."),
                Mistake(
                    2 * 5 / (5 + 0.5**2),
                    "This is too little attenuation. Is the control w in the regression, and is "
                    "0.5 the standard deviation of the noise?",
                ),
                Mistake(
                    2 * 1 / (1 + 0.5),
                    "The measurement error has standard deviation 0.5, which is not its variance.",
                ),
            ],
        ),
        Function(
            "q8",
            "anderson_rubin",
            points=3,
            reference=lambda y, x, W, Z, b: added_p(y - b * x, W, Z),
            inputs=lambda rng: (*parts(rng), rng.uniform(0.7, 1.3)),
            forbid=PACKAGES,
            mistakes=[
                Mistake(
                    lambda y, x, W, Z, b: added_p(y, W, Z),
                    "This tests that the effect is zero, whatever b is.",
                ),
                Mistake(
                    lambda y, x, W, Z, b: added_f(y - b * x, W, Z),
                    "This is the statistic. Return its p-value.",
                ),
                Mistake(
                    lambda y, x, W, Z, b: 1 - added_p(y - b * x, W, Z),
                    "Large values of F count against the hypothesis. Which tail is that?",
                ),
                Mistake(
                    lambda y, x, W, Z, b: 2 * added_p(y - b * x, W, Z),
                    "One tail of F already counts departures in every direction.",
                ),
            ],
        ),
        Choice(
            "q9",
            "conclusion",
            correct="b",
            hints={
                "a": "What would Sargan's test show if both were wrong in the same way?",
                "c": "The first stage is about relevance. It never involves the structural error.",
                "d": "2SLS is justified in large samples only. Recall what happens to its mean.",
            },
        ),
    ],
)
