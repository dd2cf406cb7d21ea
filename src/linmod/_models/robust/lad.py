"""Least absolute deviations, as a linear program."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.optimize import linprog

from linmod._design import build_design
from linmod._errors import LinmodError
from linmod._models.robust.problem import Problem, standardize
from linmod._models.robust.result import ResistantFit, labelled_coef
from linmod._solver import factorize
from linmod._types import Column, Data, Floats, Mask, Model

_FEW_ROWS = 1000
_WARM_UP_STEPS = 15
_MOST_ROUNDS = 60
_FAR = 1e6  # in typical residuals; the solver loses the small ones beside anything larger
_TOLERANCES = {"dual_feasibility_tolerance": 1e-10, "primal_feasibility_tolerance": 1e-9}


@dataclass(frozen=True, eq=False, repr=False)
class AbsoluteFit(ResistantFit):
    """A least-absolute-deviations fit, whose `loss` is Σ wᵢ|eᵢ|."""

    @property
    def _method(self) -> str:
        return "Least absolute deviations"

    def _facts(self) -> dict[str, object]:
        weighted = "weighted " * (self._design.weights is not None)
        return {"n": self.n, f"{weighted}sum of absolute residuals": self.loss}


def lad(
    model: Model, data: Data, *, weights: Column | None = None, intercept: bool = True
) -> AbsoluteFit:
    """Least absolute deviations: β̂ minimizes Σ|yᵢ − xᵢᵀβ|, and estimates the median of y given x.

    It is solved exactly, through the linear program max yᵀd subject to Xᵀd = 0 and |dᵢ| ≤ 1,
    whose multipliers are β̂. The fit passes through at least p rows. Like a median it need not
    be unique, and then other software may return another line with the same `loss`.

    Moving a response further from the line changes nothing, but one row of high leverage can
    still carry the line away. There are no standard errors.

    With `weights` it minimizes Σ wᵢ|eᵢ|, as R's `rq` does, so a weight of 2 counts a row twice.

    >>> fit = lm.lad("stack_loss ~ Air_Flow + Water_Temp", lm.datasets.load("stackloss"))
    >>> round(fit.loss, 3)
    43.694
    """
    design = build_design(model, data, weights=weights, intercept=intercept)
    problem = standardize(design, design.weights)
    gamma = _minimize(problem.ranked())
    coef, e = labelled_coef(problem, gamma), problem.residuals(gamma)
    return AbsoluteFit(design, coef, e / problem.row_scale, float(np.abs(e).sum()))


def _minimize(problem: Problem) -> Floats:
    """Solve the program on the rows near the line, with dᵢ = sign(eᵢ) fixed for all the others.

    If none of the others changes sides, the answer is optimal for every row (Portnoy and Koenker,
    1997). Otherwise more rows are set free.
    """
    Z, (n, p) = problem.Z, problem.Z.shape
    factor, free_rows = factorize(Z), max(_FEW_ROWS, int(2 * np.sqrt(n * p)))
    gamma = problem.least_squares() if n <= free_rows else _warm_start(problem)
    for _ in range(_MOST_ROUNDS):
        e = problem.residuals(gamma)
        if p == 0 or not e.any():
            return gamma
        distance = np.abs(e) / np.sqrt(np.maximum(factor.leverage, 1e-300))
        free = distance <= np.sort(distance)[min(free_rows, n) - 1]
        unit = _typical_size(e)
        clipped = np.clip(e / unit, -_FAR, _FAR)
        step = _dual_program(np.sqrt(n) * factor.basis, clipped, free)
        if step is None:
            free_rows *= 2
            continue
        gamma = gamma + unit * np.sqrt(n) * factor.R_inverse @ step
        after = problem.residuals(gamma)
        if (e * np.sign(after) < 0)[~free | (np.abs(clipped) == _FAR)].any():
            free_rows *= 2
        elif _typical_size(after) > unit / 100:  # else the solver's tolerance was too coarse
            return np.asarray(gamma)
    raise LinmodError("The linear program for least absolute deviations did not converge.")


def _dual_program(Q: Floats, e: Floats, free: Mask) -> Floats | None:
    """The multipliers of max eᵀd subject to Qᵀd = 0, or None if the free rows cannot balance."""
    pull = Q[~free].T @ np.sign(e[~free])
    method = "highs-ds" if free.sum() <= 4 * _FEW_ROWS else "highs-ipm"
    result = linprog(
        -e[free], A_eq=Q[free].T, b_eq=-pull, bounds=(-1, 1), method=method,
        options=_TOLERANCES | {"presolve": False},
    )  # fmt: skip
    return -np.asarray(result.eqlin.marginals) if result.success else None


def _warm_start(problem: Problem) -> Floats:
    """Weights 1/|eᵢ| make Σ wᵢeᵢ² equal Σ|eᵢ|, so reweighting comes close to the answer."""
    gamma = problem.least_squares()
    for _ in range(_WARM_UP_STEPS):
        e = problem.y - problem.Z @ gamma
        if not e.any():
            break
        gamma = problem.reweighted(gamma, 1 / np.maximum(np.abs(e) / _typical_size(e), 1e-3))
    return gamma


def _typical_size(e: Floats) -> float:
    return float(np.median(np.abs(e[e != 0]))) if e.any() else np.inf
