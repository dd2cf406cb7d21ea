"""Which columns are linear combinations of earlier ones.

Write a column as x = Σ bₖxₖ + r, with r orthogonal to the earlier columns xₖ. Rounding alone can
leave an r as long as ε(‖x‖ + Σ|bₖ|‖xₖ‖). The column is aliased when r is not clearly longer than
that. Both sides scale alike, so the decision does not depend on units.
"""

from __future__ import annotations

import numpy as np

from linmod._solver.triangular import solve_triangle
from linmod._types import Floats, Mask


def _tolerance(n: int) -> float:
    # The floor allows for numbers that went through a text file with 15 digits.
    return max(2e-14, 4 * float(np.finfo(float).eps) * n**0.5)


def column_lengths(A: Floats) -> Floats:
    """The Euclidean length of each column, without overflow or underflow."""
    largest = np.abs(A).max(axis=0, initial=0.0)
    lengths: Floats = largest * np.linalg.norm(A / np.where(largest > 0, largest, 1), axis=0)
    return lengths


def independent_columns(R: Floats, n: int) -> Mask:
    """Mark the columns to keep, given the triangular factor R of a matrix with n rows."""
    lengths = column_lengths(R)
    unit = R / np.where(lengths > 0, lengths, 1)
    tolerance = _tolerance(n)
    if _clearly_full_rank(unit, tolerance):
        return np.ones(R.shape[1], dtype=bool)
    return _keep_in_order(unit, tolerance)


def _clearly_full_rank(unit: Floats, tolerance: float) -> bool:
    rows, p = unit.shape
    if rows < p or (np.abs(np.diag(unit)) <= tolerance).any():
        return False
    # Column j of the inverse is (−b, 1)/‖r‖.
    inverse = solve_triangle(unit, np.eye(p))
    return bool((np.abs(inverse).sum(axis=0) < 1 / tolerance).all())


def _keep_in_order(unit: Floats, tolerance: float) -> Mask:
    """Gram-Schmidt over the columns, passing over each one that adds nothing."""
    rows, p = unit.shape
    kept = np.zeros(p, dtype=bool)
    basis, inverse, rank = np.zeros((rows, rows)), np.zeros((rows, rows)), 0
    for j in range(p):
        Q = basis[:, :rank]
        along = Q.T @ unit[:, j]
        rest = unit[:, j] - Q @ along
        rest -= Q @ (Q.T @ rest)  # once is not enough when most of the column cancels
        b, length = inverse[:rank, :rank] @ along, np.linalg.norm(rest)
        if rank < rows and length > tolerance * (1 + np.abs(b).sum()):
            basis[:, rank] = rest / length
            inverse[: rank + 1, rank] = np.append(-b, 1) / length
            kept[j], rank = True, rank + 1
    return kept
