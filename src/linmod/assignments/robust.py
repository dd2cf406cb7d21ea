"""Checks for the chapter "Robust regression"."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, partial
from typing import Literal

import numpy as np

import linmod as lm
from linmod._lazy import optimize
from linmod._types import Floats
from linmod.grading import Assignment, Choice, Function, Mistake, Simulation, Value

PACKAGES = ["linmod", "statsmodels", "sklearn"]


def skewed(rng: np.random.Generator) -> tuple[Floats]:
    return (rng.lognormal(size=2 * int(rng.integers(8, 15)) + 1) - 0.3,)


def contaminated(rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Negative coefficients, so that a linear program with b ≥ 0 goes wrong."""
    n, p = int(rng.integers(25, 45)), int(rng.integers(2, 4))
    X = np.column_stack([np.ones(n), rng.uniform(0, 5, size=(n, p - 1))])
    y = X @ rng.uniform(-3, -1, size=p) + 3 * rng.normal(size=n)
    y[:4] += rng.uniform(20, 50, size=4)
    return X, y


def points(rng: np.random.Generator) -> tuple[Floats, Floats]:
    X, y = contaminated(rng)
    return X[:21, 1], y[:21]


def tied_points(rng: np.random.Generator) -> tuple[Floats, Floats]:
    x, y = points(rng)
    return np.round(2 * x[:20]), y[:20]


def scale(e: Floats) -> float:
    return float(np.median(np.abs(e))) / 0.6745


def bisquare(u: Floats, k: float) -> Floats:
    return np.asarray(np.maximum(1 - (u / k) ** 2, 0) ** 2)


def solve(X: Floats, y: Floats) -> Floats:
    return np.asarray(np.linalg.lstsq(X, y)[0], dtype=np.float64)


def lad_without_negatives(X: Floats, y: Floats) -> Floats:
    n, p = X.shape
    cost, A = np.r_[np.zeros(p), np.ones(2 * n)], np.hstack([X, np.eye(n), -np.eye(n)])
    return np.asarray(optimize.linprog(cost, A_eq=A, b_eq=y).x[:p])


def huber_fit(
    X: Floats, y: Floats, *, spread: Callable[[Floats], float] = scale, power: float = 0.5
) -> Floats:
    b = solve(X, y)
    for _ in range(100):
        e = y - X @ b
        u = e / spread(e)
        root = (1.345 / np.maximum(np.abs(u), 1.345)) ** power
        b = solve(root[:, None] * X, root * y)
    return b


def shortest_half(y: Floats, extra: int = 0) -> tuple[float, float]:
    """The middle and the half-width of the shortest interval that holds h + extra values."""
    y, h = np.sort(y), (len(y) + 1) // 2 + extra
    widths = y[h - 1 :] - y[: len(y) - h + 1]
    return float(y[widths.argmin()] + widths.min() / 2), float(widths.min() / 2)


