"""Checks for the chapter "The Gauss-Markov theorem"."""

from __future__ import annotations

import math

import numpy as np

import linmod as lm
from linmod._types import Floats
from linmod.grading import Assignment, Choice, Function, Mistake, Simulation, Value

FITTERS = ["linmod", "statsmodels", "sklearn"]


def design(rng: np.random.Generator) -> Floats:
    """An intercept and correlated, uncentred predictors."""
    n, p = int(rng.integers(12, 30)), int(rng.integers(3, 6))
    return np.column_stack([np.ones(n), rng.normal(2, 1, (n, p - 1)) + rng.normal(size=(n, 1))])


def sample(rng: np.random.Generator) -> tuple[Floats, Floats]:
    X = design(rng)
    return X, X @ rng.uniform(1, 3, X.shape[1]) + rng.normal(scale=3, size=len(X))


def covariance_and_weights(rng: np.random.Generator) -> tuple[Floats, Floats]:
    X = design(rng)
    return 9 * inverse_gram(X), rng.normal(scale=2, size=len(X.T))


def predictor_and_size(rng: np.random.Generator) -> tuple[Floats, int]:
    return rng.gamma(3, 2, size=rng.integers(15, 40)), int(rng.integers(2, 7))


def design_and_spreads(rng: np.random.Generator) -> tuple[Floats, Floats]:
    X = design(rng)
    return X, rng.uniform(0.5, 4, len(X))


def inverse_gram(X: Floats) -> Floats:
    return np.asarray(np.linalg.inv(X.T @ X), dtype=np.float64)


def weights(X: Floats) -> Floats:
    return inverse_gram(X) @ X.T


def rss(X: Floats, y: Floats) -> float:
    return float(np.sum((y - X @ weights(X) @ y) ** 2))


def error_variance(X: Floats, y: Floats) -> float:
    return rss(X, y) / (len(y) - len(X.T))


def standard_errors(X: Floats, y: Floats) -> Floats:
    return np.sqrt(error_variance(X, y) * np.diag(inverse_gram(X)))


def efficiency(x: Floats, k: int, *, sort: bool = True, centre: bool = True) -> float:
    ordered = np.sort(x) if sort else x
    rival = 2 / k / (ordered[-k:].mean() - ordered[:k].mean()) ** 2
    return float(1 / np.sum((x - centre * x.mean()) ** 2) / rival)


def education_se(formula: str = "prestige ~ education + income + women") -> float:
    return float(lm.ols(formula, lm.datasets.load("prestige")).se["education"])


def se_without_overlap(ddof: int = 0, *, complete_rows: bool = False) -> float:
    data = lm.datasets.load("prestige")
    fit = lm.ols("prestige ~ education + income + women", data.dropna() if complete_rows else data)
    return float(fit.sigma / np.sqrt(fit.n * np.var(fit.X["education"].to_numpy(), ddof=ddof)))


def mean_root(divisor: int) -> float:
    """E√(RSS/divisor) when σ = 2 and RSS/σ² is χ²(2), whose root has mean √(π/2)."""
    return 2 * math.sqrt(math.pi / 2 / divisor)


def sandwich(X: Floats, variances: Floats) -> Floats:
    return weights(X) * variances @ weights(X).T


def rival(X: Floats) -> Floats:
    """Least squares without the last row."""
    return np.column_stack([weights(X[:-1]), np.zeros(X.shape[1])])


def is_unbiased_rival(C: Floats, X: Floats) -> bool | str:
    if not np.allclose(C @ X, np.eye(X.shape[1]), atol=1e-6):
        return "This estimator is biased. Work out E(Cy), and ask when it equals β for every β."
    return not np.allclose(C, weights(X), atol=1e-8)


