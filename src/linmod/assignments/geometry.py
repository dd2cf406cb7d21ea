"""Checks for the chapter "The geometry of least squares"."""

from __future__ import annotations

import numpy as np

import linmod as lm
from linmod._types import Floats
from linmod.grading import Assignment, Choice, Function, Mistake, Simulation, Value

LIBRARIES = ["linmod", "statsmodels", "sklearn"]


def sample(rng: np.random.Generator) -> tuple[Floats, Floats]:
    """A design with an intercept and correlated, uncentred predictors, and its response."""
    n, p = int(rng.integers(12, 25)), int(rng.integers(3, 6))
    X = np.column_stack([np.ones(n), rng.normal(2, 1, (n, p - 1)) + rng.normal(size=(n, 1))])
    return X, X @ rng.uniform(1, 3, size=p) + rng.normal(scale=3, size=n)


def split_sample(rng: np.random.Generator) -> tuple[Floats, Floats, Floats]:
    X, y = sample(rng)
    return X[:, :-1], X[:, -1], y


def two_vectors(rng: np.random.Generator) -> tuple[Floats, Floats]:
    X, y = sample(rng)
    return y, X[:, -1]


def hat_and_column(rng: np.random.Generator) -> tuple[Floats, Floats]:
    others, z, _ = split_sample(rng)
    return hat(others), z


def hat(X: Floats) -> Floats:
    basis = np.linalg.qr(X)[0]
    return np.asarray(basis @ basis.T, dtype=np.float64)


def remainder(X: Floats, v: Floats) -> Floats:
    return v - hat(X) @ v


def slope(x: Floats, y: Floats) -> float:
    return float(x @ y / (x @ x))


def sums_of_squares(X: Floats, y: Floats, *, corrected: bool = True) -> tuple[float, ...]:
    fitted, centre = hat(X) @ y, y.mean() if corrected else 0
    return tuple(float(v @ v) for v in (y - centre, fitted - centre, y - fitted))


def partial_slope(X1: Floats, x: Floats, y: Floats) -> float:
    return slope(remainder(X1, x), y)


def partial_se(X1: Floats, x: Floats, y: Floats, *, lost: int, adjusted: bool = True) -> float:
    """The standard error with n − `lost` degrees of freedom, from x adjusted or only centred."""
    e = remainder(np.column_stack([X1, x]), y)
    spread = remainder(X1, x) if adjusted else x - x.mean()
    return float(np.sqrt(e @ e / (len(y) - lost) / (spread @ spread)))


def se_before_fitting(X1: Floats, x: Floats, y: Floats) -> float:
    """The standard error with s taken from the remainder of y instead of the residuals."""
    lengths = np.linalg.norm(remainder(X1, y)) / np.linalg.norm(remainder(X1, x))
    return float(lengths / np.sqrt(len(y) - X1.shape[1] - 1))


def car_correlation(*, adjust_mpg: bool = True, adjust_time: bool = True) -> float:
    auto = lm.datasets.load("auto")
    others = np.column_stack([np.ones(len(auto)), auto[["horsepower", "year"]]])
    mpg, time = auto[["mpg", "acceleration"]].to_numpy(dtype=float).T
    mpg = remainder(others, mpg) if adjust_mpg else mpg
    time = remainder(others, time) if adjust_time else time
    return float(np.corrcoef(mpg, time)[0, 1])


def car_slope() -> float:
    fit = lm.ols("mpg ~ acceleration + horsepower + year", lm.datasets.load("auto"))
    return float(fit.coef["acceleration"])


def enlarged_hat(H: Floats, z: Floats) -> Floats:
    return H + hat((z - H @ z)[:, None])


