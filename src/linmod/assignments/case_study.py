"""Checks for the chapter "A case study"."""

from __future__ import annotations

from functools import cache
from typing import Literal

import numpy as np

import linmod as lm
from linmod._lazy import pd, stats
from linmod._types import Floats
from linmod.grading import Assignment, Choice, Function, Mistake, Simulation, Value

BASE = "score ~ ratio + english + lunch"
MODEL = f"{BASE} + income"
Part = Literal["working", "sealed", "all"]


def districts(part: Part) -> pd.DataFrame:
    table = lm.datasets.load("ca_schools")
    table["score"] = (table["read"] + table["math"]) / 2
    table["ratio"] = table["students"] / table["teachers"]
    sealed = table.index % 4 == 0
    return {"working": table[~sealed], "sealed": table[sealed], "all": table}[part]


def slopes(part: Part = "working") -> tuple[float, ...]:
    fits = [lm.ols(formula, districts(part)) for formula in ("score ~ ratio", MODEL)]
    return tuple(float(fit.coef["ratio"]) for fit in fits)


def curvature(part: Part = "working", field: str = "p") -> tuple[float, ...]:
    fits = [lm.ols(formula, districts(part)) for formula in (MODEL, f"{BASE} + log(income)")]
    return tuple(float(getattr(lm.reset(fit), field)) for fit in fits)


def sample_with_column(rng: np.random.Generator) -> tuple[Floats, Floats, int]:
    X = np.column_stack([np.ones(25), rng.gamma(2, size=(25, 3))])
    return X, X @ rng.normal(size=4) + rng.standard_t(4, size=25), int(rng.integers(1, 4))


def deletion_range(X: Floats, y: Floats, j: int, *, factor: float = 1) -> tuple[float, float]:
    """The extremes of coefficient j over single deletions, less (1 − `factor`) times β̂ⱼ."""
    refits = [np.linalg.lstsq(np.delete(X, i, 0), np.delete(y, i))[0][j] for i in range(len(y))]
    shift = (1 - factor) * np.linalg.lstsq(X, y)[0][j]
    return float(min(refits) - shift), float(max(refits) - shift)


def reflected_range(X: Floats, y: Floats, j: int) -> tuple[float, float]:
    low, high = deletion_range(X, y, j, factor=-1)
    return -high, -low


def dfbetas_range(X: Floats, y: Floats, j: int) -> tuple[float, float]:
    A = np.linalg.pinv(X)
    e, rest = y - X @ A @ y, 1 - np.diag(X @ A)
    s_without = np.sqrt((e @ e - e**2 / rest) / (len(y) - len(A) - 1))
    moves = A[j] * e / rest / (s_without * np.linalg.norm(A[j]))
    return float(moves.min()), float(moves.max())


def two_sets_of_errors(rng: np.random.Generator) -> tuple[Floats, Floats]:
    first = rng.normal(0, 8, size=int(rng.integers(20, 60)))
    return first, first + rng.normal(0, 2, size=len(first))


def standard_error(values: Floats) -> float:
    return float(values.std(ddof=1) / np.sqrt(len(values)))


def compare_errors(first: Floats, second: Floats) -> tuple[float, float]:
    return float(np.mean(second**2 - first**2)), standard_error(second**2 - first**2)


def unpaired(first: Floats, second: Floats) -> tuple[float, float]:
    spread = np.hypot(standard_error(first**2), standard_error(second**2))
    return compare_errors(first, second)[0], float(spread)


def model_errors(part: Part = "working", field: str = "press") -> Floats:
    formulas = [MODEL, f"{MODEL} + calworks", "score ~ (ratio + english + lunch + income) ** 2"]
    fits = [lm.ols(formula, districts(part)) for formula in formulas]
    return np.array([getattr(fit, field) / fit.n for fit in fits])


def sealed_test(
    part: Part = "working", interval: Literal["prediction", "confidence"] = "prediction"
) -> tuple[float, float]:
    fit, sealed = lm.ols(MODEL, districts(part)), districts("sealed")
    ends = fit.predict(sealed, interval=interval)
    inside = sealed["score"].between(ends["lower"], ends["upper"])
    return lm.mspe(fit, sealed) ** 0.5, float(inside.mean())


@cache
def county_coverage() -> float:
    table, rng = districts("all"), np.random.default_rng(0)
    X, county = lm.ols(MODEL, table).X.to_numpy(), pd.factorize(table["county"])[0]
    weights, covered = np.linalg.pinv(X), []
    for _ in range(10):  # in batches, to keep the arrays small
        errors = rng.normal(size=(county.max() + 1, 2000))[county] + rng.normal(size=(420, 2000))
        b = weights @ errors
        se = np.sqrt(np.sum((errors - X @ b) ** 2, axis=0) / 415 * np.sum(weights[1] ** 2))
        covered.append(np.abs(b[1]) < stats.t.ppf(0.975, 415) * se)
    return float(np.mean(covered))


def gain(kind: str = "cluster", change: float = -2, part: Part = "all") -> tuple[float, ...]:
    fit = lm.ols(MODEL, districts(part))
    if kind != "classical":
        fit = fit.with_cov("HC3") if kind == "HC3" else fit.with_cov("cluster", groups="county")
    ends = change * fit.conf_int().loc["ratio"].to_numpy()
    return float(ends.mean()), float(ends.min()), float(ends.max())


def gain_by_normal_law() -> tuple[float, float, float]:
    fit = lm.ols(MODEL, districts("all")).with_cov("cluster", groups="county")
    estimate, margin = -2 * float(fit.coef["ratio"]), 2 * 1.96 * float(fit.se["ratio"])
    return estimate, estimate - margin, estimate + margin


