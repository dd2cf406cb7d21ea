"""A checks file as the first release wrote them, using every option. Never edit it."""

from pathlib import Path

import numpy as np
import pandas as pd

from linmod.grading import Assignment, Choice, Function, Mistake, Simulation, Value


def data():
    return pd.read_csv(Path(__file__).parent / "lines.csv")


def sample(rng):
    x = rng.normal(3, 1, size=rng.integers(10, 30))
    return x, 1 + 2 * x + rng.normal(size=len(x))


def slope(x, y):
    return np.cov(x, y)[0, 1] / np.var(x, ddof=1)


def table(rng):
    return (pd.DataFrame({"site": pd.Categorical(list("abab")), "y": rng.normal(size=4)}),)


assignment = Assignment(
    "Lines",
    [
        Function(
            "q1",
            "slope",
            points=2,
            public=True,
            reference=slope,
            inputs=sample,
            trials=3,
            edge_cases={"two points": (np.array([1.0, 3.0]), np.array([2.0, 8.0]))},
            forbid=["linmod", "numpy.polyfit"],
            mistakes=[Mistake(lambda x, y: x @ y / (x @ x), "This line has no intercept.")],
        ),
        Function(
            "q2",
            "site_means",
            points=1.5,
            public=True,
            reference=lambda frame: frame.groupby("site", observed=True)["y"].mean(),
            inputs=table,
            edge_cases={"another draw": table},
        ),
        Value(
            "q3",
            "fitted_slope",
            public=True,
            reference=lambda: slope(data().x, data().y),
            rtol=1e-8,
            atol=0,
            forbid=["numpy.polyfit"],
        ),
        Simulation("q4", "share", public=True, reference=0.5, within=0.02),
        Choice("q5", "changes", public=True, correct="ac", hints={"b": "R² has no unit."}),
        Value("q6", "sites", public=True, reference={"north", "south", "east"}),
        Function(
            "q7",
            "perpendicular",
            reference=lambda v: np.array([-v[1], v[0]]),
            inputs=lambda rng: (rng.normal(size=2),),
            accept=lambda w, v: abs(w @ v) < 1e-9 if w.any() else "Zero does not count.",
        ),
        Value(
            "q8",
            "largest",
            reference=lambda: data().y.max(),
            mistakes=[Mistake(lambda: data().x.max(), "That is the predictor.")],
        ),
    ],
    files=["lines.csv"],
)
