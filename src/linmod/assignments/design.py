"""Checks for the chapter "Building the design matrix"."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from numpy.polynomial import Polynomial

import linmod as lm
from linmod._lazy import pd
from linmod._types import Floats
from linmod.grading import Assignment, Choice, Function, Mistake, Simulation, Value

PACKAGES = ["linmod", "formulaic", "patsy", "statsmodels", "sklearn"]


def labels_and_reference(rng: np.random.Generator) -> tuple[list[str], str]:
    levels = ["east", "north", "south", "west"][: rng.integers(3, 5)]
    labels = rng.permutation([*levels, *rng.choice(levels, size=6)])
    return labels.tolist(), str(rng.choice(levels))


def means_and_coding(rng: np.random.Generator) -> tuple[Floats, Floats]:
    k = int(rng.integers(3, 6))
    return rng.normal(20, 5, size=k), 3 * np.eye(k)[:, 1:] + rng.uniform(-0.4, 0.4, (k, k - 1))


def curve_and_new_points(rng: np.random.Generator) -> tuple[Floats, Floats, Floats]:
    x = rng.uniform(10, 30, size=20)
    return x, 5 + 2 * x - 0.1 * x**2 + rng.normal(size=20), rng.uniform(22, 30, size=4)


def coefficients_and_data(rng: np.random.Generator) -> tuple[Floats, Floats, Floats]:
    return rng.uniform(0.5, 2, size=5), rng.uniform(0.5, 6, size=15), rng.normal(2, 1, size=15)


def scaled_polynomial(rng: np.random.Generator) -> tuple[Floats, float, float]:
    return rng.normal(size=rng.integers(3, 6)), rng.uniform(1, 4), rng.uniform(1.5, 3)


def indicators(labels: list[str], levels: Iterable[str], reference: str | None) -> Floats:
    columns = [np.array(labels) == level for level in levels if level != reference]
    return np.column_stack([np.ones(len(labels)), *columns])


def treatment_design(labels: list[str], reference: str | None) -> Floats:
    return indicators(labels, sorted(set(labels)), reference)


def with_intercept(C: Floats) -> Floats:
    return np.column_stack([np.ones(len(C)), C])


def prestige_coef(terms: str, *names: str) -> float:
    coef = lm.ols(f"prestige ~ {terms}", lm.datasets.load("prestige")).coef
    return float(coef[list(names)].sum())


def house_coef() -> pd.Series[float]:
    houses = lm.datasets.load("house_prices")
    return lm.ols("log(price) ~ log(lotsize) + bedrooms + aircon", houses).coef


def aircon(*, exact: bool = True) -> float:
    b = house_coef()["aircon[T.yes]"]
    return float(100 * (np.expm1(b) if exact else b))


def larger_lot(*, exact: bool = True) -> float:
    b = house_coef()["log(lotsize)"]
    return float(100 * (1.5**b - 1 if exact else 0.5 * b))


def predict_quadratic(x: Floats, y: Floats, x_new: Floats, origin: float | None = None) -> Floats:
    coef = np.polyfit(x - x.mean(), y, 2)
    return np.asarray(np.polyval(coef, x_new - (x.mean() if origin is None else origin)))


def average_effect(b: Floats, x: Floats, z: Floats) -> float:
    return float(np.mean(b[1] + 3 * b[2] * x**2 + b[4] * z))


def raw_coefficients(gamma: Floats, c: float, s: float) -> Floats:
    return np.asarray(Polynomial(gamma)(Polynomial([-c / s, 1 / s])).coef, dtype=np.float64)


assignment = Assignment(
    "Building the design matrix",
    [
        Function(
            "q1",
            "treatment_design",
            reference=treatment_design,
            inputs=labels_and_reference,
            edge_cases={
                "two levels": (["yes", "no", "no"], "yes"),
                "levels that first appear out of order": (["c", "a", "b", "a"], "b"),
            },
            forbid=PACKAGES,
            mistakes=[
                Mistake(
                    lambda labels, reference: treatment_design(labels, None),
                    "These indicators add up to the intercept. Which level needs no column?",
                ),
                Mistake(
                    lambda labels, reference: treatment_design(labels, min(labels)),
                    "This always leaves out the first level, whatever the reference.",
                ),
                Mistake(
                    lambda labels, reference: indicators(labels, dict.fromkeys(labels), reference),
                    "Your columns follow the order in which levels appear, so shuffling the rows "
                    "would change what each coefficient means.",
                ),
                Mistake(
                    lambda labels, reference: treatment_design(labels, reference)[:, 1:],
                    "Without an intercept, the reference group is fitted by zero.",
                ),
            ],
        ),
        Function(
            "q2",
            "coded_coefficients",
            reference=lambda means, C: np.linalg.solve(with_intercept(C), means),
            inputs=means_and_coding,
            edge_cases={"two levels coded 1 and −1": (np.array([7.0, 3]), np.array([[1.0], [-1]]))},
            mistakes=[
                Mistake(
                    lambda means, C: with_intercept(C).T @ means,
                    "This uses the codes as the weights of the contrasts. The codes turn "
                    "coefficients into means, and you need the other direction.",
                ),
                Mistake(
                    lambda means, C: np.linalg.solve(with_intercept(C).T, means),
                    "The matrix is transposed. Each level gives one equation: is it a row or a "
                    "column of C?",
                ),
                Mistake(
                    lambda means, C: np.append(means.mean(), C.T @ means),
                    "The codes are not the weights of the contrasts. Write each group mean in "
                    "terms of the coefficients, and solve those equations.",
                ),
                Mistake(
                    lambda means, C: np.append(means[0], means[1:] - means[0]),
                    "These are the coefficients of treatment coding, whatever C holds.",
                ),
            ],
        ),
        Value(
            "q3",
            "white_collar_slope",
            reference=lambda: prestige_coef("education*type", "education", "education:type[T.wc]"),
            rtol=1e-3,
            mistakes=[
                Mistake(
                    lambda: prestige_coef("education*type", "education:type[T.wc]"),
                    "An interaction coefficient is a difference between two slopes.",
                ),
                Mistake(
                    lambda: prestige_coef("education*type", "education"),
                    "With an interaction in the model, this is the slope of one group. Which?",
                ),
                Mistake(
                    lambda: prestige_coef("education + type", "education"),
                    "This model has parallel lines. Each type needs a slope of its own.",
                ),
                Mistake(
                    lambda: prestige_coef("education*type", "education", "education:type[T.prof]"),
                    "This is the slope for another type. Pick coefficients by name.",
                ),
                Mistake(
                    lambda: prestige_coef("education*type", "education", "type[T.wc]"),
                    "The coefficient of the indicator itself moves the intercept. Which one "
                    "moves the slope?",
                ),
            ],
        ),
        Choice(
            "q4",
            "main_effect",
            correct="d",
            hints={
                "a": "The distance between two lines with different slopes depends on x. At which "
                "x does it equal the coefficient of d?",
                "b": "Work out the distance between the lines at x = 12, using both terms that "
                "contain d.",
                "c": "A difference between slopes multiplies x. Which term does that?",
            },
        ),
        Choice(
            "q5",
            "same_fit",
            correct="ac",
            hints={
                "b": "Expand (x − 5)·d. Is every piece of it in the column space of x + x:g?",
                "d": "Is log x a linear combination of 1 and x?",
                "e": "Expand (x − 5)². Which column would have to be in the model already?",
            },
        ),
        Value(
            "q6",
            "premiums",
            points=2,
            reference=lambda: (aircon(), larger_lot()),
            rtol=3e-3,
            mistakes=[
                Mistake(
                    lambda: (aircon(exact=False), larger_lot(exact=False)),
                    "These are the approximations for small changes, and neither change is small.",
                ),
                Mistake(
                    lambda: (aircon(), larger_lot(exact=False)),
                    "The first is right. An elasticity times a percentage is only approximate: by "
                    "how much does log(lotsize) change?",
                ),
                Mistake(
                    lambda: (aircon(), 100 * np.expm1(larger_lot(exact=False) / 100)),
                    "The first is right. Does a lot that is 50% larger add 0.5 to log(lotsize)?",
                ),
                Mistake(
                    lambda: (aircon(exact=False), larger_lot()),
                    "The second is right. The first is a change in log(price), which is not yet a "
                    "percentage change in price.",
                ),
                Mistake(
                    lambda: (aircon() / 100, larger_lot() / 100),
                    "These are fractions. The question asks for percentages.",
                ),
                Mistake(
                    lambda: (100 + aircon(), 100 + larger_lot()),
                    "These give one price as a percentage of the other. By how much is it higher?",
                ),
            ],
        ),
        Function(
            "q7",
            "predict_quadratic",
            reference=predict_quadratic,
            inputs=curve_and_new_points,
            mistakes=[
                Mistake(
                    lambda x, y, x_new: predict_quadratic(x, y, x_new, x_new.mean()),
                    "Your prediction for one point depends on which other points come with it. "
                    "From which origin were the coefficients measured?",
                ),
                Mistake(
                    lambda x, y, x_new: predict_quadratic(x, y, x_new, 0),
                    "The coefficients belong to the centred variable, and these new values are "
                    "not centred.",
                ),
            ],
        ),
        Function(
            "q8",
            "average_effect",
            points=2,
            reference=average_effect,
            inputs=coefficients_and_data,
            rtol=1e-4,
            mistakes=[
                Mistake(
                    lambda b, x, z: average_effect(b, x.mean(), z.mean()),
                    "This is the effect at the average. Is the mean of x² the square of the mean?",
                ),
                Mistake(
                    lambda b, x, z: average_effect(b, x, 0 * z),
                    "One more column changes when x does.",
                ),
                Mistake(
                    lambda b, x, z: average_effect(b, x / 3**0.5, z),
                    "Check the derivative of the cube.",
                ),
                Mistake(lambda b, x, z: b[1], "x cannot change while its other columns stay put."),
            ],
        ),
        Simulation(
            "q9",
            "mean_standardized",
            points=2,
            reference=3 / 18**0.5,
            within=0.01,
            mistakes=[
                Mistake(1.0, "This is the slope in the original units."),
                Mistake(3.0, "The predictors are scaled, but the response is not."),
                Mistake(1 / 3, "This belongs to the predictor with the smaller spread."),
                Mistake(
                    3 / 22**0.5, "Your x1 has variance 3. It should have standard deviation 3."
                ),
                Mistake(3 / 11**0.5, "Your predictors are independent. How is x2 built from x1?"),
                Mistake(
                    4 / 18**0.5,
                    "This is the correlation of x1 with y, which does not hold x2 fixed.",
                ),
            ],
        ),
        Function(
            "q10",
            "raw_coefficients",
            points=3,
            reference=raw_coefficients,
            inputs=scaled_polynomial,
            edge_cases={"a straight line": (np.array([5.0, 6.0]), 10.0, 2.0)},
            mistakes=[
                Mistake(
                    lambda gamma, c, s: raw_coefficients(gamma, 0, s),
                    "This undoes the scaling only. A power of x − c contains all the lower powers.",
                ),
                Mistake(
                    lambda gamma, c, s: raw_coefficients(gamma, -c, s),
                    "Check the sign of c when you expand the powers of x − c.",
                ),
                Mistake(
                    lambda gamma, c, s: raw_coefficients(gamma, -c / s, 1 / s),
                    "This goes the wrong way. If Z = XT, which of β and γ is T times the other?",
                ),
            ],
        ),
    ],
)
