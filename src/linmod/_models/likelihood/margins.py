"""Partial effects on a mean or on probabilities that may have parameters besides β."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from linmod._errors import listing, warn
from linmod._models.effects import At, Shift, estimates_table, shifts
from linmod._models.fit import _breaks_aliasing
from linmod._models.likelihood.result import RegressionFit
from linmod._types import Floats

_STEP = 1e-5  # in standard errors


@dataclass(frozen=True, eq=False)
class Response:
    """What the effects act on, as a function of the index η and the further parameters.

    Attributes:
        index: (X, all the parameters) -> η, linear in both.
        mean: (η, further) -> (m,), or (m, K) for K outcomes.
        slope: (η, change, further) -> the derivative of `mean` as η moves along `change`.
        outcomes: the K labels, if there are several.
    """

    index: Callable[[Floats, Floats], Floats]
    mean: Callable[[Floats, Floats], Floats]
    slope: Callable[[Floats, Floats, Floats], Floats]
    outcomes: pd.Index | None = None


def partial_effects(fit: RegressionFit, response: Response, at: At, level: float) -> pd.DataFrame:
    """One row a variable or level, and outcome, with delta-method standard errors."""
    names, estimates, roots, unknown = [], [], [], []
    for shift in shifts(fit._design, at):
        estimate, root = _effect(fit, response, shift)
        if not _is_estimable(fit, shift):
            estimate = estimate * np.nan
            unknown.append(shift.name)
        names.append(shift.name)
        estimates.append(estimate)
        roots.append(root)
    if unknown:
        warn(
            f"The partial effect of {listing(unknown)} is NaN: it depends on an aliased "
            "coefficient."
        )
    labels = pd.Index(names, name="variable")
    if response.outcomes is not None:
        labels = pairs(labels, response.outcomes)
    return estimates_table(np.hstack(estimates), np.vstack(roots), fit._cov.df, labels, level)


def pairs(outer: pd.Index, inner: pd.Index) -> pd.Index:
    """Every pair of labels, in an index that keeps their order when it is unstacked."""
    codes = np.indices((len(outer), len(inner))).reshape(2, -1).tolist()
    return pd.MultiIndex([outer.tolist(), inner.tolist()], codes, names=[outer.name, inner.name])


def _effect(fit: RegressionFit, response: Response, shift: Shift) -> tuple[Floats, Floats]:
    """The average effect, and its derivative along each column of the covariance's root."""
    p = len(fit._coef)

    def parts(parameters: Floats) -> list[Floats]:
        eta, change = (response.index(X, parameters) for X in (shift.X, shift.change))
        return [eta, change, parameters[p:]]

    def average(eta: Floats, change: Floats, further: Floats) -> Floats:
        if shift.discrete:
            effects = response.mean(eta + change, further) - response.mean(eta, further)
        else:
            effects = response.slope(eta, change, further)
        return np.atleast_1d(shift.shares @ effects)

    centre = parts(fit._maximum.parameters)

    def derivative(direction: Floats) -> Floats:
        # Moving η, and not β, keeps the digits when a predictor is far from its origin.
        moves = list(zip(centre, parts(_STEP * direction), strict=True))
        up, down = (average(*(x + sign * dx for x, dx in moves)) for sign in (1, -1))
        return (up - down) / (2 * _STEP)

    return average(*centre), np.column_stack([derivative(d) for d in fit._parameter_root.T])


def _is_estimable(fit: RegressionFit, shift: Shift) -> bool:
    """The mean bends, so both the rows and their changes have to be estimable."""
    rows = np.vstack([shift.X, shift.change])
    return bool(fit._kept.all() or not _breaks_aliasing(fit._design.X, rows).any())
