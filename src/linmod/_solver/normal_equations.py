"""Least squares from XᵀX and Xᵀy, for an array that is too large to be worth copying."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from linmod._solver import passes
from linmod._solver.cholesky import inverse_cholesky
from linmod._solver.factorization import Factorization
from linmod._solver.least_squares import Solution
from linmod._solver.refinement import is_rounding
from linmod._types import Floats


def from_normal_equations(
    X: Floats, y: Floats, gram: Floats, cross: Floats, matrix: Callable[[], Floats]
) -> Solution | None:
    """Solve XᵀXβ = Xᵀy without a copy of X, or return None if it is too ill-conditioned.

    An equation more than X has columns is that of an intercept. `matrix` makes the whole design.
    """
    R_inverse, ones = inverse_cholesky(gram), len(cross) > X.shape[1]
    if R_inverse is None:
        return None
    coef = R_inverse @ (cross @ R_inverse)
    residuals, score = passes.residuals_and_score(X, y, coef, ones)
    step = score @ R_inverse
    coef += R_inverse @ step  # one refinement; the residuals move by the length of the step
    if np.linalg.norm(step) > 1e-13 * np.linalg.norm(residuals):
        residuals, _ = passes.residuals_and_score(X, y, coef, ones)
        if is_rounding(residuals, y, np.ones(1)):
            residuals = np.zeros_like(y)
    factor = Factorization(matrix, np.ones(len(y)), np.ones(len(coef), dtype=bool), R_inverse, None)
    return Solution(factor, coef, residuals)
