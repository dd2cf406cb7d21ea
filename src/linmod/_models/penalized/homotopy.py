"""The exact lasso path: the minimizer of ½‖v − Zb‖² + λ‖b‖₁ for every λ.

Write G = ZᵀZ and c = Zᵀv. A solution has correlations c − Gb equal to λ·sign(bⱼ) on its active
set A, and no larger than λ elsewhere. While A and its signs s stay the same,

    b_A = G_AA⁻¹(c_A − λs)

is a straight line in λ. So we lower λ from knot to knot: at each, an inactive correlation reaches
±λ and its column joins, or an active coefficient reaches zero and its column leaves (Osborne,
Presnell and Turlach, 2000; Efron, Hastie, Johnstone and Tibshirani, 2004).
"""

from __future__ import annotations

import numpy as np

from linmod._errors import LinmodError
from linmod._models.penalized.scaling import EPSILON
from linmod._types import Floats

_TIE = 1e-11  # knots this close, relatively, are one knot
_NOISE = 1e-13  # relative to ‖v‖, a smaller correlation or coefficient is zero
_MOST_KNOTS_PER_COLUMN = 50


class _ActiveSet:
    """An orthonormal basis Q = Z_A·T of the active columns, known only by its inner products.

    Each basis vector has one row of `table`, which holds QᵀZ, Tᵀ, Qᵀv and Tᵀs side by side. As
    G_AA⁻¹ = TTᵀ, one product with the last two columns gives the whole of the current line.
    """

    def __init__(self, Z: Floats, v: Floats) -> None:
        n, self.p = Z.shape
        self.Z, self.c = Z, v @ Z
        self.gram = Z.T @ Z if self.p <= n else None
        self.signs = np.zeros(self.p)
        self.table = np.empty((min(n, self.p), 2 * self.p + 2))
        self.size = 0

    def line(self) -> tuple[Floats, Floats]:
        """`start` and `slope`: the p correlations, then the p coefficients, are start + λ·slope."""
        table, p = self.table[: self.size], self.p
        start, slope = table[:, -2:].T @ table[:, :-2]
        start[:p] = self.c - start[:p]
        slope[p:] *= -1
        return start, slope

    def add(self, j: int, sign: float) -> bool:
        """One step of Gram-Schmidt. False if column j is a combination of the active ones."""
        table, p = self.table[: self.size], self.p
        row = -table[:, j] @ table
        row[:p] += self.Z[:, j] @ self.Z if self.gram is None else self.gram[j]
        row[p + j] = 1
        row[-2] += self.c[j]
        row[-1] += sign
        rounding = 8 * EPSILON * np.abs(row[p:-2]).sum() ** 2
        if row[j] <= rounding or self.size == len(self.table):
            return False
        self.table[self.size] = row / row[j] ** 0.5
        self.signs[j] = sign
        self.size += 1
        return True

    def remove(self, j: int) -> None:
        """Reflect the basis so that only its last vector involves column j, and discard that."""
        table = self.table[: self.size]
        mirror = table[:, self.p + j].copy()
        mirror[-1] += np.copysign(np.linalg.norm(mirror), mirror[-1])
        table -= np.outer(mirror, mirror @ table * (2 / (mirror @ mirror)))
        table[:, self.p + j] = 0
        self.signs[j] = 0
        self.size -= 1


def lasso_knots(Z: Floats, v: Floats, smallest: float = 0.0) -> tuple[Floats, Floats]:
    """The knots from the largest down to `smallest`, and the solution at each (one row a knot)."""
    active, p = _ActiveSet(Z, v), Z.shape[1]
    noise = _NOISE * float(np.linalg.norm(v))
    penalty, redundant = np.inf, list[int]()
    solutions: dict[float, Floats] = {}
    for _ in range(_MOST_KNOTS_PER_COLUMN * (p + 1)):
        start, slope = active.line()
        events = _events(start, slope, active.signs, noise)
        events[redundant] = 0
        knot = min(float(events.max()), penalty)
        if knot <= smallest:
            solutions[smallest] = _tidied(start[p:] + smallest * slope[p:], active.signs, noise)
            return np.array(list(solutions)), np.array(list(solutions.values()))
        # Taking the first of tied columns is Murty's rule, which cannot cycle.
        j = int((events >= knot * (1 - _TIE)).argmax())
        b = _tidied(start[p:] + knot * slope[p:], active.signs, noise)
        if active.signs[j]:
            active.remove(j)
            redundant.clear()
        elif not active.add(j, 1.0 if start[j] > 0 else -1.0):
            redundant.append(j)
            continue
        if knot < penalty * (1 - _TIE):
            penalty, solutions[knot] = knot, b
        solutions[penalty][j] = 0
    raise LinmodError(
        "The lasso path did not finish, because some predictors are almost exactly collinear. "
        "Leave those out, or use lm.elastic_net."
    )


def _events(start: Floats, slope: Floats, signs: Floats, noise: float) -> Floats:
    """The penalty at which each column joins or leaves on the current line; 0 if it never does.

    Extend the line to λ = 0. A column joins on the way if its correlation ends up non-zero, and
    leaves if its coefficient ends up with the wrong sign.
    """
    p, is_active = len(signs), signs != 0
    overshoot = np.where(is_active, -signs * start[p:], np.abs(start[:p]))
    speed = np.where(is_active, signs * slope[p:], 1 - np.sign(start[:p]) * slope[:p])
    return np.where(overshoot > noise, overshoot, 0) / np.maximum(speed, EPSILON)


def _tidied(b: Floats, signs: Floats, noise: float) -> Floats:
    return np.where(b * signs > noise, b, 0.0)


def lasso_slopes(Z: Floats, v: Floats, penalties: Floats) -> Floats:
    """The solution at each penalty. The path is straight between knots, so this is exact."""
    knots, solutions = lasso_knots(Z, v, float(penalties.min()))
    position = np.interp(penalties, knots[::-1], np.arange(len(knots))[::-1])
    before = position.astype(np.intp)
    after = np.minimum(before + 1, len(knots) - 1)
    along = (position - before)[:, None]
    slopes: Floats = (1 - along) * solutions[before] + along * solutions[after]
    return slopes
