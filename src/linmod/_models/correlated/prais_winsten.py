"""Regression with first-order autoregressive errors, εₜ = ρεₜ₋₁ + uₜ."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from linmod._design import Design, build_design
from linmod._design.columns import name_rows
from linmod._errors import LinmodError, require_choice, warn
from linmod._models.correlated.transformed import (
    Transformed,
    TransformedFit,
    regress_transformed,
    warn_if_undefined,
)
from linmod._models.covariance import CovarianceKind, Sandwich, choose_sandwich
from linmod._models.fit import mark_aliased
from linmod._options import require_count
from linmod._solver import Solution, least_squares
from linmod._types import Column, Data, Floats, Model

_TOLERANCE = 1e-10
_DIFFERENCE = "The errors may hold a trend or a random walk: try a model of the differences."


@dataclass(frozen=True, eq=False, repr=False)
class AutoregressiveFit(TransformedFit):
    """A fit with AR(1) errors. `sigma` estimates the standard deviation of the innovations u.

    Attributes:
        rho: the estimate of ρ with which the rows were transformed.
        iterations: how many transformed regressions were fitted.
        converged: false if iteration was asked for and ρ was still moving at the end.
    """

    rho: float
    iterations: int
    converged: bool
    _cautions: tuple[str, ...]

    @property
    def _keeps_first(self) -> bool:
        return len(self._transformed.errors) == self.n

    @property
    def _method(self) -> str:
        return "Prais-Winsten" if self._keeps_first else "Cochrane-Orcutt"

    def _sandwich(
        self, kind: CovarianceKind, lags: int | None, groups: Column | None
    ) -> Sandwich | None:
        design = self._design
        if not self._keeps_first:
            groups = None if groups is None else design.column(groups, "groups").to_numpy()[1:]
            y, X, frame, rows = design.y[1:], design.X[1:], design.frame.iloc[1:], design.rows[1:]
            design = replace(design, y=y, X=X, frame=frame, rows=rows)
        return choose_sandwich(kind, design, self._transformed.factor, lags=lags, groups=groups)

    def _facts(self) -> dict[str, object]:
        return super()._facts() | {"ρ": self.rho, "iterations": self.iterations}

    def _notes(self) -> list[str]:
        return [*super()._notes(), *self._cautions]


def cochrane_orcutt(
    model: Model, data: Data, *, iterate: bool = True, max_iter: int = 500, intercept: bool = True
) -> AutoregressiveFit:
    """Least squares of yₜ − ρ̂yₜ₋₁ on xₜ − ρ̂xₜ₋₁, for rows in time order at equal steps.

    ρ̂ = Σ eₜeₜ₋₁ / Σ eₜ₋₁² regresses the residuals on their lag. It starts from the least-squares
    residuals and, unless `iterate=False`, is renewed until it settles. The first row has no lag,
    so n − 1 − p degrees of freedom are left.

    It assumes |ρ| < 1 and errors that are unrelated to the predictors at all times, which rules
    out a lagged response. The standard errors treat ρ̂ as known. Residuals are y − Xβ̂ for all n
    rows, and `predict` gives xᵀβ̂ with no forecast of the error.

    >>> fit = lm.cochrane_orcutt("fconvict ~ tfr + partic", lm.datasets.load("hartnagel"))
    >>> round(fit.rho, 3), fit.df_resid
    (0.843, 34)
    """
    design = build_design(model, data, intercept=intercept)
    return _fit(design, keep_first=False, iterate=iterate, max_iter=max_iter)


def prais_winsten(
    model: Model, data: Data, *, iterate: bool = True, max_iter: int = 500, intercept: bool = True
) -> AutoregressiveFit:
    """As `cochrane_orcutt`, but the first row is kept, multiplied by √(1 − ρ̂²).

    That makes it generalized least squares with Cov(εₛ, εₜ) ∝ ρ̂^|s − t|. The first row matters
    most when a predictor trends. An estimate with |ρ̂| ≥ 1 is an error.

    >>> fit = lm.prais_winsten("fconvict ~ tfr + partic", lm.datasets.load("hartnagel"))
    >>> round(fit.rho, 3), fit.df_resid
    (0.841, 35)
    """
    design = build_design(model, data, intercept=intercept)
    return _fit(design, keep_first=True, iterate=iterate, max_iter=max_iter)


def _fit(design: Design, *, keep_first: bool, iterate: bool, max_iter: int) -> AutoregressiveFit:
    require_choice("iterate", iterate, (True, False))
    require_count("max_iter", max_iter)
    if design.n < 3:
        raise LinmodError(f"Estimating ρ needs at least 3 rows; there are {design.n}.")
    ols = least_squares(design.X, design.y)
    residuals, iterations, moving = ols.residuals, 0, True
    while moving and iterations < max_iter:
        rho = _lag_slope(residuals)
        step = _regress(ols, rho, keep_first)
        residuals, iterations = step.residuals, iterations + 1
        moving = bool(iterate) and abs(_lag_slope(residuals) - rho) > _TOLERANCE
    coef = mark_aliased(step.coef, ols.factor.kept, design.names)
    warn_if_undefined(design, step)
    cautions = (*_gaps(design), *_doubts_about(rho, iterations, moving))
    for caution in cautions:
        warn(caution)
    return AutoregressiveFit(
        design, coef, step.classical, step, rho, iterations, not moving, cautions
    )


def _lag_slope(e: Floats) -> float:
    """The slope of eₜ on eₜ₋₁; NaN after an exact fit."""
    lagged = float(e[:-1] @ e[:-1])
    return float(e[1:] @ e[:-1]) / lagged if lagged > 0 else np.nan


def _regress(ols: Solution, rho: float, keep_first: bool) -> Transformed:
    if keep_first and abs(rho) >= 1:
        raise LinmodError(
            f"The estimate of ρ is {rho:.4g}, but Prais-Winsten needs |ρ| < 1. {_DIFFERENCE}"
        )
    rho = 0.0 if np.isnan(rho) else rho  # every ρ gives an exact fit the same coefficients
    return regress_transformed(ols, partial(_quasi_difference, rho=rho, keep_first=keep_first))


def _quasi_difference(v: Floats, rho: float, keep_first: bool) -> Floats:
    later = v[1:] - rho * v[:-1]
    return np.concatenate([np.sqrt(1 - rho**2) * v[:1], later]) if keep_first else later


def _gaps(design: Design) -> list[str]:
    """Rows lost from either end leave the series whole; rows lost from the middle do not."""
    inside = np.ones(len(design.source), dtype=bool)
    inside[design.rows] = inside[: design.rows[0]] = inside[design.rows[-1] :] = False
    if not inside.any():
        return []
    return [
        f"Missing values leave a gap in the series at {name_rows(design.source.index[inside])}. "
        "The rows on either side of a gap are treated as neighbours in time."
    ]


def _doubts_about(rho: float, iterations: int, moving: bool) -> list[str]:
    doubts = []
    if moving:
        doubts.append(
            f"The estimate of ρ did not converge in {iterations} iterations; the last value, "
            f"{rho:.4g}, is used. Raise max_iter=, or pass iterate=False."
        )
    if abs(rho) >= 1:
        doubts.append(
            f"The estimate of ρ is {rho:.4g}. With |ρ| ≥ 1 the errors are not stationary and the "
            f"standard errors do not hold. {_DIFFERENCE}"
        )
    return doubts
