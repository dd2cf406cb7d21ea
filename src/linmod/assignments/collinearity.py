"""Checks for the chapter "Collinearity"."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

import linmod as lm
from linmod._lazy import special
from linmod._types import Floats
from linmod.grading import Assignment, Choice, Function, Mistake, Simulation, Value

PACKAGES = ["linmod", "statsmodels"]


def predictors(rng: np.random.Generator) -> Floats:
    """Correlated columns with different origins and units."""
    n, k = int(rng.integers(25, 50)), int(rng.integers(4, 7))
    shared = rng.normal(size=(n, 2)) @ rng.uniform(0.5, 1.5, size=(2, k))
    return (shared + rng.normal(3, 0.6, size=(n, k))) * rng.uniform(0.5, 5, size=k)


def design(rng: np.random.Generator) -> tuple[Floats]:
    P = predictors(rng)
    return (np.column_stack([np.ones(len(P)), P]),)


def predictors_and_term(rng: np.random.Generator) -> tuple[Floats, list[int]]:
    P = predictors(rng)
    return P, sorted(rng.choice(P.shape[1], size=2, replace=False).tolist())


def design_and_candidates(rng: np.random.Generator) -> tuple[Floats, Floats, float]:
    (X,) = design(rng)
    return X[3:], X[:3], rng.uniform(1.5, 3)


def correlations(P: Floats) -> Floats:
    return np.asarray(np.corrcoef(P, rowvar=False))


def vifs(P: Floats) -> Floats:
    return np.diag(np.linalg.inv(correlations(P)))


def pairwise_vifs(P: Floats) -> Floats:
    largest = np.abs(correlations(P) - np.eye(P.shape[1])).max(axis=1)
    return np.asarray(1 / (1 - largest**2))


def unit_length(X: Floats) -> Floats:
    return np.asarray(X / np.linalg.norm(X, axis=0))


def indices(X: Floats) -> Floats:
    d = np.linalg.svd(X, compute_uv=False)
    return np.asarray(d[0] / d)


def proportions(X: Floats, *, axis: int = 0, power: int = 2) -> Floats:
    _, d, Vt = np.linalg.svd(X, full_matrices=False)
    parts = Vt**2 / d[:, None] ** power
    return np.asarray(parts / parts.sum(axis=axis, keepdims=True))


def proportions_from_rows_of_v(X: Floats) -> Floats:
    _, d, Vt = np.linalg.svd(unit_length(X), full_matrices=False)
    parts = (Vt.T / d[:, None]) ** 2
    return np.asarray(parts / parts.sum(axis=0))


def block_determinant(A: ArrayLike, term: list[int]) -> float:
    return float(np.linalg.det(np.asarray(A)[np.ix_(term, term)]))


def gvif(P: Floats, term: list[int]) -> float:
    R = correlations(P)
    return block_determinant(R, term) * block_determinant(np.linalg.inv(R), term)


def auto_widening(*, origin: str = "C(origin)") -> float:
    formula = f"mpg ~ cylinders + displacement + horsepower + weight + year + {origin}"
    return float(lm.vif(lm.ols(formula, lm.datasets.load("auto")))["se_factor"]["displacement"])


def police_covariance() -> Floats:
    fit = lm.ols("y ~ Po1 + Po2 + Ed + Ineq", lm.datasets.load("uscrime"))
    return np.asarray(fit.vcov.to_numpy()[1:3, 1:3], dtype=np.float64)


def se_with_equal_slopes() -> float:
    return float(lm.ols("y ~ I(Po1 + Po2) + Ed + Ineq", lm.datasets.load("uscrime")).se.iloc[1])


def any_negative_coefficient() -> float:
    police = lm.datasets.load("uscrime")[["Po1", "Po2"]]
    runs = lm.simulate(police, [0, 10, 10], sigma=250, reps=20_000, seed=0)
    return float((runs.coef.to_numpy() < 0).any(axis=1).mean())


def chances_of_negative() -> Floats:
    """For each slope. The chance that both are negative is negligible, so the two add."""
    fit = lm.ols("y ~ Po1 + Po2", lm.datasets.load("uscrime"))
    return np.asarray(special.ndtr(-10 / (250 * fit.se.to_numpy()[1:] / fit.sigma)))


def errors_after(X: Floats, candidates: Floats, sigma: float) -> Floats:
    grams = X.T @ X + candidates[:, :, None] * candidates[:, None, :]
    return np.asarray(sigma**2 * np.sum(1 / np.linalg.eigvalsh(grams), axis=1))


def errors_after_inner_product(X: Floats, candidates: Floats, sigma: float) -> Floats:
    return np.array([sigma**2 * np.trace(np.linalg.inv(X.T @ X + c @ c)) for c in candidates])


def errors_after_each_in_turn(X: Floats, candidates: Floats, sigma: float) -> Floats:
    grown = (np.vstack([X, candidates[:i]]) for i in range(len(candidates)))
    return np.array([errors_after(A, candidates, sigma)[i] for i, A in enumerate(grown)])


def widening_through_the_origin() -> float:
    formula = "mpg ~ displacement + cylinders + horsepower + weight + year + C(origin)"
    X = lm.ols(formula, lm.datasets.load("auto")).X.to_numpy()[:, 1:]
    return float(np.linalg.norm(np.linalg.pinv(X)[0]) * np.linalg.norm(X[:, 0]))


assignment = Assignment(
    "Collinearity",
    [
        Function(
            "q1",
            "vifs",
            points=2,
            reference=vifs,
            inputs=lambda rng: (predictors(rng),),
            edge_cases={"two predictors": lambda rng: (predictors(rng)[:, :2],)},
            forbid=["linmod.vif", "statsmodels"],
            mistakes=[
                Mistake(
                    lambda P: np.diag(np.linalg.inv(unit_length(P).T @ unit_length(P))),
                    "These change when a predictor is shifted. Did the regression of each "
                    "predictor on the others have an intercept?",
                ),
                Mistake(
                    lambda P: np.diag(np.linalg.inv(np.cov(P, rowvar=False))),
                    "These depend on the units of the predictors, and a VIF does not.",
                ),
                Mistake(pairwise_vifs, "A dependence can involve more than two columns at once."),
                Mistake(lambda P: 1 / vifs(P), "These are tolerances. Can a VIF be below one?"),
            ],
        ),
        Value(
            "q2",
            "widening",
            reference=auto_widening,
            rtol=2e-3,
            mistakes=[
                Mistake(
                    lambda: auto_widening() ** 2,
                    "This multiplies the variance. What is the width of an interval proportional "
                    "to?",
                ),
                Mistake(
                    lambda: auto_widening(origin="origin"),
                    "The values of `origin` are labels, but your model treats them as amounts.",
                ),
                Mistake(
                    widening_through_the_origin,
                    "This comes from an auxiliary regression without an intercept, which is what "
                    "statsmodels' `variance_inflation_factor` runs unless X has a column of "
                    "ones.",
                ),
            ],
        ),
        Choice(
            "q3",
            "consequences",
            correct="be",
            hints={
                "a": "Which of the assumptions behind unbiasedness does a large VIF break?",
                "c": "The standard errors are computed from the same (XᵀX)⁻¹ that makes the "
                "estimates vary. Do they miss the collinearity?",
                "d": "A VIF is computed from a correlation matrix. Do units change correlations?",
            },
        ),
        Value(
            "q4",
            "se_of_sum",
            reference=lambda: police_covariance().sum() ** 0.5,
            rtol=3e-3,
            mistakes=[
                Mistake(
                    lambda: np.trace(police_covariance()) ** 0.5,
                    "This treats the two estimates as uncorrelated. When one is too high, what "
                    "does the other tend to be?",
                ),
                Mistake(
                    lambda: np.sqrt(np.diag(police_covariance())).sum(),
                    "Standard errors do not add. Start from the variance of a sum.",
                ),
                Mistake(
                    lambda: np.triu(police_covariance()).sum() ** 0.5,
                    "How many times does the covariance appear in the variance of a sum?",
                ),
                Mistake(lambda: police_covariance().sum(), "This is the variance."),
                Mistake(
                    se_with_equal_slopes,
                    "The coefficient of a summed column is one slope that both share. That is "
                    "another model, and another quantity.",
                ),
            ],
        ),
        Simulation(
            "q5",
            "wrong_sign",
            points=2,
            reference=lambda: chances_of_negative().sum(),
            within=0.02,
            mistakes=[
                Mistake(lambda: chances_of_negative().mean(), "This counts one slope at a time."),
                Mistake(any_negative_coefficient, "This counts a negative intercept as well."),
                Mistake(0.0, "This counts samples in which both slopes are negative at once."),
                Mistake(
                    lambda: 1 - chances_of_negative().sum(),
                    "This is how often both signs are right.",
                ),
            ],
        ),
        Function(
            "q6",
            "condition_indices",
            reference=lambda X: indices(unit_length(X)),
            inputs=design,
            forbid=PACKAGES,
            mistakes=[
                Mistake(
                    lambda X: indices(X) ** 2,
                    "Two things differ from Belsley's definition. Try changing the units of a "
                    "column, and ask which matrix's values are being compared.",
                ),
                Mistake(indices, "One fault is left: these change with the units of a column."),
                Mistake(
                    lambda X: indices(unit_length(X)) ** 2,
                    "One fault is left: these are ratios of eigenvalues of XᵀX.",
                ),
            ],
        ),
        Function(
            "q7",
            "variance_proportions",
            points=2,
            reference=lambda X: proportions(unit_length(X)),
            inputs=design,
            forbid=PACKAGES,
            mistakes=[
                Mistake(
                    lambda X: proportions(unit_length(X), axis=1),
                    "Your shares sum to one within a dimension. Whose variance is being split?",
                ),
                Mistake(
                    lambda X: proportions(unit_length(X)).T,
                    "The numbers are right, but each row should be a dimension.",
                ),
                Mistake(
                    lambda X: proportions(unit_length(X))[::-1],
                    "The rows are upside down. In which order does your routine list the values?",
                ),
                Mistake(proportions, "These change with the units of the columns."),
                Mistake(
                    lambda X: proportions(unit_length(X), power=1),
                    "A variance involves the eigenvalues of XᵀX. Are those the singular values?",
                ),
                Mistake(
                    proportions_from_rows_of_v,
                    "V and its transpose are mixed up. Does `np.linalg.svd` return each singular "
                    "vector as a row or as a column?",
                ),
            ],
        ),
        Function(
            "q8",
            "gvif",
            points=2,
            reference=gvif,
            inputs=predictors_and_term,
            edge_cases={
                "a term of one column": lambda rng: (predictors(rng), [2]),
                "a term of three columns": lambda rng: (predictors(rng), [0, 1, 3]),
            },
            forbid=PACKAGES,
            mistakes=[
                Mistake(
                    lambda P, term: gvif(P, term) ** (0.5 / len(term)),
                    "This is on the scale of a standard error. Return the GVIF itself.",
                ),
                Mistake(
                    lambda P, term: vifs(P)[term].prod(),
                    "The separate VIFs, and so their product, depend on how the term is coded.",
                ),
                Mistake(
                    lambda P, term: block_determinant(np.linalg.inv(correlations(P)), term),
                    "This also counts the correlation among the term's own columns, which depends "
                    "on its coding. A determinant is missing.",
                ),
                Mistake(
                    lambda P, term: (
                        block_determinant(P.T @ P, term)
                        * block_determinant(np.linalg.inv(P.T @ P), term)
                    ),
                    "This changes when a predictor is shifted. What does the intercept remove from "
                    "every column?",
                ),
            ],
        ),
        Function(
            "q9",
            "errors_after",
            points=2,
            reference=errors_after,
            inputs=design_and_candidates,
            mistakes=[
                Mistake(
                    lambda X, candidates, sigma: errors_after(X, candidates, sigma**0.5),
                    "`sigma` is a standard deviation, and the error is squared.",
                ),
                Mistake(
                    lambda X, candidates, sigma: errors_after(X, candidates, 1),
                    "The expected squared error depends on the size of the errors too.",
                ),
                Mistake(
                    errors_after_each_in_turn,
                    "Earlier candidates are staying in your design. Each is added to X alone.",
                ),
                Mistake(
                    errors_after_inner_product,
                    "A new row adds a matrix to XᵀX. For a one-dimensional array, what shape has "
                    "`c @ c.T`?",
                ),
            ],
        ),
        Choice(
            "q10",
            "decision",
            correct="a",
            hints={
                "b": "Dropping a control changes what the other coefficients estimate. Does the "
                "dependence between the two controls cost the coefficient of interest anything?",
                "c": "Centring shifts each column. Does that change the correlation of two "
                "different variables?",
                "d": "A VIF belongs to one coefficient. Which one did the study set out to "
                "estimate, and how wide is its interval?",
            },
        ),
    ],
)
