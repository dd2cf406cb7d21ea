"""Checks for the chapter "Computing the fit"."""

from __future__ import annotations

import numpy as np

import linmod as lm
from linmod._types import Floats, Mask
from linmod.grading import Assignment, Choice, Function, Mistake, Simulation, Value

PACKAGES = ["linmod", "statsmodels", "sklearn"]
SOLVERS = [
    f"{library}.linalg.{name}"
    for library in ("numpy", "scipy")
    for name in ("solve", "inv", "pinv", "lstsq")
]


def far_from_zero(rng: np.random.Generator) -> tuple[Floats]:
    return (1e9 + rng.uniform(0, 5, size=rng.integers(5, 20)),)


def lower_system(rng: np.random.Generator) -> tuple[Floats, Floats]:
    p = int(rng.integers(3, 7))
    L = np.tril(rng.normal(size=(p, p)), -1) + np.diag(rng.uniform(1.5, 3, size=p))
    return L, rng.normal(size=p)


def vector_and_matrix(rng: np.random.Generator) -> tuple[Floats, Floats]:
    n = int(rng.integers(4, 8))
    return rng.normal(size=n), rng.normal(size=(n, 3))


def design(rng: np.random.Generator) -> Floats:
    n, p = int(rng.integers(10, 20)), int(rng.integers(3, 6))
    return np.column_stack([np.ones(n), rng.normal(2, 1, size=(n, p - 1))])


def redundant_design(rng: np.random.Generator) -> Floats:
    """Whole numbers, so that the last column is exactly a combination of the others."""
    X = np.round(3 * design(rng))
    return np.column_stack([X, X @ rng.integers(1, 4, size=X.shape[1])])


