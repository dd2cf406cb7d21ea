"""The predictors in coordinates that have no units, no origins and no collinearity."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from linmod._design import Design
from linmod._errors import LinmodError
from linmod._models.robust.problem import standardize
from linmod._solver import factorize
from linmod._types import Floats, Mask


@dataclass(frozen=True, eq=False)
class Coordinates:
    """Z = X·to_coef, so that Zγ = Xβ with β = to_coef·γ.

    Attributes:
        Z: (n, rank). If X begins with a constant, Z begins with a column of ones.
        to_coef: (p, rank), with a zero row for an aliased column.
        kept: (p,) false for an aliased column.
    """

    Z: Floats
    to_coef: Floats
    kept: Mask


def coordinates(design: Design) -> Coordinates:
    """Orthogonalize X with every row counting alike, so one wild row cannot flatten the rest."""
    if not design.X.any():
        raise LinmodError("The model has no coefficient to estimate.")
    problem = standardize(design)
    lengths = np.maximum(np.linalg.norm(problem.Z, axis=1), 1)
    factor = factorize(problem.Z, lengths**-2)
    Z, to_coef = factor.basis * lengths[:, None], problem.to_coef @ factor.R_inverse
    units = np.full(factor.rank, design.n**-0.5)
    if problem.constant == 0:
        units[0] = Z[0, 0]
    kept = problem.factor.kept.copy()
    kept[kept] = factor.kept
    return Coordinates(Z / units, to_coef / units, kept)
