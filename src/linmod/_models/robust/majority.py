"""Finding a line on which more than half of the rows lie exactly."""

from __future__ import annotations

import numpy as np

from linmod._models.robust.problem import Problem
from linmod._models.robust.subsets import random_elemental_fits
from linmod._solver import factorize
from linmod._types import Floats

_DRAWS = 500
_SCREENING_ROWS = 300
_MOST_STEPS = 50


def exact_majority(problem: Problem, start: Floats) -> Floats | None:
    """γ for such a line, looked for near `start` and among lines through p rows; else None."""
    if problem.Z.shape[1] == 0:
        return None
    for first in (start, _most_promising(problem)):
        gamma = _concentrate(problem, first)
        if _is_convincing(problem, gamma):
            return problem.reweighted(gamma, 1.0 * (problem.residuals(gamma) == 0))
    return None


def _most_promising(problem: Problem) -> Floats:
    rng = np.random.default_rng(0)  # the line sought does not depend on the draws
    Z, y = problem.Z, problem.y
    fits = random_elemental_fits(Z, y, _DRAWS, rng)
    rows = rng.choice(len(y), min(len(y), _SCREENING_ROWS), replace=False)
    # Short of the median, since a sample of the rows can miss a narrow majority.
    k = len(rows) // 2 if len(rows) == len(y) else len(rows) // 3
    sizes = np.partition(np.abs(y[rows] - fits @ Z[rows].T), k, axis=1)[:, k]
    return np.asarray(fits[sizes.argmin()])


def _concentrate(problem: Problem, gamma: Floats) -> Floats:
    """Refit to the closest half of the rows, for as long as that brings them much closer."""
    half, previous = len(problem.y) // 2, np.inf
    for _ in range(_MOST_STEPS):
        size = np.abs(problem.residuals(gamma))
        reach = np.partition(size, half)[half]
        if reach == 0 or reach > 0.8 * previous:
            break
        gamma, previous = problem.reweighted(gamma, 1.0 * (size <= reach)), reach
    return gamma


def _is_convincing(problem: Problem, gamma: Floats) -> bool:
    """Any p rows lie on a line, so the majority must be clearly more, and must pin it down."""
    (n, p), on_line = problem.Z.shape, problem.residuals(gamma) == 0
    if on_line.sum() < max(n // 2 + 1, min((n + p + 1) // 2, 2 * p + 2)):
        return False
    factor = factorize(problem.Z[on_line])
    rests_on_one_row = (factor.leverage == 1) & (problem.factor.leverage[on_line] < 1)
    return factor.rank == p and not rests_on_one_row.any()
