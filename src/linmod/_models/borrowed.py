"""A design that reads a large array where it lies, because a copy costs more than the fit.

The rows are copied only when a result needs them, after a check that they have not been edited.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import cached_property, wraps
from typing import Any, TypeVar, cast

import numpy as np
import pandas as pd

from linmod._design.build import build_design
from linmod._design.design import Design
from linmod._errors import LinmodError
from linmod._intercept import constant_column
from linmod._models.linear import LinearFit, linear_fit
from linmod._solver.normal_equations import from_normal_equations
from linmod._solver.passes import normal_equations
from linmod._types import Column, Data, Floats, Model

_FEWEST_ENTRIES = 2**20
_SAMPLE_ROWS = 256
_ONE_A_ROW = ("X", "frame", "source", "rows")
_Ols = TypeVar("_Ols", bound=Callable[..., LinearFit])


@dataclass(frozen=True, eq=False)
class Loan:
    """The caller's predictors, with a copy of the response and their normal equations."""

    predictors: Floats | pd.DataFrame
    response: pd.Series
    ones: bool
    gram: Floats
    cross: Floats

    @property
    def values(self) -> Floats:
        """The predictors, without the column of ones that `ones` adds."""
        return np.asarray(self.predictors)

    @cached_property
    def copy(self) -> Design:
        """The ordinary design."""
        y = self.response.to_numpy()
        with np.errstate(all="ignore"):
            gram, cross = normal_equations(self.values, y, self.ones)
        lengths = np.sqrt(np.diag(self.gram))
        gaps = np.column_stack([gram - self.gram, cross - self.cross])
        if not (abs(gaps) <= 1e-13 * np.outer(lengths, [*lengths, np.linalg.norm(y)])).all():
            raise LinmodError(
                "X was changed after the fit, and this result needs its rows. A fit does not copy "
                f"an array of {_FEWEST_ENTRIES:,} numbers or more: fit again, or pass X.copy()."
            )
        return build_design(self.predictors, self.response, intercept=self.ones)

    def matrix(self) -> Floats:
        """The design matrix."""
        return self.copy.X


class BorrowedDesign(Design):
    """Every row of a loan. The attributes that hold its rows come from `loan.copy`."""

    loan: Loan

    def __getattr__(self, name: str) -> Any:
        if name not in _ONE_A_ROW:
            raise AttributeError(name)
        return getattr(self.loan.copy, name)

    @property
    def index(self) -> pd.Index:
        return self.loan.response.index if "loan" in vars(self) else super().index

    @property
    def n_zero_weight(self) -> int:
        return 0 if "loan" in vars(self) else super().n_zero_weight


def without_copying_large_arrays(ols: _Ols) -> _Ols:
    """Give `ols` a shortcut, through the normal equations, for a large and well-conditioned X."""

    @wraps(ols)
    def fit(
        model: Model, data: Data, *, weights: Column | None = None, intercept: bool = True
    ) -> LinearFit:
        if weights is None and (design := _borrow(model, data, intercept)):
            loan = design.loan
            solution = from_normal_equations(
                loan.values, design.y, loan.gram, loan.cross, loan.matrix
            )
            if solution is not None:
                return linear_fit(design, solution)
        return ols(model, data, weights=weights, intercept=intercept)

    return cast(_Ols, fit)


def _borrow(X: Model, y: Data, intercept: bool) -> BorrowedDesign | None:
    """The design of large, finite float64 arrays whose rows line up; None for any other input."""
    if not _is_large_and_numeric(X) or not isinstance(y, np.ndarray | pd.Series):
        return None
    assert isinstance(X, np.ndarray | pd.DataFrame)
    if type(y) not in (np.ndarray, pd.Series) or y.shape != (len(X),) or y.dtype != np.float64:
        return None
    indexes = [given.index for given in (X, y) if isinstance(given, pd.DataFrame | pd.Series)]
    if len(indexes) == 2 and not indexes[0].equals(indexes[1]):
        return None
    predictors = X.copy(deep=False) if isinstance(X, pd.DataFrame) else X.view()
    values, observed = np.asarray(predictors), np.array(y)
    constant = constant_column(values)
    ones = intercept and constant is None
    with np.errstate(all="ignore"):
        gram, cross = normal_equations(values, observed, ones)
    if not np.isfinite(gram).all() or not np.isfinite(cross).all():
        return None

    # A few rows are enough to name the columns, unless they make one look constant.
    few = np.linspace(0, len(X) - 1, _SAMPLE_ROWS).astype(np.intp)
    if constant_column(values[few]) != constant:
        return None
    sample = build_design(
        X.iloc[few] if isinstance(X, pd.DataFrame) else X[few], y.take(few), intercept=intercept
    )
    response = pd.Series(
        observed, indexes[0] if indexes else None, name=sample.responses[0], copy=False
    )
    shared = {f.name: getattr(sample, f.name) for f in fields(sample) if f.name not in _ONE_A_ROW}
    design = object.__new__(BorrowedDesign)
    vars(design).update(shared, y=observed, loan=Loan(predictors, response, ones, gram, cross))
    return design


def _is_large_and_numeric(X: Model) -> bool:
    if isinstance(X, pd.DataFrame):
        return X.size >= _FEWEST_ENTRIES and bool((X.dtypes == np.float64).all())
    if type(X) is not np.ndarray:
        return False
    return (
        X.size >= _FEWEST_ENTRIES and X.ndim == 2 and X.dtype == np.float64 and len(X) > X.shape[1]
    )