def design_and_functions(rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Rows of X, a difference of rows and unit vectors, in random order."""
    X = redundant_design(rng)
    A = np.vstack([X[:3], X[3] - X[4], np.eye(X.shape[1])])
    return X, rng.permutation(A)


def redundant_problem(rng: np.random.Generator, unit: float = 1) -> tuple[Floats, Floats, float]:
    X = redundant_design(rng)
    return unit * X, rng.normal(10, 3, size=len(X)), 1e-10


def cement_condition(*, scale: bool = True, intercept: bool = True) -> float:
    X = lm.datasets.load("cement")[["x1", "x2", "x3", "x4"]].to_numpy(dtype=float)
    if intercept:
        X = np.column_stack([np.ones(len(X)), X])
    return float(np.linalg.cond(X / np.linalg.norm(X, axis=0) if scale else X))


def cement_condition_by_spread(*, centre: bool) -> float:
    x = lm.datasets.load("cement")[["x1", "x2", "x3", "x4"]].to_numpy(dtype=float)
    if centre:
        return float(np.linalg.cond(np.corrcoef(x.T)) ** 0.5)
    return float(np.linalg.cond(np.column_stack([np.ones(len(x)), x / x.std(axis=0)])))


def cement_condition_by_rows() -> float:
    X = lm.ols("y ~ x1 + x2 + x3 + x4", lm.datasets.load("cement")).X.to_numpy()
    return float(np.linalg.cond(X / np.linalg.norm(X, axis=1, keepdims=True)))


def truncated_substitution(L: Floats, c: Floats) -> Floats:
    b = np.zeros_like(c)
    for j in range(len(c)):
        b[j] = (c[j] - L[j, :j] @ b[:j]) / L[j, j]
    return b


def mirror(v: Floats, A: Floats, factor: float = 2) -> Floats:
    return np.asarray(A - factor * np.outer(v, v @ A) / (v @ v))


def normal_vector(a: Floats, sign: float) -> Floats:
    return np.asarray(a + sign * np.linalg.norm(a) * np.eye(len(a))[0])


def side(a: Floats) -> float:
    return 1.0 if a[0] >= 0 else -1.0


def reflect(a: Floats, A: Floats) -> Floats:
    return mirror(normal_vector(a, side(a)), A)


def leverages(X: Floats) -> Floats:
    return np.asarray(np.sum(np.linalg.qr(X)[0] ** 2, axis=1))


def year_spread(sd: float = 0.001 / 12**0.5) -> float:
    """Each coefficient is a linear function of y, so its spread is known exactly."""
    fit = lm.ols("Employed ~ .", lm.datasets.load("longley"))
    return float(1e6 * sd * fit.se["Year"] / fit.sigma)


def estimable(X: Floats, A: Floats) -> Mask:
    outside = A - A @ np.linalg.pinv(X, 1e-10) @ X
    return np.asarray(np.linalg.norm(outside, axis=1) < 1e-8)


def estimable_by_thin_svd(X: Floats, A: Floats) -> Mask:
    _, d, Vt = np.linalg.svd(X, full_matrices=False)
    return np.asarray(np.linalg.norm(A @ Vt[d < 1e-8].T, axis=1) < 1e-8)


def two_dependences() -> tuple[Floats, Floats]:
    """Two pairs of equal columns, and functions that respect one pair, neither or both."""
    X = np.repeat(np.vander([1.0, 2, 4, 5, 7], 2), 2, axis=1)
    return X, np.array([[1.0, 1, 1, 0], [1, 0, 1, 1], [1, 0, 1, 0], [1, 0, 0, 1], [2, 2, 1, 1]])


def minimum_norm(X: Floats, y: Floats, tol: float) -> Floats:
    return np.asarray(np.linalg.pinv(X, tol) @ y)


def with_absolute_tolerance(X: Floats, y: Floats, tol: float) -> Floats:
    U, d, Vt = np.linalg.svd(X, full_matrices=False)
    keep = d > tol
    return np.asarray(Vt[keep].T @ (U[:, keep].T @ y / d[keep]))


assignment = Assignment(
    "Computing the fit",
    [
        Value(
            "q1",
            "kappa",
            reference=cement_condition,
            rtol=1e-3,
            mistakes=[
                Mistake(
                    lambda: cement_condition(scale=False),
                    "This is κ in the recorded units. What is done to each column first?",
                ),
                Mistake(
                    lambda: cement_condition() ** 2,
                    "This is a ratio of eigenvalues of XᵀX. How are they related to the singular "
                    "values of X?",
                ),
                Mistake(
                    lambda: cement_condition(intercept=False),
                    "A column is missing. The design matrix includes the intercept.",
                ),
                Mistake(
                    lambda: cement_condition_by_spread(centre=True),
                    "You centred the columns. The scaled condition number leaves each origin "
                    "where it is.",
                ),
                Mistake(
                    lambda: cement_condition_by_spread(centre=False),
                    "A standard deviation is not the length of a column.",
                ),
                Mistake(cement_condition_by_rows, "This scales the rows. Check the `axis`."),
                Mistake(
                    lambda: cement_condition(scale=False) ** 2,
                    "This is the condition number of XᵀX, in the recorded units. Start from X "
                    "itself.",
                ),
            ],
        ),
        Function(
            "q2",
            "sum_of_squares",
            reference=lambda x: np.sum((x - x.mean()) ** 2),
            inputs=far_from_zero,
            edge_cases={"numbers near zero": (np.array([-1.0, 0.5, 4.0]),)},
            mistakes=[
                Mistake(
                    lambda x: np.sum(x**2) - len(x) * x.mean() ** 2,
                    "This subtracts two huge, nearly equal numbers that are already rounded. "
                    "Can the subtraction come before the squaring?",
                ),
                Mistake(np.var, "This is a variance. The question asks for the sum itself."),
            ],
        ),
        Function(
            "q3",
            "forward_substitute",
            reference=np.linalg.solve,
            inputs=lower_system,
            edge_cases={
                "a single equation": (np.array([[4.0]]), np.array([2.0])),
                "arrays of integers": (np.array([[2, 0], [1, 4]]), np.array([1, 2])),
            },
            forbid=[*PACKAGES, *SOLVERS, "scipy.linalg.solve_triangular"],
            mistakes=[
                Mistake(
                    lambda L, c: c / np.diag(L),
                    "This uses only the diagonal. Which unknowns have you already found when you "
                    "reach row j, and on which side of the diagonal are their multipliers?",
                ),
                Mistake(
                    lambda L, c: np.linalg.solve(L.T, c),
                    "This solves the transposed system. An equation is a row of L.",
                ),
                Mistake(
                    lambda L, c: np.linalg.solve(np.tril(L, -1) + np.eye(len(c)), c),
                    "This assumes that the diagonal of L holds ones.",
                ),
                Mistake(
                    truncated_substitution,
                    "With integer arguments your answers are cut to whole numbers. What type of "
                    "number does the array that you fill hold?",
                ),
            ],
        ),
        Function(
            "q4",
            "reflect",
            points=2,
            reference=reflect,
            inputs=vector_and_matrix,
            edge_cases={
                "a negative first entry": (np.array([-3.0, 4.0]), np.eye(2)),
                "a first entry of zero": (np.array([0.0, 3.0, 4.0]), np.eye(3)),
            },
            mistakes=[
                Mistake(
                    lambda a, A: mirror(normal_vector(a, -side(a)), A),
                    "This is the other mirror. Its v can lose all its digits: which sign of τ "
                    "avoids a cancellation in the first entry?",
                ),
                Mistake(
                    lambda a, A: mirror(normal_vector(a, 1), A),
                    "Your τ is always positive. What happens to the first entry of v when a points "
                    "almost along the negative axis?",
                ),
                Mistake(
                    lambda a, A: mirror(normal_vector(a, np.sign(a[0])), A),
                    "Nearly right. What does `np.sign` return for zero?",
                ),
                Mistake(
                    lambda a, A: mirror(normal_vector(a, side(a)), A, 1),
                    "This projects on to the mirror. A reflection goes as far again beyond it.",
                ),
            ],
        ),
        Function(
            "q5",
            "inverse_diagonal",
            reference=lambda R: np.sum(np.linalg.inv(R) ** 2, axis=1),
            inputs=lambda rng: (lower_system(rng)[0].T.copy(),),
            mistakes=[
                Mistake(
                    lambda R: np.sum(np.linalg.inv(R) ** 2, axis=0),
                    "This is the diagonal of (RRᵀ)⁻¹. Inverting a product reverses the order of "
                    "its factors.",
                ),
                Mistake(
                    lambda R: 1 / np.diag(R) ** 2,
                    "Only the last entry is right. A diagonal entry of R allows for the earlier "
                    "columns, but not the later ones.",
                ),
                Mistake(
                    lambda R: 1 / np.sum(R**2, axis=0),
                    "The diagonal of an inverse is not the reciprocal of the diagonal.",
                ),
            ],
        ),
        Function(
            "q6",
            "leverages",
            reference=leverages,
            inputs=lambda rng: (design(rng),),
            edge_cases={
                "Läuchli's matrix, whose XᵀX rounds to a singular matrix": (
                    np.array([[1, 1], [1e-9, 0], [0, 1e-9]]),
                )
            },
            rtol=1e-5,
            forbid=PACKAGES,
            mistakes=[
                Mistake(
                    lambda X: np.sqrt(leverages(X)),
                    "These are lengths of rows. What is a diagonal entry of QQᵀ?",
                ),
                Mistake(
                    lambda X: np.ones(len(X)),
                    "Every row of a square orthogonal matrix has length one. Which columns of it "
                    "span the column space of X?",
                ),
                Mistake(
                    lambda X: np.ones(X.shape[1]),
                    "This is the diagonal of QᵀQ. There is one leverage for each row.",
                ),
                Mistake(
                    lambda X: np.diag(X @ np.linalg.pinv(X.T @ X) @ X.T),
                    "Once XᵀX is rounded, a direction can be lost, and no pseudo-inverse brings it "
                    "back. Which factorizations work on X itself?",
                ),
            ],
        ),
        Simulation(
            "q7",
            "year_spread",
            points=2,
            reference=year_spread,
            within=30,
            mistakes=[
                Mistake(
                    lambda: year_spread() / 1e6,
                    "This is in millions of jobs a year, the units of the data.",
                ),
                Mistake(
                    lambda: 2 * year_spread(),
                    "Your errors are twice too large. How far can rounding move a number?",
                ),
                Mistake(
                    lambda: year_spread(0.0005),
                    "0.0005 is the largest possible error, and not its standard deviation.",
                ),
                Mistake(
                    lambda: year_spread() / 2,
                    "Your errors span half of their range. Rounding can go either way.",
                ),
            ],
        ),
        Choice(
            "q8",
            "expected_digits",
            correct="c",
            hints={
                "a": "That treats both methods alike. Which matrix does Cholesky factorize, and "
                "what is its condition number?",
                "b": "A backward stable method solves a nearby problem exactly. How far from the "
                "true answer can the answer to a nearby problem be?",
                "d": "The term in κ² reaches QR only through the residuals. How large are they "
                "here?",
            },
        ),
        Function(
            "q9",
            "estimable",
            points=2,
            reference=estimable,
            inputs=design_and_functions,
            edge_cases={
                "a design of full rank": (np.vander([1.0, 2, 4], 2), np.eye(2)),
                "a design with two dependences": two_dependences(),
                "more columns than rows": (
                    np.array([[1.0, 1, 0], [1, 0, 1]]),
                    np.array([[0.0, 1, 0], [0, 1, -1], [1, 1, 1]]),
                ),
            },
            mistakes=[
                Mistake(
                    lambda X, A: A[:, -1] == 0,
                    "A function that avoids the aliased column need not be estimable. The "
                    "dependence involves the other columns too.",
                ),
                Mistake(
                    lambda X, A: np.full(len(A), np.linalg.matrix_rank(X) == X.shape[1]),
                    "Some functions are estimable even when the columns are dependent.",
                ),
                Mistake(
                    lambda X, A: ~estimable(X, A),
                    "These are the wrong way round. Does an estimable function have a component "
                    "in the null space?",
                ),
                Mistake(
                    estimable_by_thin_svd,
                    "With more columns than rows, part of the null space has no singular value to "
                    "mark it. How many singular values does such a matrix have?",
                ),
            ],
        ),
        Function(
            "q10",
            "minimum_norm",
            points=2,
            reference=minimum_norm,
            inputs=redundant_problem,
            edge_cases={
                "a design in very small units": lambda rng: redundant_problem(rng, 2.0**-60),
                "more columns than rows": (np.array([[1.0, 2, 2]]), np.array([9.0]), 1e-10),
                "a coarse tolerance": (np.diag([1.0, 0.5, 0.01]), np.ones(3), 0.1),
            },
            forbid=[*PACKAGES, *SOLVERS],
            mistakes=[
                Mistake(
                    lambda X, y, tol: np.append(minimum_norm(X[:, :-1], y, tol), 0),
                    "Dropping a column gives a least-squares solution, but not the shortest.",
                ),
                Mistake(
                    with_absolute_tolerance,
                    "Your rank changes when all of X is multiplied by a constant. What should a "
                    "singular value be compared with?",
                ),
            ],
        ),
    ],
)
