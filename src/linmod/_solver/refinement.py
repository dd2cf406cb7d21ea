"""Winning back the last digits of a least-squares solution."""

from __future__ import annotations

import numpy as np

from linmod._solver import extended
from linmod._solver.factorization import Factorization
from linmod._types import Floats

_EPSILON = float(np.finfo(float).eps)
_MOST_STEPS = 5


def refine(factor: Factorization, y: Floats, coef: Floats) -> tuple[Floats, Floats]:
    """Better coefficients and their residuals, which are exactly 0 if they are only rounding."""
    method = _refine_once if factor.householder is None else _refine_in_extended_precision
    coef, residuals = method(factor, y, coef)
    if factor.rank == len(y) or is_rounding(residuals, y, factor.root_weights):
        residuals = np.zeros_like(y)
    return coef, residuals


def is_rounding(residuals: Floats, y: Floats, root_weights: Floats) -> bool:
    """Whether the residuals are no larger than the rounding of y."""
    largest_residual = np.abs(root_weights * residuals).max()
    return bool(largest_residual <= 4 * _EPSILON * np.abs(root_weights * y).max())


def _refine_once(factor: Factorization, y: Floats, coef: Floats) -> tuple[Floats, Floats]:
    """Regressing the residuals on X wins back the digits that forming XᵀX lost."""
    coef = coef + factor.R_inverse @ factor.coordinates(y - factor.X @ coef)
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
        step = factor.coordinates(misfit) + factor.R_inverse.T @ score
        change = factor.R_inverse @ step
        coef = coef + change
        residuals = residuals + (misfit - factor.basis @ step / factor.root_weights)
        if (np.abs(change) <= 2 * _EPSILON * np.abs(coef)).all():
            break
    return coef, residuals