def best_observed_value(y: Floats) -> float:
    return float(y[np.sort((y - y[:, None]) ** 2)[:, (len(y) - 1) // 2].argmin()])


def lms_loss(x: Floats, y: Floats, extra: int = 0) -> float:
    i, j = np.nonzero(x[:, None] < x)
    return min(shortest_half(y - b * x, extra)[1] for b in (y[j] - y[i]) / (x[j] - x[i])) ** 2


def loss_through_pairs(x: Floats, y: Floats) -> float:
    i, j = np.nonzero(x[:, None] < x)
    slopes = (y[j] - y[i]) / (x[j] - x[i])
    e = y - y[i, None] - slopes[:, None] * (x - x[i, None])
    return float(np.sort(e**2)[:, (len(y) - 1) // 2].min())


def occupations(psi: Literal["huber", "bisquare"] = "bisquare") -> tuple[float, str]:
    fit = lm.m_estimate("prestige ~ income + education", lm.datasets.load("duncan"), psi=psi)
    return float(fit.coef["income"]), str(fit.weights.idxmin())


def occupations_by_least_squares() -> tuple[float, str]:
    fit = lm.ols("prestige ~ income + education", lm.datasets.load("duncan"))
    return float(fit.coef["income"]), str(fit.residuals.abs().idxmax())


@cache
def median_against_mean(wide: float = 5.0, *, whole_samples: bool = False) -> float:
    rng, shape = np.random.default_rng(0), (60_000, 25)
    y = rng.normal(size=shape)
    y *= np.where(rng.uniform(size=(len(y), 1) if whole_samples else shape) < 0.1, wide, 1)
    return float(np.median(y, axis=1).var() / ((0.9 + 0.1 * wide**2) / 25))


def education_slope() -> float:
    fit = lm.m_estimate("prestige ~ income + education", lm.datasets.load("duncan"), psi="bisquare")
    return float(fit.coef["education"])


assignment = Assignment(
    "Robust regression",
    [
        Function(
            "q1",
            "mad_scale",
            reference=scale,
            inputs=skewed,
            rtol=1e-4,
            forbid=PACKAGES,
            mistakes=[
                Mistake(
                    lambda e: 0.6745 * scale(e),
                    "For normal errors this is smaller than σ. It needs a constant.",
                ),
                Mistake(
                    lambda e: np.mean(np.abs(e)) / 0.6745,
                    "One wild residual can make a mean as large as it likes.",
                ),
                Mistake(
                    lambda e: scale(e - np.median(e)),
                    "Residuals are already deviations from the fit. Measure them from zero.",
                ),
            ],
        ),
        Function(
            "q2",
            "bisquare",
            reference=bisquare,
            inputs=lambda rng: (np.r_[rng.normal(0, 3, size=8), -7.0, 9.0], rng.uniform(3, 6)),
            edge_cases={"a residual of zero": (np.array([0.0, 2.0, -4.0]), 4.0)},
            forbid=PACKAGES,
            mistakes=[
                Mistake(
                    lambda u, k: (1 - (u / k) ** 2) ** 2,
                    "Beyond k your weights grow again, so the worst outliers count most.",
                ),
                Mistake(lambda u, k: u * bisquare(u, k), "This is the pull ψ(u), not the weight."),
                Mistake(
                    lambda u, k: np.sqrt(bisquare(u, k)),
                    "This is the chapter's d(u). How is the weight made from it?",
                ),
                Mistake(
                    lambda u, k: np.where(u <= k, (1 - (u / k) ** 2) ** 2, 0),
                    "A residual can also be far below the fit.",
                ),
            ],
        ),
        Function(
            "q3",
            "lad",
            points=2,
            reference=lambda X, y: lm.lad(X, y).coef.to_numpy(),
            inputs=contaminated,
            rtol=1e-5,
            atol=1e-6,
            forbid=PACKAGES,
            mistakes=[
                Mistake(
                    lad_without_negatives,
                    "Unless told otherwise, `linprog` keeps every variable non-negative.",
                ),
                Mistake(solve, "This minimizes the sum of squares."),
            ],
        ),
        Function(
            "q4",
            "huber_fit",
            points=2,
            reference=huber_fit,
            inputs=contaminated,
            rtol=1e-4,
            atol=1e-4,
            forbid=PACKAGES,
            mistakes=[
                Mistake(
                    partial(huber_fit, spread=np.std, power=1),
                    "Look at what the outliers do to the scale, and at what multiplies the rows.",
                ),
                Mistake(
                    partial(huber_fit, spread=np.std),
                    "The outliers inflate a standard deviation, and so hide themselves.",
                ),
                Mistake(
                    partial(huber_fit, power=1),
                    "Multiplying a row by w gives it the weight w² in the sum of squares.",
                ),
                Mistake(
                    partial(huber_fit, spread=lambda e: 0.6745 * scale(e)),
                    "The constant k is in units of σ. Does your scale estimate σ at normal errors?",
                ),
                Mistake(
                    partial(huber_fit, spread=lambda e: scale(e - np.median(e))),
                    "The chapter's scale measures the residuals from zero, not from their median.",
                ),
            ],
        ),
        Value(
            "q5",
            "occupations",
            points=2,
            reference=occupations,
            rtol=1e-3,
            mistakes=[
                Mistake(partial(occupations, "huber"), "This is Huber's estimate, the default."),
                Mistake(occupations_by_least_squares, "This slope is from least squares."),
                Mistake(
                    lambda: (education_slope(), occupations()[1]),
                    "The occupation is right. The slope is that of the other predictor.",
                ),
            ],
        ),
        Simulation(
            "q6",
            "variance_ratio",
            points=2,
            reference=median_against_mean,
            within=0.04,
            mistakes=[
                Mistake(lambda: 1 / median_against_mean(), "The ratio is upside down."),
                Mistake(
                    lambda: np.sqrt(median_against_mean()),
                    "Compare variances, not standard deviations.",
                ),
                Mistake(
                    partial(median_against_mean, 5**0.5),
                    "The wide values have a standard deviation of 5, not a variance of 5.",
                ),
                Mistake(
                    partial(median_against_mean, whole_samples=True),
                    "Do all 25 values share one standard deviation? Choose it afresh for each.",
                ),
            ],
        ),
        Function(
            "q7",
            "lms_location",
            points=2,
            reference=lambda y: shortest_half(y)[0],
            inputs=skewed,
            edge_cases={"an even number of values": (np.array([9.0, 1.0, 2.0, 4.0, 8.5, 20.0]),)},
            forbid=PACKAGES,
            mistakes=[
                Mistake(
                    np.median,
                    "The median minimizes the sum of absolute deviations. LMS looks for where the "
                    "values are densest.",
                ),
                Mistake(
                    lambda y: shortest_half(y, 1)[0],
                    "Count the values in your window: from position i to i + h there are h + 1.",
                ),
                Mistake(
                    lambda y: shortest_half(y)[0] - shortest_half(y)[1],
                    "This is the lower end of the right interval.",
                ),
                Mistake(best_observed_value, "The best b need not be one of the observed values."),
            ],
        ),
        Function(
            "q8",
            "lms_loss",
            points=3,
            reference=lms_loss,
            inputs=points,
            edge_cases={"tied values of x": tied_points},
            forbid=PACKAGES,
            mistakes=[
                Mistake(
                    loss_through_pairs,
                    "The best line is parallel to one through two points, but lies in the middle "
                    "of the band.",
                ),
                Mistake(
                    lambda x, y: np.sqrt(lms_loss(x, y)),
                    "This is the half-width of the band. The loss is a squared residual.",
                ),
                Mistake(
                    lambda x, y: 4 * lms_loss(x, y),
                    "A residual on the edge of the band is only half of its width.",
                ),
                Mistake(
                    partial(lms_loss, extra=1),
                    "Your band holds h + 1 points. Positions in an array count from 0.",
                ),
            ],
        ),
        Choice(
            "q9",
            "resistant",
            correct="a",
            hints={
                "b": "The pull of a row is ψ times xᵢ. Which of the two does Huber's loss bound?",
                "c": "LAD ignores how far y is from the line. Does it ignore how far out x is?",
                "d": "HC3 changes the standard errors. What does it do to the coefficients?",
            },
        ),
    ],
)
