"""The elastic net: the minimizer of ½‖v − Zb‖² + λ₁‖b‖₁ + λ₂‖b‖²/2, for λ₂ > 0.

If the signs s of the solution were known, its non-zero part would solve the ridge equations

    (Z_AᵀZ_A + λ₂I) b_A = Z_Aᵀv − λ₁s.

So we search for the signs: admit the columns whose correlation with the residual exceeds λ₁, move
towards the solution of the equations, and release a coefficient that reaches zero on the way.
Every move lowers the objective, so no pattern of signs comes twice and the search ends exactly.
"""

from __future__ import annotations

import numpy as np
from scipy import linalg

from linmod._errors import LinmodError
from linmod._types import Floats

_FEWEST_ADMITTED = 10
_MOST_ROUNDS = 1000


class _Equations:
    """The ridge equations on any set of columns, through the smaller of ZᵀZ and ZZᵀ."""

    def __init__(self, Z: Floats, v: Floats) -> None:
        self.Z, self.c = Z, v @ Z
        self.gram = Z.T @ Z if Z.shape[1] <= len(Z) else None
        self.noise = 1e-12 * float(np.linalg.norm(v))

    def correlations(self, b: Floats) -> Floats:
        """Zᵀ(v − Zb)."""
        return self.c - (self.Z @ b @ self.Z if self.gram is None else self.gram @ b)

    def solve(self, signs: Floats, l1: float, l2: float) -> Floats:
        """The stationary point among the vectors that are zero wherever `signs` is."""
        A, b = np.flatnonzero(signs), np.zeros(len(signs))
        right = self.c[A] - l1 * signs[A]
        if self.gram is not None:
            b[A] = _solve_ridged(self.gram[A][:, A], l2, right)
            return b
        Z = self.Z[:, A]
        if len(A) <= len(Z):
            b[A] = _solve_ridged(Z.T @ Z, l2, right)
        else:  # Woodbury's identity
            b[A] = (right - _solve_ridged(Z @ Z.T, l2, Z @ right) @ Z) / l2
        return b


def _solve_ridged(gram: Floats, l2: float, right: Floats) -> Floats:
    if not len(right):
        return right
    gram.flat[:: len(gram) + 1] += l2
    _, solution, failed = linalg.lapack.dposv(gram, right)
    if failed:
        raise _too_collinear()
    return np.asarray(solution)


def elastic_net_slopes(Z: Floats, v: Floats, penalties: Floats, l1_ratio: float) -> Floats:
    """The solution at each penalty, each search starting from the one before."""
    equations = _Equations(Z, v)
    slopes = np.zeros((len(penalties), Z.shape[1]))
    b = slopes[0].copy()
    for i, penalty in enumerate(penalties):
        slopes[i] = b = _search(equations, b, penalty * l1_ratio, penalty * (1 - l1_ratio))
    return slopes


def _search(equations: _Equations, b: Floats, l1: float, l2: float) -> Floats:
    signs = np.sign(b)
    for _ in range(_MOST_ROUNDS):
        b = _descend(equations, b, signs, l1, l2)
        correlations, signs = equations.correlations(b), np.sign(b)
        excess = np.where(b == 0, np.abs(correlations) - l1, 0)
        waiting = np.flatnonzero(excess > equations.noise)
        if not len(waiting):
            return b
        most = max(_FEWEST_ADMITTED, np.count_nonzero(b))
        admitted = waiting[np.argsort(-excess[waiting])[:most]]
        signs[admitted] = np.sign(correlations[admitted])
    raise _too_collinear()


def _descend(equations: _Equations, b: Floats, signs: Floats, l1: float, l2: float) -> Floats:
    """Move from b to a stationary point whose signs are among `signs`."""
    while True:
        target = equations.solve(signs, l1, l2)
        crossing = np.flatnonzero(target * signs < 0)
        if not len(crossing):
            return target
        steps = b[crossing] / (b[crossing] - target[crossing])
        b = b + steps.min() * (target - b)
        released = crossing[steps == steps.min()]
        b[released] = signs[released] = 0


def _too_collinear() -> LinmodError:
    return LinmodError(
        "The elastic net did not converge: its ridge part is too small for predictors this "
        "collinear. Raise penalty=, lower l1_ratio=, or use lm.lasso."
    )
