"""Random effects: each group shares one draw of an error component."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from linmod._design import Design, build_design
from linmod._errors import LinmodError, warn
from linmod._models.correlated.panel import Panel, PanelFit, read_panel, regress_within
from linmod._models.correlated.transformed import (
    regress_transformed,
    unweighted_basis,
    warn_if_undefined,
)
from linmod._models.covariance import Covariance
from linmod._models.fit import mark_aliased
from linmod._solver import Solution, least_squares
from linmod._types import Column, Data, Floats, Model

_NEGATIVE = (
    "The estimate of the variance between groups is negative, so it is set to 0 and the fit "
    "equals pooled least squares."
)


@dataclass(frozen=True, eq=False, repr=False)
class RandomEffectsFit(PanelFit):
    """A random-effects fit. Fitted values are xᵀβ̂, so the residuals include the group effects."""

    _between: float  # before a negative estimate is set to 0
    _within: float

    @property
    def variance_components(self) -> pd.Series:
        """The variances of the group effects (`between`) and of the other errors (`within`)."""
        components = {"between": max(self._between, 0.0), "within": self._within}
        return pd.Series(components, name="variance")

    @property
    def theta(self) -> pd.Series:
        """The share θᵢ of its mean that was taken from each group."""
        return self._by_group(_theta(self._panel, self._between, self._within), "theta")

    @property
    def effects(self) -> pd.Series:
        """The best linear prediction of each uᵢ: the mean residual times 1 − (1 − θᵢ)²."""
        shrinkage = 1 - (1 - self.theta.to_numpy()) ** 2
        return self._by_group(shrinkage * self._panel.means(self._residuals), "effect")

    @property
    def _method(self) -> str:
        return "Random effects"

    @property
    def _classical(self) -> Covariance:
        return replace(self._transformed.classical, df=np.inf)

    def _facts(self) -> dict[str, object]:
        spreads = {f"sd {part}": float(v) ** 0.5 for part, v in self.variance_components.items()}
        return super()._facts() | spreads

    def _notes(self) -> list[str]:
        return super()._notes() + [_NEGATIVE] * (self._between < 0)


def random_effects(
    model: Model,
    data: Data,
    *,
    groups: Column,
    weights: Column | None = None,
    intercept: bool = True,
) -> RandomEffectsFit:
    """Feasible GLS for yᵢₜ = xᵢₜᵀβ + uᵢ + εᵢₜ: least squares of yᵢₜ − θᵢȳᵢ on xᵢₜ − θᵢx̄ᵢ.

    A group of Tᵢ rows has θᵢ = 1 − σₑ/√(σₑ² + Tᵢσᵤ²). The variances are Swamy and Arora's, in the
    form that Baltagi and Chang give for groups of unequal size, and the tests are z tests, both
    as in R's plm. A negative estimate of σᵤ² is set to 0, with a warning.

    The effects uᵢ must be unrelated to the predictors, which `hausman` tests. In return, a
    predictor may be constant within groups.

    `weights` are precisions, Var(εᵢₜ) = σₑ²/wᵢₜ. The means are then weighted, and Tᵢ is the sum of
    a group's weights. That is exact GLS for this model, which plm's weighted fit is not.

    >>> grunfeld = lm.datasets.load("grunfeld")
    >>> fit = lm.random_effects("inv ~ value + capital", grunfeld, groups="firm")
    >>> fit.variance_components.round().to_dict()
    {'between': 7090.0, 'within': 2784.0}
    """
    design = build_design(
        model, data, weights=weights, intercept=intercept, extras={"groups": groups}
    )
    panel, ols = read_panel(design), least_squares(design.X, design.y, design.weights)
    within = _within_variance(design, ols, panel)
    between = _between_variance(ols, panel, within)
    theta = _theta(panel, between, within)
    step = regress_transformed(
        ols, lambda v: v - (theta * panel.means(v).T).T[panel.codes], design.weights
    )
    coef = mark_aliased(step.coef, ols.factor.kept, design.names)
    warn_if_undefined(design, step)
    if between < 0:
        warn(_NEGATIVE)
    cov = replace(step.classical, df=np.inf)
    return RandomEffectsFit(design, coef, cov, step, panel, between, within)


def _theta(panel: Panel, between: float, within: float) -> Floats:
    if between <= 0:
        return np.zeros(len(panel.labels))
    return 1 - np.sqrt(within / (within + panel.totals * between))  # 1 − σₑ/√(σₑ² + Tσᵤ²)


def _within_variance(design: Design, ols: Solution, panel: Panel) -> float:
    """σₑ² is the s² of the fixed-effects fit."""
    # The intercept would be aliased there, which sends a large fit down the slow path.
    slopes = ols.factor.kept & (np.arange(len(design.names)) != design.intercept)
    step, _ = regress_within(design.X[:, slopes], design.y, panel)
    if step.df == 0 or step.rss == 0 < ols.rss:
        raise LinmodError(
            "The model fits exactly within groups, so the variance within groups cannot be "
            "estimated. Random effects need a response that varies beyond the predictors there."
        )
    return 0.0 if ols.rss == 0 else step.sigma**2


def _between_variance(ols: Solution, panel: Panel, within: float) -> float:
    """Solve E(RSS) = (G − p)σₑ² + Σ Tᵢ(1 − hᵢ)σᵤ² for σᵤ².

    RSS and the leverages hᵢ are those of the regression of the group means, weighted by Tᵢ.
    """
    root_sizes = np.sqrt(panel.totals)
    means = root_sizes[:, None] * panel.means(unweighted_basis(ols.factor))
    U, spread, _ = np.linalg.svd(means, full_matrices=False)
    U = U[:, spread > 1e-8]  # a time trend, say, has the same mean in every group
    G, p = U.shape
    if p >= G:
        raise LinmodError(
            f"The variance between groups needs more groups ({G}) than coefficients that the "
            f"group means determine ({p}). Use fewer predictors, or lm.fixed_effects."
        )
    e = root_sizes * panel.means(ols.residuals)
    rss, leverage = np.sum((e - U @ (U.T @ e)) ** 2), np.sum(U**2, axis=1)
    return float((rss - (G - p) * within) / (panel.totals @ (1 - leverage)))
