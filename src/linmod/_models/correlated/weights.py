"""Weights that are estimated from the data: by a variance model, or from replicates."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from linmod._design import Design, build_design
from linmod._design.columns import name_rows
from linmod._design.encoding import INTERCEPT
from linmod._design.rows import combination_numbers
from linmod._errors import LinmodError, warn
from linmod._models.linear import LinearFit
from linmod._models.ols import fit_linear
from linmod._solver import Solution, least_squares
from linmod._types import Column, Data, Floats, Mask, Model

# A residual this small beside the typical one is zero but for rounding.
_NEGLIGIBLE = 1e-11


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
    model: Model, data: Data, *, variance: str | None = None, intercept: bool = True
) -> FeasibleFit:
    """Weighted least squares under the variance model Var(εᵢ) = σ² exp(zᵢᵀγ).

    Fit by least squares, regress log eᵢ² on zᵢ, and fit again with weights exp(−zᵢᵀγ̂). z holds
    a constant and the model's own predictors, or the terms in `variance`, such as `"log(x)"`.

    The standard errors treat the weights as known and the variance model as right, so they run
    small in small samples. `with_cov("HC3")` guards against a wrong variance model.

    >>> fit = lm.feasible_wls("dist ~ speed", lm.datasets.load("cars"))
    >>> fit.coef.round(3).tolist(), fit.variance_coef.round(3).tolist()
    ([-12.926, 3.603], [2.599, 0.096])
    """
    if variance is not None and not isinstance(variance, str):
        raise LinmodError("variance= must be terms written as text, such as 'log(x) + group'.")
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
    usable = (size > _NEGLIGIBLE * size.mean()) & (ols.factor.leverage < 1)
    if not usable.any():
        warn("The fit is exact, so there is no variance to model: every weight is 1.")
        return np.full(Z.shape[1], np.nan), np.zeros(len(Z))
    if not usable.all():
        warn(
            f"The residual is zero in {name_rows(index[~usable])} and has no logarithm, so the "
            "variance model is estimated from the other rows."
        )
    log_square = 2 * np.log(size[usable])
    solution = least_squares(Z[usable], log_square)
    fitted = Z @ solution.coef
    fitted[usable] = log_square - solution.residuals  # the same, without the cancellation
    return np.where(solution.factor.kept, solution.coef, np.nan), fitted


def replicate_weights(model: Model, data: Data, *, groups: Column | None = None) -> pd.Series:
    """Weights 1/s² for `wls`, where s² is the sample variance among a row's replicates.

    Replicates are rows with the same predictors. Where there are only near neighbours, `groups`
    says which belong together, and s² is the variance of their least-squares residuals. A row
    that the model drops gets NaN.

    With fewer than about ten replicates a group the weights are so noisy that `wls` can do worse
    than `ols`, and its standard errors are too small.

    >>> teeth = lm.datasets.load("tooth_growth")
    >>> weights = lm.replicate_weights("len ~ dose", teeth)
    >>> lm.wls("len ~ dose", teeth, weights=weights).coef.round(3).tolist()
    [7.604, 9.561]
    """
    design = build_design(model, data, extras=None if groups is None else {"groups": groups})
    codes = combination_numbers(
        design.frame if groups is None else design.extras["groups"].to_frame()
    )
    sizes = np.bincount(codes)
    _refuse(sizes[codes] < 2, design, "There is no replicate of {}, and a variance needs two rows.")
    e = least_squares(design.X, design.y).residuals
    deviations = e - (np.bincount(codes, e) / sizes)[codes]
    variances = (np.bincount(codes, deviations**2) / (sizes - 1))[codes]
    constant = np.sqrt(variances) <= _NEGLIGIBLE * np.abs(e).mean()
    _refuse(constant, design, "The replicates in {} do not vary, so their weight is infinite.")
    weights = np.full(len(design.source), np.nan)
    weights[design.rows] = 1 / variances
    return pd.Series(weights, design.source.index, name="weight")


def _refuse(at_fault: Mask, design: Design, problem: str) -> None:
    if at_fault.any():
        raise LinmodError(
            f"{problem.format(name_rows(design.index[at_fault]))} Pool neighbouring rows with "
            "groups=, or model the variance with lm.feasible_wls."
        )
