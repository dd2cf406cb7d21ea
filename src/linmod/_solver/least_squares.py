"""Minimize Σ wᵢ(yᵢ − xᵢᵀβ)²."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from linmod._solver import extended, passes
from linmod._solver.factorization import Factorization, factorize, inverse_cholesky
from linmod._types import Floats

_EPSILON = float(np.finfo(float).eps)
_MOST_STEPS = 5


@dataclass(frozen=True, eq=False)
class Solution:
    """A least-squares solution.

    Attributes:
        factor: the factorization of X.
        coef: (p,) with 0 for an aliased column, so that X @ coef is the fit.
        residuals: (n,) y − Xβ, unweighted. All exactly 0 if they are only the rounding of y.
    """

    factor: Factorization
    coef: Floats
    residuals: Floats

    @property
    def whitened_residuals(self) -> Floats:
        """√w·e, the residuals that have a common variance under the model."""
        return self.factor.root_weights * self.residuals

    @cached_property
    def rss(self) -> float:
        """Σ wᵢeᵢ²."""
        e = self.whitened_residuals
        return float(e @ e)


def least_squares(X: Floats, y: Floats, weights: Floats | None = None) -> Solution:
    """Solve for finite X (n, p) and y (n,) with positive weights (n,)."""
    factor = factorize(X, weights)
    coef = factor.T @ factor.coordinates(y)
    refine = _refine_once if factor.householder is None else _refine_in_extended_precision
    coef, residuals = refine(factor, y, coef)
    if factor.rank == len(y) or _is_rounding(residuals, y, factor.root_weights):
        residuals = np.zeros_like(y)
    return Solution(factor, coef, residuals)


def from_normal_equations(
    X: Floats, y: Floats, gram: Floats, cross: Floats, matrix: Callable[[], Floats]
) -> Solution | None:
    """Solve XᵀXβ = Xᵀy without a copy of X, or return None if it is too ill-conditioned.

    An equation more than X has columns is that of an intercept. `matrix` makes the whole design.
    """
    T, ones = inverse_cholesky(gram), len(cross) > X.shape[1]
    if T is None:
        return None
    coef = T @ (cross @ T)
    residuals, score = passes.residuals_and_score(X, y, coef, ones)
    step = score @ T
    coef += T @ step  # as in _refine_once; the residuals move by the length of the step
    if np.linalg.norm(step) > 1e-13 * np.linalg.norm(residuals):
        residuals, _ = passes.residuals_and_score(X, y, coef, ones)
        if _is_rounding(residuals, y, np.ones(1)):
            residuals = np.zeros_like(y)
    factor = Factorization(matrix, np.ones(len(y)), np.ones(len(coef), dtype=bool), T, None)
    return Solution(factor, coef, residuals)


def _is_rounding(residuals: Floats, y: Floats, root_weights: Floats) -> bool:
    largest_residual = np.abs(root_weights * residuals).max()
    return bool(largest_residual <= 4 * _EPSILON * np.abs(root_weights * y).max())


def _refine_once(factor: Factorization, y: Floats, coef: Floats) -> tuple[Floats, Floats]:
    """Regressing the residuals on X wins back the digits that forming XᵀX lost."""
    coef = coef + factor.T @ factor.coordinates(y - factor.X @ coef)
    return coef, y - factor.X @ coef


def _refine_in_extended_precision(
    factor: Factorization, y: Floats, coef: Floats
) -> tuple[Floats, Floats]:
    """Björck's refinement of the augmented system e + Xβ = y, XᵀWe = 0.

    Correcting e along with β keeps the digits even when the residuals are large.
    """
    residuals = y - factor.project(y)
    if factor.rank == 0:
        return coef, residuals
    for _ in range(_MOST_STEPS):
        misfit = extended.misfit(factor.X, coef, y, residuals)
        score = extended.cross_product(factor.X, factor.root_weights**2 * residuals)
        step = factor.coordinates(misfit) + factor.T.T @ score
        change = factor.T @ step
        coef = coef + change
        residuals = residuals + (misfit - factor.basis @ step / factor.root_weights)
        if (np.abs(change) <= 2 * _EPSILON * np.abs(coef)).all():
            break
    return coef, residuals