assignment = Assignment(
    "The Gauss-Markov theorem",
    [
        Function(
            "q1",
            "error_variance",
            reference=error_variance,
            inputs=sample,
            forbid=FITTERS,
            mistakes=[
                Mistake(
                    lambda X, y: rss(X, y) / len(y),
                    "This is RSS/n. How many degrees of freedom did the fit use?",
                ),
                Mistake(
                    lambda X, y: rss(X, y) / (len(y) - 1),
                    "The divisor n − 1 allows for fitting a mean. This model fitted more.",
                ),
                Mistake(
                    lambda X, y: rss(X, y) / (len(y) - X.shape[1] - 1),
                    "You have counted the intercept twice. It is already a column of X.",
                ),
                Mistake(
                    lambda X, y: np.sqrt(error_variance(X, y)),
                    "This estimates σ, and the question asks about σ².",
                ),
                Mistake(
                    lambda X, y: rss(X, y) / (len(y) - 2),
                    "The divisor n − 2 belongs to a straight line. How many columns has this X?",
                ),
            ],
        ),
        Function(
            "q2",
            "standard_errors",
            points=2,
            reference=standard_errors,
            inputs=sample,
            forbid=FITTERS,
            mistakes=[
                Mistake(
                    lambda X, y: standard_errors(X, y) ** 2,
                    "These are variances. A standard error has the units of its coefficient.",
                ),
                Mistake(
                    lambda X, y: np.sqrt(error_variance(X, y) / np.diag(X.T @ X)),
                    "The diagonal of an inverse is not one over the diagonal. "
                    "That holds only for orthogonal columns.",
                ),
                Mistake(
                    lambda X, y: np.sqrt(np.diag(inverse_gram(X))),
                    "These do not depend on y. They would be right if σ were known to be 1.",
                ),
                Mistake(
                    lambda X, y: np.sqrt(rss(X, y) / len(y) * np.diag(inverse_gram(X))),
                    "These rest on RSS/n, which is biased downwards.",
                ),
                Mistake(
                    lambda X, y: error_variance(X, y) * np.sqrt(np.diag(inverse_gram(X))),
                    "The square root has missed s². Check the units of your answer.",
                ),
                Mistake(
                    lambda X, y: np.sqrt(
                        rss(X, y) / (len(y) - X.shape[1] - 1) * np.diag(inverse_gram(X))
                    ),
                    "Your s² counts the intercept twice. It is already a column of X.",
                ),
                Mistake(
                    lambda X, y: np.sqrt(rss(X, y) / (len(y) - 1) * np.diag(inverse_gram(X))),
                    "Your s² is the sample variance of the residuals, which allows for fitting "
                    "only a mean.",
                ),
            ],
        ),
        Function(
            "q3",
            "combination_se",
            reference=lambda V, a: np.sqrt(a @ V @ a),
            inputs=covariance_and_weights,
            mistakes=[
                Mistake(
                    lambda V, a: np.sqrt(np.sum(a**2 * np.diag(V))),
                    "This treats the estimates as uncorrelated. Which entries of V go unused?",
                ),
                Mistake(
                    lambda V, a: np.sqrt(a @ np.triu(V) @ a),
                    "Each covariance is counted once here. Expand Var(u + v), and count again.",
                ),
                Mistake(lambda V, a: a @ V @ a, "This is the variance of the combination."),
            ],
        ),
        Choice(
            "q4",
            "still_true",
            correct="ad",
            hints={
                "b": "The step from LΣLᵀ to σ²(XᵀX)⁻¹ used an assumption about Σ.",
                "c": "The proof took the variance of wᵀy to be σ²‖w‖². Is it, here?",
            },
        ),
        Value(
            "q5",
            "se_if_uncorrelated",
            points=2,
            reference=se_without_overlap,
            rtol=1e-3,
            mistakes=[
                Mistake(education_se, "This is the actual standard error, with the overlap in it."),
                Mistake(
                    lambda: education_se("prestige ~ education"),
                    "Dropping the other predictors changes s as well. Keep s from the full model.",
                ),
                Mistake(
                    lambda: se_without_overlap(ddof=1),
                    "Nearly. The variance vⱼ divides by n, and pandas divides by n − 1.",
                ),
                Mistake(
                    lambda: se_without_overlap() ** 2 / education_se(),
                    "The factor 1 − Rⱼ² applies to the variance, and this is a standard error.",
                ),
                Mistake(
                    lambda: se_without_overlap(complete_rows=True),
                    "Four rows are lost here. `dropna()` also looks at `type`, which this model "
                    "does not use.",
                ),
            ],
        ),
        Function(
            "q6",
            "efficiency",
            points=2,
            reference=efficiency,
            inputs=predictor_and_size,
            edge_cases={"two halves": (np.array([5.0, 1.0, 9.0, 2.0]), 2)},
            mistakes=[
                Mistake(
                    lambda x, k: 1 / efficiency(x, k),
                    "This exceeds 1, which the theorem forbids. Which variance goes on top?",
                ),
                Mistake(
                    lambda x, k: np.sqrt(efficiency(x, k)),
                    "This compares standard deviations. Efficiency compares variances.",
                ),
                Mistake(
                    lambda x, k: efficiency(x, k, sort=False),
                    "These are the first and last k values, but x does not come sorted.",
                ),
                Mistake(
                    lambda x, k: efficiency(x, k, centre=False),
                    "Your least-squares variance is that of a line through the origin.",
                ),
                Mistake(
                    lambda x, k: 2 * efficiency(x, k),
                    "The rival is a difference of two means, and both of them vary.",
                ),
                Mistake(
                    lambda x, k: efficiency(x, k) * (1 - 1 / len(x)),
                    "Nearly. Sxx is n times the variance of x only if that variance divides by n.",
                ),
            ],
        ),
        Simulation(
            "q7",
            "mean_s",
            points=2,
            reference=mean_root(2),
            within=0.03,
            mistakes=[
                Mistake(2.0, "This is σ. Did you take the square root after averaging?"),
                Mistake(4.0, "This is the mean of s². The question asks about s."),
                Mistake(
                    mean_root(4),
                    "Either you divided RSS by n, like `np.std`, or your errors have variance 2.",
                ),
                Mistake(mean_root(3), "This divides RSS by n − 1. A line has two coefficients."),
                Mistake(mean_root(2) / 2, "These errors have standard deviation 1."),
                Mistake(
                    2 * mean_root(2),
                    "Your errors are twice too large. The question gives a standard deviation, "
                    "and that is what you draw with.",
                ),
                Mistake(
                    2 * math.sqrt(2 / math.pi),
                    "This belongs to three points. A range stops before its end.",
                ),
            ],
        ),
        Function(
            "q8",
            "true_covariance",
            points=2,
            reference=lambda X, sd: sandwich(X, sd**2),
            inputs=design_and_spreads,
            mistakes=[
                Mistake(
                    lambda X, sd: np.mean(sd**2) * inverse_gram(X),
                    "Averaging the variances forgets which rows are the noisy ones.",
                ),
                Mistake(
                    lambda X, sd: inverse_gram(X / sd[:, None]),
                    "This belongs to the remedy, which rescales the rows. We want plain β̂ = Ly.",
                ),
                Mistake(sandwich, "A covariance matrix has variances on its diagonal."),
            ],
        ),
        Function(
            "q9",
            "unbiased_rival",
            points=3,
            reference=rival,
            inputs=lambda rng: (design(rng),),
            accept=is_unbiased_rival,
            mistakes=[
                Mistake(weights, "This is least squares itself. Add a D that keeps it unbiased."),
                Mistake(
                    lambda X: np.linalg.solve(X.T @ X + np.eye(X.shape[1]), X.T),
                    "This shrinks the estimate towards zero, so it is biased.",
                ),
            ],
        ),
        Choice(
            "q10",
            "verdict",
            correct="c",
            hints={
                "a": "The theorem compares least squares with one class of rules. Is this in it?",
                "b": "Look at which assumptions the theorem lists. Is normality among them?",
                "d": "The theorem's inequality is exact for every n.",
            },
        ),
    ],
)
