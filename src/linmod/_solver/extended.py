"""Matrix-vector products in about twice the precision of float64.

`np.longdouble` is plain float64 on Windows and on ARM Macs, so the extra digits come from
error-free transformations, which give the same result everywhere.
"""

from __future__ import annotations

import numpy as np

from linmod._types import Floats

_LOW_BITS = np.int64(2**27 - 1)


def _halves(a: Floats) -> tuple[Floats, Floats]:
    """a = high + low, each with so few significant bits that their products are exact."""
    rounded = np.ascontiguousarray(a).view(np.int64) + np.int64(2**26)
    high = (rounded & ~_LOW_BITS).view(np.float64)
    return high, a - high


def _product(a: Floats, b: Floats) -> tuple[Floats, Floats]:
    """Dekker's product: a·b = rounded + error, exactly."""
    (a_high, a_low), (b_high, b_low) = _halves(a), _halves(b)
    rounded = a * b
    return rounded, ((a_high * b_high - rounded) + a_high * b_low + a_low * b_high) + a_low * b_low


def _sum(a: Floats, b: Floats) -> tuple[Floats, Floats]:
    """Knuth's sum: a + b = rounded + error, exactly."""
    rounded = a + b
    b_part = rounded - a
    return rounded, (a - (rounded - b_part)) + (b - b_part)


def _total(terms: Floats, errors: Floats) -> tuple[Floats, Floats]:
    """Sum `terms + errors` down the rows in pairs: the total, and what its additions lost."""
    lost: Floats = errors.sum(axis=0)
    while len(terms) > 1:
        half = len(terms) // 2
        pairs, error = _sum(terms[:half], terms[half : 2 * half])
        lost = lost + error.sum(axis=0)
        terms = np.concatenate([pairs, terms[2 * half :]])
    return terms[0], lost


def _blocks(X: Floats) -> list[slice]:
    """Each term needs several temporaries, so work on runs of rows that fit the cache."""
    size = max(1, 2**15 // X.shape[1])
    return [slice(start, start + size) for start in range(0, len(X), size)]


def misfit(X: Floats, coef: Floats, y: Floats, residuals: Floats) -> Floats:
    """y − residuals − X·coef, rounded once at the end."""
    result = np.empty_like(y)
    for rows in _blocks(X):
        terms, errors = _product(np.ascontiguousarray(X[rows].T), -coef[:, None])
        result[rows] = np.add(*_total(np.vstack([y[rows], -residuals[rows], terms]), errors))
    return result


def cross_product(X: Floats, v: Floats) -> Floats:
    """Xᵀv, rounded once at the end."""
    parts = np.array([_total(*_product(X[rows], v[rows, None])) for rows in _blocks(X)])
    total, lost = _total(parts[:, 0], parts[:, 1])
    return total + lost
