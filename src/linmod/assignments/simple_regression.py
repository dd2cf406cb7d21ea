"""Checks for the chapter "Simple regression"."""

from __future__ import annotations

import numpy as np

import linmod as lm
from linmod._types import Floats
from linmod.grading import Assignment, Choice, Function, Mistake, Simulation, Value

FITTERS = [
    "linmod",
    "statsmodels",
    "sklearn",
    "numpy.polyfit",
    "numpy.polynomial",
    "numpy.linalg.lstsq",
    "scipy.linalg.lstsq",
    "scipy.stats.linregress",
]

# The simulated design is x = 1, ..., 10 with σ = 2.
SLOPE_SD = 2 / np.sqrt(82.5)
CORRELATION = -5.5 / np.sqrt(38.5)


def sample(rng: np.random.Generator) -> tuple[Floats, Floats]:
    x = rng.normal(5, 2, size=int(rng.integers(10, 30)))
    return x, rng.uniform(4, 8) + rng.uniform(1.5, 3) * x + rng.normal(scale=3, size=len(x))


def summaries(rng: np.random.Generator) -> tuple[float, ...]:
    """A new x, the two means, the two standard deviations and r."""
    low, high = [75, 50, 20, 8, 2, 0.3], [90, 60, 30, 12, 4, 0.8]
    return tuple(float(value) for value in rng.uniform(low, high))


def design_and_point(rng: np.random.Generator) -> tuple[Floats, float, float]:
    return sample(rng)[0], float(rng.uniform(1.5, 3)), float(rng.uniform(7, 12))


def sxx(x: Floats) -> float:
    return float(np.sum((x - x.mean()) ** 2))


def weights(x: Floats) -> Floats:
    return (x - float(x.mean())) / sxx(x)


def through_means(x: Floats, y: Floats, slope: float) -> tuple[float, float]:
    return float(y.mean() - slope * x.mean()), slope


def line(x: Floats, y: Floats) -> tuple[float, float]:
    return through_means(x, y, float(weights(x) @ y))


def slope_se(x: Floats, y: Floats, *, lost: int = 2, centred: bool = True) -> float:
    intercept, slope = line(x, y)
    s2 = np.sum((y - intercept - slope * x) ** 2) / (len(x) - lost)
    return float(np.sqrt(s2 / (sxx(x) if centred else x @ x)))


def height_variance(x: Floats, sigma: float, x0: float) -> float:
    return float(sigma**2 * (1 / len(x) + (x0 - x.mean()) ** 2 / sxx(x)))


def covariance(x: Floats, sigma: float) -> float:
    return float(-(sigma**2) * x.mean() / sxx(x))


def fathers_and_sons(*, sons_only: bool = True) -> tuple[Floats, Floats]:
    galton = lm.datasets.load("galton")
    rows = galton[galton["gender"] == "male"] if sons_only else galton
    return rows["father"].to_numpy(dtype=float), rows["childHeight"].to_numpy(dtype=float)


def predicted(x: Floats, y: Floats) -> float:
    intercept, slope = line(x, y)
    return intercept + slope * 75


def both_predictions(*, sons_only: bool = True) -> tuple[float, float]:
    father, son = fathers_and_sons(sons_only=sons_only)
    return predicted(father, son), predicted(son, father)


def inverted_line() -> tuple[float, float]:
    intercept, slope = line(*fathers_and_sons())
    return intercept + slope * 75, (75 - intercept) / slope


