"""Generalized least squares with a known covariance."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from linmod._design import build_design
from linmod._errors import warn
from linmod._models.correlated.transformed import (
    TransformedFit,
    regress_transformed,
    warn_if_undefined,
)
from linmod._models.correlated.whitening import whitening
from linmod._models.covariance import CovarianceKind, Sandwich, choose_sandwich
from linmod._models.fit import mark_aliased
from linmod._models.time_order import time_order
from linmod._solver import least_squares
from linmod._types import Column, Data, Model


@dataclass(frozen=True, eq=False, repr=False)
class GeneralizedFit(TransformedFit):
    """A generalized least-squares fit, in which s² = eᵀΩ⁻¹e/(n − p)."""

    _log_det: float

    @property
    def loglik(self) -> float:
        """The maximized normal log-likelihood, −(n/2)(log(2π·eᵀΩ⁻¹e/n) + 1) − ½ log det Ω."""
        rss = self._transformed.rss
        if rss == 0:
            return np.inf
        return float(-self.n / 2 * (np.log(2 * np.pi * rss / self.n) + 1) - self._log_det / 2)

    @property
    def aic(self) -> float:
        """−2·loglik + 2(p + 1). σ² counts as a parameter."""
        return -2 * self.loglik + 2 * (self.rank + 1)

    @property
    def bic(self) -> float:
        """−2·loglik + (p + 1) log n. σ² counts as a parameter."""
        return -2 * self.loglik + (self.rank + 1) * float(np.log(self.n))

    def _sandwich(
        self, kind: CovarianceKind, lags: int | None, groups: Column | None, time: Column | None
    ) -> Sandwich | None:
        if not isinstance(kind, str) or kind != "HAC":
            return super()._sandwich(kind, lags, groups, time)
        order = time_order(self._design, time, groups)
        if (np.diff(order.rows) < 0)[np.isfinite(order.apart)].any():
            warn(
                "gls whitens each row by those above it, and the rows are not in time order. "
                "Unless cov= is diagonal, sort the data by time and fit again before using HAC."
            )
        return choose_sandwich(kind, self._design, self._transformed.factor, lags=lags, time=order)

    @property
    def _method(self) -> str:
        return "Generalized least squares"


def gls(model: Model, data: Data, *, cov: ArrayLike, intercept: bool = True) -> GeneralizedFit:
    """Generalized least squares: β̂ = (XᵀΩ⁻¹X)⁻¹XᵀΩ⁻¹y, for errors with covariance σ²Ω.

    With Ω = LLᵀ, this is least squares on the whitened L⁻¹y and L⁻¹X. By Aitken's theorem it is
    the best linear unbiased estimator. Ω is taken as known, and σ² is estimated.

    `cov` is Ω: symmetric, positive definite, with a row and a column for each row of the data.
    Those of a row that is dropped for a missing value are dropped with it. A vector stands for a
    diagonal Ω, so the reciprocals of weights go here. A labelled table is matched to the data by
    its labels. A dense matrix takes time n³; a SciPy sparse band matrix takes time n.

    >>> years = np.arange(38)
    >>> omega = 0.6 ** np.abs(years[:, None] - years)
    >>> lm.gls("fconvict ~ tfr", lm.datasets.load("hartnagel"), cov=omega).coef.round(3).tolist()
    [237.75, -0.047]
    """
    design = build_design(model, data, intercept=intercept)
    whiten, log_det = whitening(cov, design)  # whiten(v) = L⁻¹v, where Ω = LLᵀ
    ols = least_squares(design.X, design.y)
    step = regress_transformed(ols, whiten)  # β̂ = (XᵀΩ⁻¹X)⁻¹XᵀΩ⁻¹y, as L⁻¹y on L⁻¹X
    coef = mark_aliased(step.coef, ols.factor.kept, design.names)
    warn_if_undefined(design, step)
    return GeneralizedFit(design, coef, step.classical, step, log_det)
