"""Least median of squares."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import stats

from linmod._design import build_design
from linmod._errors import warn
from linmod._models.robust.majority import exact_majority
from linmod._models.robust.problem import standardize
from linmod._models.robust.result import ResistantFit, labelled_coef
from linmod._models.robust.search import narrowest_band
from linmod._options import generator
from linmod._types import Data, Model, Seed


@dataclass(frozen=True, eq=False, repr=False)
class MedianFit(ResistantFit):
    """A least-median-of-squares fit, whose `loss` is the hth smallest eᵢ², h = ⌊(n + 1)/2⌋."""

    _approximation: str | None

    @property
    def optimal(self) -> bool:
        """Whether the search was exhaustive, so that no line has a smaller `loss`."""
        return self._approximation is None

    @property
    def scale(self) -> float:
        """√loss/Φ⁻¹((n + h)/2n), which estimates σ when the errors are normal and n is large."""
        h = (self.n + 1) // 2
        return float(np.sqrt(self.loss) / stats.norm.ppf((self.n + h) / (2 * self.n)))

    @property
    def sigma(self) -> float:
        """The same as `scale`, under the name that `glance` has for every fit."""
        return self.scale

    @property
    def _method(self) -> str:
        return "Least median of squares"

    def _facts(self) -> dict[str, object]:
        return {"n": self.n, "median squared residual": self.loss, "scale": self.scale}

    def _notes(self) -> list[str]:
        note = (
            f"Approximate: the best of {self._approximation}, improved by a local search. Another "
            "seed= may find a better line."
        )
        return super()._notes() + [note] * (not self.optimal)


def lms(model: Model, data: Data, *, seed: Seed = 0, intercept: bool = True) -> MedianFit:
    """Least median of squares: β̂ minimizes the hth smallest squared residual, h = ⌊(n + 1)/2⌋.

    It is the middle of the narrowest band that holds half of the rows, so nearly half can be
    outliers of any kind. The price is a noisy estimate with no standard errors: use it to find
    the outliers. h is that of R's `MASS::lqs(method="lms")`. There are no weights, as the
    resistance comes from counting every row once.

    The search is exact for a straight line up to about 800 rows, for 3 coefficients up to about
    65 and for 4 up to 40; fewer if predictors are tied. Beyond that it takes the lines through
    all subsets of p rows, or through 20,000 random ones, and improves the best of them. Then
    `optimal` is false, the summary says so, and the answer depends on `seed`.

    >>> fit = lm.lms("log_light ~ log_Te", lm.datasets.load("stars"))
    >>> fit.coef.round(2).tolist(), fit.optimal
    ([-12.76, 4.0], True)
    """
    rng = generator(seed)
    problem = standardize(build_design(model, data, intercept=intercept))
    (n, p), h = problem.Z.shape, (len(problem.y) + 1) // 2
    gamma, approximation = narrowest_band(problem.ranked(), h, rng) if p else (np.zeros(0), None)
    if (exact := exact_majority(problem, gamma)) is not None:
        gamma = exact
    coef, e = labelled_coef(problem, gamma), problem.residuals(gamma)
    if h <= p and e.any():
        warn(
            f"Any {p} of the {n} rows can be fitted exactly, so the median squared residual is 0 "
            f"for many lines and this one is arbitrary. It takes at least {2 * p + 1} rows."
        )
    loss = float(np.partition(np.abs(e), h - 1)[h - 1] ** 2)
    return MedianFit(problem.design, coef, e, loss, approximation if loss > 0 else None)