assignment = Assignment(
    "The geometry of least squares",
    [
        Function(
            "q1",
            "project",
            reference=lambda y, x: slope(x, y) * x,
            inputs=two_vectors,
            forbid=LIBRARIES,
            mistakes=[
                Mistake(
                    lambda y, x: slope(x, y),
                    "This is the coefficient. The projection is a vector on the line.",
                ),
                Mistake(
                    lambda y, x: (x @ y) * x / np.linalg.norm(x),
                    "Doubling x leaves the line as it is, but it doubles your answer.",
                ),
                Mistake(
                    lambda y, x: slope(y, x) * y,
                    "This projects x on y. The answer should be a multiple of x.",
                ),
            ],
        ),
        Function(
            "q2",
            "annihilator",
            reference=lambda X: np.eye(len(X)) - hat(X),
            inputs=lambda rng: sample(rng)[:1],
            forbid=LIBRARIES,
            mistakes=[
                Mistake(hat, "This matrix gives the fitted values. Which gives the residuals?"),
                Mistake(
                    lambda X: 1 - hat(X),
                    "`1 - H` subtracts every entry from 1. The identity matrix is `np.eye(n)`.",
                ),
                Mistake(
                    lambda X: np.eye(len(X)) - X @ X.T,
                    "XXᵀ is a projection only when the columns of X are orthonormal.",
                ),
            ],
        ),
        Choice(
            "q3",
            "hat_facts",
            correct="ac",
            hints={
                "b": "Can you recover y from its fitted values?",
                "d": "Does rescaling a column change the space that the columns span?",
            },
        ),
        Function(
            "q4",
            "sums_of_squares",
            reference=sums_of_squares,
            inputs=sample,
            forbid=LIBRARIES,
            mistakes=[
                Mistake(
                    lambda X, y: sums_of_squares(X, y, corrected=False),
                    "These are the uncorrected sums. From which point should lengths be measured?",
                ),
                Mistake(
                    lambda X, y: tuple(sums_of_squares(X, y)[k] for k in (0, 2, 1)),
                    "The last two are exchanged. Here E stands for explained, and R for residual.",
                ),
            ],
        ),
        Simulation(
            "q5",
            "noise_r2",
            points=2,
            reference=(5 / 11, 0.0),
            within=0.03,
            mistakes=[
                Mistake(
                    (5 / 11, -1 / 5),
                    "The adjustment counts the intercept twice: p already includes it.",
                ),
                Mistake(
                    (5 / 11, 1 / 7),
                    "The adjustment leaves out the intercept, which also uses a dimension.",
                ),
                Mistake(
                    (4 / 11, 0.0),
                    "Your model has four predictors. It should have five besides the intercept.",
                ),
                Mistake(
                    (1 / 2, 1 / 12),
                    "Your total sum of squares is measured from 0. With an intercept, what is "
                    "the fit compared with?",
                ),
            ],
        ),
        Choice(
            "q6",
            "orthogonal_residuals",
            correct="b",
            hints={
                "a": "The errors and the residuals are different vectors. Which part of the errors "
                "does the fit absorb?",
                "c": "The residuals from a line fitted to a parabola have this property too.",
                "d": "Would the correlation have been any different for an important predictor?",
            },
        ),
        Function(
            "q7",
            "partial_slope",
            points=2,
            reference=partial_slope,
            inputs=split_sample,
            forbid=LIBRARIES,
            mistakes=[
                Mistake(
                    lambda X1, x, y: slope(x - x.mean(), remainder(X1, y)),
                    "This adjusts only the response, which shrinks the slope towards zero.",
                ),
                Mistake(
                    lambda X1, x, y: slope(x, remainder(X1, y)),
                    "The denominator still holds the part of x that X1 can account for.",
                ),
                Mistake(
                    lambda X1, x, y: slope(x - x.mean(), y),
                    "This is the marginal slope: it partials out only the intercept.",
                ),
                Mistake(
                    lambda X1, x, y: slope(remainder(X1, y), x),
                    "This regresses the remainder of x on that of y. Which is the response?",
                ),
            ],
        ),
        Value(
            "q8",
            "partial_r",
            points=2,
            reference=car_correlation,
            rtol=0,
            atol=0.001,
            mistakes=[
                Mistake(
                    lambda: car_correlation(adjust_mpg=False, adjust_time=False),
                    "This is the ordinary correlation, with nothing held fixed.",
                ),
                Mistake(
                    lambda: car_correlation(adjust_mpg=False),
                    "Only acceleration was adjusted. That is enough for a slope, but a correlation "
                    "also depends on the length of the response.",
                ),
                Mistake(
                    lambda: car_correlation(adjust_time=False),
                    "Only mpg was adjusted. A partial correlation relates two remainders.",
                ),
                Mistake(
                    lambda: -car_correlation(),
                    "The size is right. A partial correlation has the sign of the partial slope.",
                ),
                Mistake(
                    car_slope, "This is the partial slope, which has units. A cosine has none."
                ),
            ],
        ),
        Function(
            "q9",
            "partial_se",
            points=2,
            reference=lambda X1, x, y: partial_se(X1, x, y, lost=X1.shape[1] + 1),
            inputs=split_sample,
            forbid=LIBRARIES,
            mistakes=[
                Mistake(
                    lambda X1, x, y: partial_se(X1, x, y, lost=1),
                    "The second stage fits one coefficient, but partialling out used dimensions "
                    "too.",
                ),
                Mistake(
                    lambda X1, x, y: partial_se(X1, x, y, lost=2),
                    "n − 2 belongs to a simple regression. How many columns has the full one?",
                ),
                Mistake(
                    lambda X1, x, y: partial_se(X1, x, y, lost=X1.shape[1]),
                    "The degrees of freedom allow for X1, but not for x itself.",
                ),
                Mistake(
                    lambda X1, x, y: partial_se(X1, x, y, lost=X1.shape[1] + 1, adjusted=False),
                    "This counts all the variation in x, including what it shares with X1.",
                ),
                Mistake(
                    se_before_fitting,
                    "M₁y is not the full regression's residual: x has not yet been fitted to it.",
                ),
            ],
        ),
        Function(
            "q10",
            "add_column",
            points=3,
            reference=enlarged_hat,
            inputs=hat_and_column,
            forbid=LIBRARIES,
            mistakes=[
                Mistake(
                    lambda H, z: H + hat(z[:, None]),
                    "Two projections add up to a projection only if their spaces are orthogonal.",
                ),
                Mistake(
                    lambda H, z: enlarged_hat(H, z) - H,
                    "This projects on the new direction alone. The old space is in the model too.",
                ),
                Mistake(
                    lambda H, z: H + np.outer(z - H @ z, z - H @ z),
                    "The direction is right, but uuᵀ is a projection only if u has length 1.",
                ),
                Mistake(
                    lambda H, z: H + 1,
                    "For a one-dimensional array, `u @ u.T` is a number, and not the matrix uuᵀ.",
                ),
            ],
        ),
    ],
)
