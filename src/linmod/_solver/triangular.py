"""Triangular matrices: finding the R of a tall matrix, and solving with one."""

from __future__ import annotations

import numpy as np
from scipy import linalg

from linmod._types import Floats


def triangle(A: Floats) -> Floats:
    """R of A = QR, so that RᵀR = AᵀA without forming it."""
    size = max(2**15 // max(A.shape[1], 1), 8 * A.shape[1])
    if len(A) > 2 * size:  # The triangles of runs of rows that fit the cache, stacked.
        return triangle(np.vstack([triangle(A[i : i + size]) for i in range(0, len(A), size)]))
    return np.asarray(np.linalg.qr(A, mode="r"))


def solve_triangle(R: Floats, B: Floats, *, lower: bool = False) -> Floats:
    """R⁻¹B for a triangular R, by substitution."""
    if B.size == 0:  # A model may have no columns, which SciPy 1.13 refuses.
        return B
    return np.asarray(linalg.solve_triangular(R, B, lower=lower, check_finite=False))


def invert_triangle(R: Floats) -> Floats:
    """R⁻¹ for an upper triangular R."""
    return solve_triangle(np.asarray_chkfinite(R), np.eye(len(R)))