PEEKED = "This uses all the districts. The sealed ones must stay out until the model is fixed."

assignment = Assignment(
    "A case study",
    [
        Choice(
            "q1",
            "controls",
            correct="ac",
            hints={
                "b": "How is the response calculated?",
                "d": "Extra teachers are paid for. If spending is held fixed, what else "
                "must change, and is that the board's question?",
            },
        ),
        Value(
            "q2",
            "slopes",
            reference=slopes,
            rtol=1e-3,
            mistakes=[
                Mistake(lambda: slopes("all"), PEEKED),
                Mistake(lambda: slopes()[::-1], "Give the slope without controls first."),
                Mistake(
                    lambda: (slopes()[0], lm.ols(MODEL, districts("working")).coef.iloc[0]),
                    "The second number is the intercept. Pick coefficients by name.",
                ),
            ],
        ),
        Value(
            "q3",
            "curvature",
            reference=curvature,
            rtol=1e-3,
            mistakes=[
                Mistake(lambda: curvature("all"), PEEKED),
                Mistake(lambda: curvature(field="statistic"), "These are the F statistics."),
            ],
        ),
        Function(
            "q4",
            "deletion_range",
            points=2,
            reference=deletion_range,
            inputs=sample_with_column,
            mistakes=[
                Mistake(
                    lambda X, y, j: deletion_range(X, y, j, factor=0),
                    "These are changes in the coefficient. The question asks for its values.",
                ),
                Mistake(
                    reflected_range,
                    "The identity gives β̂ minus the estimate without the row. Check the sign.",
                ),
                Mistake(
                    dfbetas_range,
                    "DFBETAS is a change, in standard errors. The question asks for the "
                    "coefficient's own values.",
                ),
                Mistake(
                    lambda X, y, j: deletion_range(X, y, j - 1),
                    "This follows the column before. The intercept is column 0.",
                ),
            ],
        ),
        Value(
            "q5",
            "model_errors",
            reference=model_errors,
            rtol=1e-3,
            mistakes=[
                Mistake(
                    lambda: model_errors(field="rss"),
                    "These are training errors, which can only favour the larger models.",
                ),
                Mistake(
                    lambda: model_errors() * len(districts("working")),
                    "These are sums of squared errors. The question asks for means.",
                ),
                Mistake(lambda: model_errors("all"), PEEKED),
            ],
        ),
        Function(
            "q6",
            "compare_errors",
            points=2,
            reference=compare_errors,
            inputs=two_sets_of_errors,
            mistakes=[
                Mistake(
                    unpaired,
                    "This standard error treats the two sets as independent. A district that is "
                    "hard for one model is hard for the other.",
                ),
                Mistake(
                    lambda a, b: (compare_errors(a, b)[0], np.std(b**2 - a**2) / np.sqrt(len(a))),
                    "The pairing is right. Which divisor does the standard deviation use?",
                ),
                Mistake(
                    lambda a, b: (compare_errors(a, b)[0], standard_error((b - a) ** 2)),
                    "The difference of two squares is not the square of the difference.",
                ),
                Mistake(
                    lambda a, b: (compare_errors(a, b)[0], np.std(b**2 - a**2, ddof=1)),
                    "This is the spread of single districts. How precise is their mean?",
                ),
            ],
        ),
        Value(
            "q7",
            "sealed_test",
            points=2,
            reference=sealed_test,
            rtol=1e-3,
            mistakes=[
                Mistake(lambda: sealed_test("all"), "This fit has seen the districts it predicts."),
                Mistake(lambda: sealed_test("sealed"), "This refits to the sealed districts."),
                Mistake(
                    lambda: sealed_test(interval="confidence"),
                    "These intervals are for the mean score, and leave out a district's own error.",
                ),
                Mistake(
                    lambda: (sealed_test()[0] ** 2, sealed_test()[1]),
                    "The first number is in squared test points.",
                ),
            ],
        ),
        Simulation(
            "q8",
            "county_coverage",
            points=3,
            reference=county_coverage,
            within=0.035,
            mistakes=[
                Mistake(
                    0.95,
                    "This is the coverage with independent errors. Do the districts of one county "
                    "share one draw?",
                ),
                Mistake(lambda: 1 - county_coverage(), "This is how often the interval misses."),
            ],
        ),
        Value(
            "q9",
            "gain",
            points=2,
            reference=gain,
            rtol=1e-3,
            mistakes=[
                Mistake(lambda: gain("classical"), "This interval assumes independent districts."),
                Mistake(
                    lambda: gain("HC3"),
                    "HC3 allows unequal variances, but still takes the districts as independent.",
                ),
                Mistake(
                    gain_by_normal_law,
                    "The standard error is right, but it rests on few counties, so 1.96 is too "
                    "small a multiplier. Let the fit give the interval.",
                ),
                Mistake(lambda: gain(part="working"), "The model is fixed, so use every district."),
                Mistake(lambda: gain(change=2), "This is for two more students a teacher."),
                Mistake(lambda: gain(change=1), "This is the slope. Scale it to the proposal."),
                Mistake(
                    lambda: (gain()[0], gain()[2], gain()[1]),
                    "Multiplying an interval by a negative number exchanges its ends.",
                ),
                Mistake(
                    lambda: tuple(gain()[0] + (end - gain()[0]) / 2 for end in gain()),
                    "The estimate is scaled to two students, but its margin is not.",
                ),
            ],
        ),
        Choice(
            "q10",
            "conclusion",
            correct="c",
            hints={
                "a": "Were class sizes assigned at random? What might the controls have missed?",
                "b": "Which of your two slopes is this, and what else differs between districts?",
                "d": "Prediction error describes single districts. Does it measure how well an "
                "average difference is known?",
            },
        ),
    ],
)
