"""Checks for the chapter "Matrices and their calculus"."""

from __future__ import annotations

import numpy as np

import linmod as lm
from linmod._types import Floats
from linmod.grading import Assignment, Choice, Function, Mistake, Simulation, Value

CONTRAST = np.array([1.0, -0.5, -0.5])

# The simulated vector and form. No slip in making the draws may leave the form's mean as it is.
MU = np.array([1.0, 1.0])
SIGMA = np.array([[2.0, 1.0], [1.0, 1.0]])
FORM = np.array([[1.0, 3.0], [0.0, 2.0]])


def data_matrix(rng: np.random.Generator) -> tuple[Floats]:
    n, p = int(rng.integers(8, 20)), int(rng.integers(2, 5))
    return (rng.normal(size=(n, p)) + rng.normal(size=(n, 1)) + rng.uniform(1, 9, size=p),)


def positive_definite(rng: np.random.Generator, size: int) -> Floats:
    factor = rng.normal(size=(size + 3, size))
    return factor.T @ factor


def form_and_point(rng: np.random.Generator) -> tuple[Floats, Floats, Floats]:
    p = int(rng.integers(3, 6))
    return rng.normal(size=(p, p)), rng.normal(size=p), rng.normal(size=p)


def map_and_moments(rng: np.random.Generator, rows: int = 3) -> tuple[Floats, ...]:
    A, b = rng.normal(size=(rows, 3)), rng.normal(size=rows)
    return A, b, rng.normal(size=3), positive_definite(rng, 3)


def exponential_problem(rng: np.random.Generator) -> tuple[Floats, Floats, Floats]:
    n, p = int(rng.integers(8, 15)), int(rng.integers(2, 5))
    return rng.normal(size=(n, p)), rng.uniform(1, 5, size=n), rng.uniform(-0.6, 0.6, size=p)


def covariance(Z: Floats) -> Floats:
    return np.asarray(np.cov(Z, rowvar=False), dtype=np.float64)


def square_root(A: Floats) -> Floats:
    values, vectors = np.linalg.eigh(A)
    return np.asarray(vectors * np.sqrt(values) @ vectors.T, dtype=np.float64)


def exponential_gradient(X: Floats, y: Floats, b: Floats) -> Floats:
    mean = np.exp(X @ b)
    return np.asarray(-2 * X.T @ (mean * (y - mean)), dtype=np.float64)


def height_covariance() -> Floats:
    galton = lm.datasets.load("galton")
    sons = galton.loc[galton["gender"] == "male", ["childHeight", "father", "mother"]]
    return covariance(sons.to_numpy(dtype=float))


def contrast_sd() -> float:
    return float(np.sqrt(CONTRAST @ height_covariance() @ CONTRAST))


def form_mean(factor: Floats, mean: Floats = MU) -> float:
    """The mean of the form when z is `mean` plus `factor` times standard normal noise."""
    return float(np.trace(FORM @ factor @ factor.T) + mean @ FORM @ mean)