assignment = Assignment(
    "Simple regression",
    [
        Function(
            "q1",
            "fit_line",
            points=2,
            reference=line,
            inputs=sample,
            edge_cases={"two points": (np.array([1.0, 3.0]), np.array([8.0, 2.0]))},
            forbid=FITTERS,
            mistakes=[
                Mistake(lambda x, y: line(x, y)[::-1], "Return the intercept first."),
                Mistake(
                    lambda x, y: through_means(x, y, x @ y / (x @ x)),
                    "This slope belongs to a line through the origin. Sxx and Sxy are centred.",
                ),
                Mistake(
                    lambda x, y: through_means(x, y, np.cov(x, y)[0, 1] / np.var(x)),
                    "`np.cov` divides by n − 1 and `np.var` by n, so the divisors do not cancel.",
                ),
                Mistake(lambda x, y: line(y, x), "This predicts x from y."),
                Mistake(
                    lambda x, y: (y.mean() + line(x, y)[1] * x.mean(), line(x, y)[1]),
                    "The slope is right. Does your line pass through the point of means?",
                ),
            ],
        ),
        Function(
            "q2",
            "slope_weights",
            reference=weights,
            inputs=lambda rng: sample(rng)[:1],
            mistakes=[
                Mistake(
                    lambda x: x / (x @ x),
                    "These do not sum to zero, so adding a constant to y would change the slope.",
                ),
                Mistake(
                    lambda x: x / sxx(x),
                    "The divisor is right, but these do not sum to zero. What else is centred?",
                ),
                Mistake(
                    lambda x: weights(x) * len(x),
                    "These are n times too large. Sxx is a sum of squares, not a variance.",
                ),
                Mistake(
                    lambda x: weights(x) * (len(x) - 1),
                    "These are n − 1 times too large. Sxx is a sum of squares, not a variance.",
                ),
            ],
        ),
        Function(
            "q3",
            "predict_from_summary",
            reference=lambda x0, mx, my, sx, sy, r: my + r * sy / sx * (x0 - mx),
            inputs=summaries,
            mistakes=[
                Mistake(
                    lambda x0, mx, my, sx, sy, r: my + sy / sx * (x0 - mx),
                    "This makes y as extreme as x. That is right only if the correlation is 1.",
                ),
                Mistake(
                    lambda x0, mx, my, sx, sy, r: my + r * (x0 - mx),
                    "r is the slope only in standard units.",
                ),
                Mistake(
                    lambda x0, mx, my, sx, sy, r: my + r * sx / sy * (x0 - mx),
                    "Check the units: a slope is in units of y per unit of x.",
                ),
                Mistake(
                    lambda x0, mx, my, sx, sy, r: my + r * sy / sx * x0,
                    "The slope is right. At which x is the height of the line the mean of y?",
                ),
            ],
        ),
        Value(
            "q4",
            "tall_predictions",
            points=2,
            reference=both_predictions,
            rtol=0,
            atol=0.01,
            mistakes=[
                Mistake(
                    inverted_line,
                    "The second number solves the first line for x. Predicting fathers from sons "
                    "needs a line of its own.",
                ),
                Mistake(
                    lambda: both_predictions(sons_only=False),
                    "These lines include the daughters.",
                ),
                Mistake(lambda: both_predictions()[::-1], "Give the son's predicted height first."),
            ],
        ),
        Choice(
            "q5",
            "clinic",
            correct="d",
            hints={
                "a": "These patients were chosen for a high reading. What would happen untreated?",
                "b": "A larger sample measures the fall more precisely. Does it change the cause?",
                "c": "Regression to the mean can explain a fall. Can it show that nothing else "
                "contributed?",
            },
        ),
        Function(
            "q6",
            "slope_se",
            points=2,
            reference=slope_se,
            inputs=sample,
            forbid=["linmod", "statsmodels", "scipy.stats.linregress"],
            mistakes=[
                Mistake(
                    lambda x, y: slope_se(x, y, lost=0, centred=False),
                    "Both faults remain. Look at the divisor of RSS, and at the spread of x.",
                ),
                Mistake(
                    lambda x, y: slope_se(x, y, lost=0),
                    "This estimates σ² by RSS/n. How many constraints do the residuals satisfy?",
                ),
                Mistake(
                    lambda x, y: slope_se(x, y, lost=1),
                    "n − 1 allows for fitting a mean. How many coefficients does a line have?",
                ),
                Mistake(
                    lambda x, y: slope_se(x, y, centred=False),
                    "s is right. But adding a constant to x should not change the answer.",
                ),
            ],
        ),
        Simulation(
            "q7",
            "sampling",
            points=2,
            reference=(SLOPE_SD, CORRELATION),
            within=0.01,
            mistakes=[
                Mistake(
                    (SLOPE_SD**2, CORRELATION),
                    "The first number is a variance. The question asks for a standard deviation.",
                ),
                Mistake(
                    (SLOPE_SD, -5.5 * SLOPE_SD**2),
                    "The second number is a covariance. The question asks for a correlation.",
                ),
                Mistake(
                    (2 * SLOPE_SD, CORRELATION),
                    "Your errors are too large: `rng.normal` takes a standard deviation.",
                ),
                Mistake(
                    (SLOPE_SD, -4.5 / np.sqrt(28.5)),
                    "The spread of your x is right, but not its mean. Where does `range` start?",
                ),
                Mistake(
                    (SLOPE_SD / 2, CORRELATION),
                    "Your errors have variance 1. Give `rng.normal` their standard deviation.",
                ),
            ],
        ),
        Choice(
            "q8",
            "origin_facts",
            correct="bc",
            hints={
                "a": "Which derivative made the residuals sum to zero? Does this model have it?",
                "d": "What does each of the two R² values take as its baseline?",
            },
        ),
        Function(
            "q9",
            "height_variance",
            points=2,
            reference=height_variance,
            inputs=design_and_point,
            mistakes=[
                Mistake(
                    lambda x, s, x0: height_variance(x, s, x0) - 2 * x0 * covariance(x, s),
                    "This adds two variances. The intercept and the slope are correlated.",
                ),
                Mistake(
                    lambda x, s, x0: height_variance(x, s, x0) - x0 * covariance(x, s),
                    "The covariance enters the variance of a sum more than once.",
                ),
                Mistake(
                    lambda x, s, x0: height_variance(x, s, x0) + s**2,
                    "This includes the error of a new observation. Only the line is asked for.",
                ),
                Mistake(
                    lambda x, s, x0: height_variance(x, s, x0) / s,
                    "`sigma` is a standard deviation, not a variance.",
                ),
            ],
        ),
        Value(
            "q10",
            "best_line",
            points=2,
            reference=(-1 / 5, 9 / 10),
            rtol=0,
            atol=0.005,
            mistakes=[
                Mistake((9 / 10, -1 / 5), "Give the intercept first."),
                Mistake(
                    (-1 / 4, 3 / 4),
                    "This is the tangent at the mean of x. The best line depends on the whole "
                    "distribution of x.",
                ),
                Mistake(
                    (0, 1),
                    "This joins the ends of the curve, so its errors do not average zero.",
                ),
                Mistake(
                    (1 / 4 - 9 / 80, 9 / 40),
                    "The covariance is right. The variance of x is not E(x²).",
                ),
                Mistake(
                    (1 / 4 - 6 / 5, 12 / 5),
                    "The variance of x is right. The covariance is not E(xy).",
                ),
                Mistake(
                    (1 / 8 - 9 / 20, 9 / 10),
                    "The slope is right. E(y) is the mean of x³, not the cube of the mean.",
                ),
            ],
        ),
    ],
)
