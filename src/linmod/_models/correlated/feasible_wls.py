"""Weighted least squares with weights from a model of the variance."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from linmod._design import Design, build_design
from linmod._design.columns import name_rows
from linmod._design.encoding import INTERCEPT
from linmod._errors import LinmodError, warn
from linmod._models.linear import LinearFit
from linmod._models.ols import fit_linear
from linmod._solver import Solution, least_squares
from linmod._types import Column, Data, Floats, Model

# A residual this small beside the typical one is zero but for rounding.
NEGLIGIBLE = 1e-11


@dataclass(frozen=True, eq=False, repr=False)
class FeasibleFit(LinearFit):
    """A weighted least-squares fit whose weights come from a model of the variance."""

    _variance_design: Design
    _variance_coef: Floats  # NaN for an aliased column

    @property
    def weights(self) -> pd.Series:
        """The estimated weights, exp(−zᵢᵀγ̂)."""
        return self._by_row(self._weights, "weight")

    @property
    def variance_coef(self) -> pd.Series:
        """γ̂, from the regression of log eᵢ² on zᵢ."""
        design = self._variance_design
        names = [*[INTERCEPT] * (design.intercept is None), *design.names]
        return pd.Series(self._variance_coef, pd.Index(names, name="term"), name="coef", copy=True)

    @property
    def _method(self) -> str:
        return "Feasible weighted least squares"

    def _weights_at(self, data: Data | None, weights: Column | None) -> Floats:
        if data is None or weights is not None:
            return super()._weights_at(data, weights)
        design = self._variance_design
        Z = _with_constant(design.encode(self._design.new_table(data))[0], design)
        with np.errstate(over="ignore"):
            return np.exp(-Z @ np.nan_to_num(self._variance_coef))

    def _notes(self) -> list[str]:
        terms = " + ".join(self._variance_design.terms) or "1"
        return [f"Weights are estimated from log(residual²) ~ {terms}.", *super()._notes()]


def feasible_wls(
    model: Model, data: Data, *, variance: str | Sequence[str] | None = None, intercept: bool = True
) -> FeasibleFit:
    """Weighted least squares under the variance model Var(εᵢ) = σ² exp(zᵢᵀγ).

    Fit by least squares, regress log eᵢ² on zᵢ, and fit again with weights exp(−zᵢᵀγ̂). z holds
    a constant and the model's own predictors, or the terms in `variance`, such as `"log(x)"`
    or `["x", "z"]`.

    The standard errors treat the weights as known and the variance model as right, so they run
    small in small samples. `with_cov("HC3")` guards against a wrong variance model.
    Weights that are known belong in `wls`.

    >>> fit = lm.feasible_wls("dist ~ speed", lm.datasets.load("cars"))
    >>> fit.coef.round(3).tolist(), fit.variance_coef.round(3).tolist()
    ([-12.926, 3.603], [2.599, 0.096])
    """
    listed = isinstance(variance, list | tuple | pd.Index) and len(variance) > 0
    if variance is not None and not all(
        isinstance(v, str) for v in (variance if listed else [variance])
    ):
        raise LinmodError(
            "variance= must be terms written as text, such as 'log(x) + group', or a list of them."
        )
    design = build_design(model, data, intercept=intercept, instruments=variance)
    variance_design = design.instruments or design
    Z = _with_constant(variance_design.X, variance_design)
    gamma, log_variance = _fit_variance(Z, least_squares(design.X, design.y), design.index)
    fit = fit_linear(replace(design, weights=np.exp(-log_variance), instruments=None))
    return FeasibleFit(fit._design, fit._coef, fit._cov, fit._solution, variance_design, gamma)


def _with_constant(Z: Floats, design: Design) -> Floats:
    """Without a constant, the weights would depend on the units of the response."""
    return Z if design.intercept is not None else np.column_stack([np.ones(len(Z)), Z])


def _fit_variance(Z: Floats, ols: Solution, index: pd.Index) -> tuple[Floats, Floats]:
    """γ̂ and Zγ̂."""
    size = np.abs(ols.residuals)
    usable = (size > NEGLIGIBLE * size.mean()) & (ols.factor.leverage < 1)
    if not usable.any():
        warn("The fit is exact, so there is no variance to model: every weight is 1.")
        return np.full(Z.shape[1], np.nan), np.zeros(len(Z))
    if not usable.all():
        warn(
            f"The residual is zero in {name_rows(index[~usable])} and has no logarithm, so the "
            "variance model is estimated from the other rows."
        )
    log_square = 2 * np.log(size[usable])
    solution = least_squares(Z[usable], log_square)  # log eᵢ² on zᵢ
    fitted = Z @ solution.coef
    fitted[usable] = log_square - solution.residuals  # the same, without the cancellation
    return np.where(solution.factor.kept, solution.coef, np.nan), fitted