assignment = Assignment(
    "Matrices and their calculus",
    [
        Function(
            "q1",
            "covariance",
            reference=covariance,
            inputs=data_matrix,
            forbid=["numpy.cov", "numpy.corrcoef", "pandas"],
            mistakes=[
                Mistake(
                    lambda Z: Z.T @ Z / (len(Z) - 1),
                    "A covariance is built from deviations. These columns are not centred.",
                ),
                Mistake(
                    lambda Z: (Z - Z.mean()).T @ (Z - Z.mean()) / (len(Z) - 1),
                    "`Z.mean()` is one number for the whole matrix. Each column has its own mean.",
                ),
                Mistake(
                    lambda Z: covariance(Z) * (len(Z) - 1) / len(Z),
                    "This divides by n. Look again at the divisor of a sample covariance.",
                ),
            ],
        ),
        Choice(
            "q2",
            "always_true",
            correct="bd",
            hints={
                "a": "Which rearrangements of a product does the trace allow?",
                "c": "Try a 2 × 2 matrix whose largest entries are off the diagonal.",
            },
        ),
        Function(
            "q3",
            "gradient",
            reference=lambda A, c, z: (A + A.T) @ z - 2 * c,
            inputs=form_and_point,
            mistakes=[
                Mistake(
                    lambda A, c, z: 2 * A @ z - 2 * c,
                    "This is right only for a symmetric A. Each entry of z appears on both sides.",
                ),
                Mistake(
                    lambda A, c, z: 2 * A.T @ z - 2 * c,
                    "Transposing A does not cure it: rows and columns of A both contribute.",
                ),
                Mistake(
                    lambda A, c, z: (A + A.T) @ z - c,
                    "The quadratic term is right. The linear term has lost its factor.",
                ),
            ],
        ),
        Function(
            "q4",
            "square_root",
            points=2,
            reference=square_root,
            inputs=lambda rng: (positive_definite(rng, int(rng.integers(3, 6))),),
            forbid=["scipy.linalg.sqrtm", "scipy.linalg.fractional_matrix_power"],
            mistakes=[
                Mistake(
                    lambda A: np.linalg.cholesky(A),
                    "This factor L has LLᵀ = A, but it is not symmetric, and LL is not A.",
                ),
                Mistake(
                    lambda A: np.linalg.eigh(A)[1] * np.sqrt(np.linalg.eigh(A)[0]),
                    "This stretches along the eigenvectors, but a factor is missing on the right.",
                ),
                Mistake(
                    lambda A: (
                        np.linalg.eigh(A)[1].T
                        * np.sqrt(np.linalg.eigh(A)[0])
                        @ np.linalg.eigh(A)[1]
                    ),
                    "The transpose is on the wrong side. `eigh` puts eigenvectors in columns.",
                ),
                Mistake(
                    lambda A: np.linalg.eigh(A)[1] ** 2 * np.diag(np.sqrt(np.linalg.eigh(A)[0])),
                    "Your answer is diagonal. `*` multiplies entry by entry.",
                ),
            ],
        ),
        Function(
            "q5",
            "moments",
            points=2,
            reference=lambda A, b, mu, S: (A @ mu + b, A @ S @ A.T),
            inputs=map_and_moments,
            edge_cases={"an A that is not square": lambda rng: map_and_moments(rng, 2)},
            mistakes=[
                Mistake(
                    lambda A, b, mu, S: (A @ mu + b, A.T @ S @ A + b),
                    "Both faults remain. Think about the shape of the answer, and about a shift.",
                ),
                Mistake(
                    lambda A, b, mu, S: (A @ mu + b, A.T @ S @ A),
                    "If A were 2 × 3, what shape should the covariance matrix have?",
                ),
                Mistake(
                    lambda A, b, mu, S: (A @ mu + b, A @ S @ A.T + b),
                    "Does moving a cloud of points change its spread?",
                ),
                Mistake(
                    lambda A, b, mu, S: (A @ mu, A @ S @ A.T),
                    "The covariance matrix is right. Does moving a cloud of points move its mean?",
                ),
            ],
        ),
        Value(
            "q6",
            "difference_sd",
            points=2,
            reference=contrast_sd,
            rtol=0,
            atol=0.006,
            mistakes=[
                Mistake(
                    lambda: contrast_sd() ** 2,
                    "This is the variance. The question asks for inches, not square inches.",
                ),
                Mistake(
                    lambda: np.sqrt(CONTRAST**2 @ np.diag(height_covariance())),
                    "This uses only the diagonal. Are sons' and parents' heights uncorrelated?",
                ),
                Mistake(
                    lambda: np.sqrt(abs(CONTRAST) @ height_covariance() @ abs(CONTRAST)),
                    "This is the spread of a sum. Check the signs of the weights.",
                ),
                Mistake(
                    lambda: np.sqrt(np.array([1, -1, -1]) @ height_covariance() @ [1, -1, -1]),
                    "This subtracts the sum of the parents' heights, not their average.",
                ),
                Mistake(
                    lambda: np.sqrt(
                        np.array([1, -0.5, 0.5]) @ height_covariance() @ [1, -0.5, 0.5]
                    ),
                    "The minus sign before the bracket applies to both parents.",
                ),
            ],
        ),
        Simulation(
            "q7",
            "mean_form",
            points=2,
            reference=lambda: form_mean(square_root(SIGMA)),
            within=0.2,
            mistakes=[
                Mistake(
                    lambda: form_mean(square_root(SIGMA), mean=0 * MU),
                    "This is the form's mean for centred z. Add μ to your draws.",
                ),
                Mistake(
                    lambda: form_mean(0 * SIGMA),
                    "This is the form at the mean of z. The scatter of z adds to it.",
                ),
                Mistake(
                    lambda: form_mean(SIGMA),
                    "Your draws have covariance Σ². Which matrix should multiply the noise?",
                ),
                Mistake(
                    lambda: form_mean(np.diag(np.sqrt(np.diag(SIGMA)))),
                    "The entries of your z are uncorrelated. Use all of Σ, not only its diagonal.",
                ),
                Mistake(
                    lambda: form_mean(np.sqrt(SIGMA)),
                    "`np.sqrt(Sigma)` works entry by entry. Compare `np.cov` of your draws with Σ.",
                ),
                Mistake(
                    lambda: form_mean(np.linalg.cholesky(SIGMA).astype(np.float64).T),
                    "Your draws have covariance LᵀL, not LLᵀ. When each draw is a row, where does "
                    "the transpose go?",
                ),
            ],
        ),
        Choice(
            "q8",
            "stationary_point",
            correct="c",
            hints={
                "a": "A positive diagonal makes the surface curve up along the axes. What about "
                "other directions?",
                "b": "At a maximum, no eigenvalue of the Hessian is positive. What is their sum?",
                "d": "A level floor needs an eigenvalue of zero. What is the determinant?",
            },
        ),
        Function(
            "q9",
            "exponential_gradient",
            points=3,
            reference=exponential_gradient,
            inputs=exponential_problem,
            mistakes=[
                Mistake(
                    lambda X, y, b: -2 * X.T @ (y - np.exp(X @ b)),
                    "A link of the chain is missing: the Jacobian of exp(Xb) is not X.",
                ),
                Mistake(
                    lambda X, y, b: -exponential_gradient(X, y, b),
                    "The sign is wrong. The inner function is y minus something.",
                ),
                Mistake(
                    lambda X, y, b: exponential_gradient(X, y, b) / 2,
                    "This is half of the gradient. What is the gradient of uᵀu?",
                ),
            ],
        ),
    ],
)
