"""Minimize Σ wᵢ(yᵢ − xᵢᵀβ)²."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from linmod._solver.factorization import Factorization, factorize
from linmod._solver.refinement import refine
from linmod._types import Floats


def solve(factor: Factorization, y: Floats) -> Solution:
    """With X = QR, the normal equations XᵀXβ̂ = Xᵀy become Rβ̂ = Qᵀy."""
    coef = factor.R_inverse @ factor.coordinates(y)  # β̂ = R⁻¹Qᵀy
    coef, residuals = refine(factor, y, coef)
    return Solution(factor, coef, residuals)


def least_squares(X: Floats, y: Floats, weights: Floats | None = None) -> Solution:
    """Factorize and solve, for finite X (n, p) and y (n,) with positive weights (n,)."""
    return solve(factorize(X, weights), y)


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
