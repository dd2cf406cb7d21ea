"""What the robust fits have in common."""

from __future__ import annotations

from dataclasses import dataclass

from linmod._errors import warn
from linmod._models.fit import Fit, mark_aliased
from linmod._models.robust.problem import Problem
from linmod._types import Floats


@dataclass(frozen=True, eq=False, repr=False)
class ResistantFit(Fit):
    """A fit that minimizes a loss and has no standard errors.

    Attributes:
        loss: the value of the criterion at the estimate.
    """

    _errors: Floats
    loss: float

    @property
    def _residuals(self) -> Floats:
        return self._errors

    @property
    def _fitted(self) -> Floats:
        return self._design.y - self._errors


def labelled_coef(problem: Problem, gamma: Floats) -> Floats:
    """β with NaN for the aliased columns, warning about whatever the data leave undefined."""
    design = problem.design
    coef = mark_aliased(problem.coef(gamma), problem.factor.kept, design.names)
    if problem.factor.rank == design.n:
        warn(
            f"There are as many coefficients as rows ({design.n}), so the fit is exact and no "
            "degree of freedom is left."
        )
    return coef
