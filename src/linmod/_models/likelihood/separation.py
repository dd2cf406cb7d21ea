"""Whether a maximum exists.

A concave log-likelihood has no maximum exactly when there is a direction in which no row's
likelihood ever falls (Albert and Anderson, 1984). That is a question about linear inequalities,
so a linear program answers it, without a guess from the size of the estimates.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import linalg, optimize

from linmod._errors import LinmodError
from linmod._models.likelihood.concave import Cone, Likelihood
from linmod._types import Floats, Integers

# Rows that overlap by less than this share of the predictors' spread count as tied.
_TIED = 1e-9
_STRICT = 1e-6


@dataclass(frozen=True, eq=False)
class Separation:
    """A direction in which the likelihood rises for ever.

    Attributes:
        direction: (k,) in the working parameters.
        rows: those of the data whose likelihood rises along some such direction.
        complete: whether every inequality of the cone can hold strictly.
    """

    direction: Floats
    rows: Integers
    complete: bool


def find_separation(likelihood: Likelihood, theta: Floats) -> Separation | None:
    """The separation in the data, if there is one. θ is where Newton's method stopped."""
    if _proves_overlap(likelihood, theta):
        return None
    cone = likelihood.cone()
    rising, level = _unit_rows(cone.rising), _unit_rows(cone.level)
    strict, directions = np.zeros(len(rising), dtype=bool), []
    # A long enough step in the earlier directions pays for any later one, so their rows drop out.
    while not strict.all():
        direction = _steepest(Cone(rising[~strict], level, cone.rows[~strict]))
        found = ~strict & (rising @ direction > _STRICT)
        if not found.any():
            break
        strict |= found
        directions.append(direction)
    if not directions:
        return None
    complete = bool(strict.all()) and not len(level)
    return Separation(directions[0], np.unique(cone.rows[strict]), complete)


def _proves_overlap(likelihood: Likelihood, theta: Floats) -> bool:
    """Whether the scores S alone rule separation out, which saves the linear program.

    Along a unit direction d of the cone Sd ≥ 0, so the total score U has Uᵀd ≥ ‖Sd‖. No such d
    exists if U is shorter than the least singular value of S.
    """
    shares = likelihood.weights / likelihood.weights.mean()
    S = shares[:, None] * likelihood.scores(theta)
    if len(S) < len(theta) or not np.isfinite(S).all():
        return False
    singular_values = linalg.svdvals(S)
    rounding = 1e-5 * (singular_values[0] + np.linalg.norm(likelihood.observed(theta)))
    return bool(singular_values[-1] > np.linalg.norm(S.sum(axis=0)) + rounding)


def _steepest(cone: Cone) -> Floats:
    """The direction of the cone, within a box, that raises the sum of its inequalities most."""
    program = optimize.linprog(
        -cone.rising.sum(axis=0),
        A_ub=-cone.rising,
        b_ub=np.zeros(len(cone.rising)),
        A_eq=cone.level,
        b_eq=np.zeros(len(cone.level)),
        bounds=(-1, 1),
        options={"primal_feasibility_tolerance": _TIED, "presolve": False},
    )
    if not program.success:
        raise LinmodError(
            "The data are too close to separation to tell whether the likelihood has a maximum."
        )
    return np.asarray(program.x)


def _unit_rows(A: Floats) -> Floats:
    lengths = np.linalg.norm(A, axis=1, keepdims=True)
    return np.asarray(A / np.where(lengths > 1e-13, lengths, np.inf))
