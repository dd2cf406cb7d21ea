"""A user's log-likelihood and starting values, read and checked."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from linmod._design.columns import name_rows
from linmod._errors import LinmodError, listing
from linmod._types import Floats

Start: TypeAlias = Mapping[str, float] | ArrayLike


@dataclass(frozen=True, eq=False)
class Objective:
    """The log-likelihood as a function from an array of parameters to an array of rows.

    Attributes:
        names: of all the parameters, fixed ones included.
        labelled: whether the user's function takes a Series.
        index: the labels of the rows.
    """

    function: Callable[[Any], ArrayLike]
    names: pd.Index
    labelled: bool
    index: pd.Index

    def __call__(self, theta: Floats) -> Floats:
        """Each ℓᵢ, or NaN where θ is outside the parameter space."""
        try:
            values = _call(self.function, theta, self.names if self.labelled else None)
        except (ArithmeticError, ValueError):  # math.log of a negative, a singular matrix
            return np.full(len(self.index), np.nan)
        contributions = _as_rows(values)
        if len(contributions) == 1 and not np.isfinite(contributions[0]):
            return np.full(len(self.index), np.nan)
        if len(contributions) != len(self.index):
            raise LinmodError(
                f"The log-likelihood returned {len(self.index)} values at the start, but "
                f"{len(contributions)} at {theta}."
            )
        return contributions


def read_start(start: Start) -> pd.Series:
    """The starting values, called theta1, theta2, ... unless they have names."""
    named = isinstance(start, Mapping | pd.Series)
    try:
        values = pd.Series(start if named else np.atleast_1d(start), dtype=float, copy=True)  # type: ignore[arg-type]
    except (TypeError, ValueError) as error:
        raise LinmodError("Give the start as a list or dict, one number a parameter.") from error
    if values.empty or not np.isfinite(values).all():
        raise LinmodError(f"Every parameter needs a finite value; got {values.tolist()}.")
    names = [str(name) if named else f"theta{j + 1}" for j, name in enumerate(values.index)]
    if len(set(names)) < len(names):
        raise LinmodError(f"Two parameters have the same name: {listing(names, 20)}.")
    return values.set_axis(pd.Index(names, name="term"))


def read_objective(
    function: Callable[[Any], ArrayLike], start: pd.Series, labelled: bool
) -> Objective:
    """Try the function at the start, where its own errors are left to show."""
    if not callable(function):
        raise LinmodError("The first argument must be a function that gives the log-likelihood.")
    try:
        values = _call(function, start.to_numpy(), start.index if labelled else None)
    except KeyError as error:
        if labelled:
            error.add_note(f"The parameters go by their names in `start`: {list(start.index)}.")
        raise
    rows = _as_rows(values)
    index = values.index if isinstance(values, pd.Series) else pd.RangeIndex(len(rows))
    if not np.isfinite(rows).all():
        where = f" in {name_rows(index[~np.isfinite(rows)])}" * (len(rows) > 1)
        raise LinmodError(
            f"The log-likelihood is infinite or undefined at the start{where}. Drop rows with "
            "missing values, and start inside the parameter space."
        )
    return Objective(function, start.index, labelled, index)


def _call(function: Callable[[Any], ArrayLike], theta: Floats, names: pd.Index | None) -> ArrayLike:
    with np.errstate(all="ignore"):
        return function(theta.copy() if names is None else pd.Series(theta, names, copy=True))


def _as_rows(values: ArrayLike) -> Floats:
    if isinstance(values, pd.Series):
        values = values.to_numpy(na_value=np.nan)
    rows = np.atleast_1d(np.squeeze(values))
    if rows.dtype.kind not in "iuf" or rows.ndim != 1 or not len(rows):
        raise LinmodError(
            "The log-likelihood must return one real number for each row, or their sum; got "
            f"{type(values).__name__} of shape {np.shape(values)}."
        )
    return rows.astype(np.float64)
