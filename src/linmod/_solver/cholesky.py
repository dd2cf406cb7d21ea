"""A faster way to R for a large, well-conditioned matrix: RᵀR = XᵀWX takes one pass over X."""

from __future__ import annotations

import numpy as np
from scipy import linalg

from linmod._solver import passes
from linmod._solver.rank import column_lengths
from linmod._solver.triangular import invert_triangle
from linmod._types import Floats

# Below this many entries QR takes a few milliseconds, so it is always used.
_LARGE = 20_000
# Cholesky loses twice the digits of the condition number; at this bound ten or more are left.
_WELL_CONDITIONED = 1e3


def shortcut(X: Floats, root_weights: Floats | None) -> Floats | None:
    """R⁻¹ of √W X, or None for a matrix that is small or needs the accuracy of QR."""
    if X.size < _LARGE or len(X) <= X.shape[1]:
        return None
    with np.errstate(over="ignore", invalid="ignore"):
        return inverse_cholesky(passes.gram(X, root_weights))


def inverse_cholesky(gram: Floats) -> Floats | None:
    """R⁻¹ with RᵀR = XᵀX, or None where forming XᵀX has cost too many digits."""
    if not np.isfinite(gram).all() or np.diag(gram).min() < 1e-250:
        return None
    try:
        R: Floats = linalg.cholesky(gram)
    except linalg.LinAlgError:
        return None
    return (
        invert_triangle(R) if np.linalg.cond(R / column_lengths(R)) <= _WELL_CONDITIONED else None
    )
