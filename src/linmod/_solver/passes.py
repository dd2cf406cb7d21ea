"""Passes over a tall matrix, a run of rows at a time, so that each run is read from memory once.

With `ones`, each function acts on [1 X], whose first column is never stored.
"""

from __future__ import annotations

import numpy as np
from scipy.linalg import blas

from linmod._types import Floats

# OpenBLAS has kernels for small blocks on AVX-512. Up to this width, their general product beats
# the symmetric one that NumPy picks; without them it takes nearly twice as long.
_SIMD = np.show_config(mode="dicts").get("SIMD Extensions", {}).get("found", ())
_NARROW = 32 if {"X86_V4", "AVX512_SKX"} & set(_SIMD) else 0


def _runs(X: Floats) -> list[slice]:
    p = X.shape[1]
    size = min(10**6 // p**2, 2**16 // p) if p <= _NARROW else max(2**17 // p, 1024)
    return [slice(start, start + size) for start in range(0, len(X), size)]


def _square(B: Floats) -> Floats:
    if B.shape[1] > _NARROW:
        return B.T @ B
    if B.flags.c_contiguous:
        return np.asarray(blas.dgemm(1.0, B.T, B.T, trans_b=True))
    B = np.asfortranarray(B)
    return np.asarray(blas.dgemm(1.0, B, B, trans_a=True))


def gram(X: Floats, root_weights: Floats | None = None) -> Floats:
    """XᵀWX."""
    total = np.zeros((X.shape[1], X.shape[1]))
    for rows in _runs(X):
        total += _square(X[rows] if root_weights is None else X[rows] * root_weights[rows, None])
    return total


def normal_equations(X: Floats, y: Floats, ones: bool) -> tuple[Floats, Floats]:
    """XᵀX and Xᵀy."""
    n, p = X.shape
    square, sums, cross = np.zeros((p, p)), np.zeros(p), np.zeros(p)
    runs = _runs(X)
    unit = np.ones(runs[0].stop)
    for rows in runs:
        B = X[rows]
        square += _square(B)
        sums += unit[: len(B)] @ B
        cross += y[rows] @ B
    if not ones:
        return square, cross
    return np.block([[n, sums], [sums[:, None], square]]), np.append(y.sum(), cross)


def residuals_and_score(X: Floats, y: Floats, coef: Floats, ones: bool) -> tuple[Floats, Floats]:
    """e = y − X·coef, and Xᵀe."""
    e, slopes, score = y - ones * coef[0], coef[int(ones) :], np.zeros(X.shape[1])
    for rows in _runs(X):
        e[rows] -= X[rows] @ slopes
        score += e[rows] @ X[rows]
    return e, np.append(e.sum(), score) if ones else score
