"""Ordered logit and probit: P(y ≤ k | x) = F(cₖ − xᵀβ)."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Literal

import numpy as np
import pandas as pd
from scipy import linalg

from linmod._design import Design, build_design
from linmod._design.columns import is_categorical
from linmod._errors import LinmodError, listing, require_choice, warn
from linmod._models.effects import estimates_table
from linmod._models.likelihood.categorical import CategoricalFit, count_outcomes, outcome_levels
from linmod._models.likelihood.concave import Cone, Likelihood
from linmod._models.likelihood.coordinates import coordinates
from linmod._models.likelihood.estimation import estimate, row_weights
from linmod._models.likelihood.latent import LOGISTIC, NORMAL, LatentLaw
from linmod._models.likelihood.margins import Response
from linmod._types import Column, Data, Floats, Model


@dataclass(frozen=True, eq=False)
class OrderedLikelihood(Likelihood):
    """ℓᵢ = log(F(bᵢ) − F(aᵢ)), where the latent error must lie between aᵢ and bᵢ to give yᵢ.

    θ holds the slopes and then the cut points, which replace Z's first column of ones.
    """

    law: LatentLaw
    cuts: int

    @cached_property
    def rows(self) -> Floats:
        """(2, n, k) ∂aᵢ/∂θ and ∂bᵢ/∂θ."""
        picks = (self.y[:, None] - below == np.arange(self.cuts) for below in (1, 0))
        return np.stack([np.hstack([-self.Z[:, 1:], pick]) for pick in picks])

    def ends(self, theta: Floats) -> tuple[Floats, Floats]:
        """aᵢ and bᵢ; infinite below the first outcome and above the last."""
        a, b = self.rows @ theta
        return np.where(self.y == 0, -np.inf, a), np.where(self.y == self.cuts, np.inf, b)

    def densities(self, theta: Floats) -> Floats:
        """(2, n) f(aᵢ)/Pᵢ and f(bᵢ)/Pᵢ, where Pᵢ = F(bᵢ) − F(aᵢ)."""
        return np.exp(self.law.log_pdf(np.array(self.ends(theta))) - self.contributions(theta))

    def start(self) -> Floats:
        shares = np.bincount(self.y.astype(int), self.weights) / self.weights.sum()
        return np.append(np.zeros(self.Z.shape[1] - 1), self.law.quantile(shares.cumsum()[:-1]))

    def contributions(self, theta: Floats) -> Floats:
        return self.law.log_between(*self.ends(theta))  # log(F(cₖ − xᵀβ) − F(cₖ₋₁ − xᵀβ))

    def scores(self, theta: Floats) -> Floats:
        (u, v), (A, B) = self.densities(theta), self.rows
        return np.asarray(v[:, None] * B - u[:, None] * A)

    def observed(self, theta: Floats) -> Floats:
        (u, v), (A, B) = self.densities(theta), self.rows
        slope_a, slope_b = self.law.log_slope(self.rows @ theta)
        curvatures = np.maximum([u * (slope_a + u - v), v * (v - u - slope_b), u * v], 0)
        return np.asarray(np.sqrt(curvatures)[:, :, None] * np.stack([A, B, B - A]))

    def cone(self) -> Cone:
        (A, B), lower, upper = self.rows, self.y > 0, self.y < self.cuts
        rows = np.append(np.flatnonzero(lower), np.flatnonzero(upper))
        return Cone(np.vstack([-A[lower], B[upper]]), A[:0], rows)

    def lift(self, M: Floats) -> Floats:
        lifted: Floats = linalg.block_diag(M[1:, 1:], np.eye(self.cuts))
        lifted[-self.cuts :, : -self.cuts] = -M[0, 1:]  # the cut points absorb the constant
        return lifted


@dataclass(frozen=True, eq=False, repr=False)
class OrderedFit(CategoricalFit):
    """An ordered logit or probit fit. `coef` holds the slopes, and there is no intercept."""

    _law: LatentLaw

    @property
    def cutpoints(self) -> pd.DataFrame:
        """The cut points cₖ between neighbouring outcomes, in the columns of `tidy()`."""
        return self._cutpoints(0.95)

    def _cutpoints(self, level: float) -> pd.DataFrame:
        p, names = len(self._coef), [f"{a}|{b}" for a, b in pairwise(outcome_levels(self._design))]
        estimates, root = self._maximum.parameters[p:], self._parameter_root[p:]
        return estimates_table(estimates, root, self._cov.df, pd.Index(names, name="term"), level)

    @property
    def _response(self) -> Response:
        law, slopes, constant = self._law, _slope_columns(self._design), self._design.intercept

        def index(X: Floats, parameters: Floats) -> Floats:
            """cₖ − xᵀβ at each cut point."""
            coef, cuts = np.split(parameters, [len(slopes)])
            ones = X[:, constant] / self._design.X[0, constant]
            return np.asarray(np.outer(ones, cuts) - X[:, slopes] @ coef[:, None])

        def mean(eta: Floats, _: Floats) -> Floats:
            ends = np.pad(eta, [(0, 0), (1, 1)], constant_values=(-np.inf, np.inf))
            return np.exp(law.log_between(ends[:, :-1], ends[:, 1:]))

        def slope(eta: Floats, change: Floats, _: Floats) -> Floats:
            return np.diff(law.pdf(eta) * change, prepend=0, append=0)

        return Response(index, mean, slope, outcome_levels(self._design))

    @property
    def _method(self) -> str:
        return f"Ordered {self._law.link}"

    @property
    def _labels(self) -> pd.Index:
        return super()._labels.take(_slope_columns(self._design))

    def _table(self) -> pd.DataFrame:
        slopes = super()._table()
        cutpoints = self.cutpoints.set_axis(slopes.columns, axis="columns")
        return pd.concat([slopes, cutpoints]) if len(slopes) else cutpoints

    def _notes(self) -> list[str]:
        order = " < ".join(map(str, outcome_levels(self._design)))
        return [f"Outcomes: {order}. Rows named a|b are cut points.", *super()._notes()]


def ordered(
    model: Model,
    data: Data,
    *,
    link: Literal["logit", "probit"] = "logit",
    weights: Column | None = None,
    max_iter: int = 100,
) -> OrderedFit:
    """Regression for ordered outcomes: P(y ≤ k | x) = F(cₖ − xᵀβ), as in R's MASS::polr.

    y is the interval between cut points in which a latent xᵀβ + ε falls, so a positive βⱼ favours
    later outcomes. It assumes independent rows and the same β at every cut: under the logit link,
    proportional odds. The order is that of a categorical, or else sorted; outcomes that never
    occur are left out. A weight says how many times its row counts.

    Standard errors use the observed information. Separation is an error, and so is failure to
    converge in `max_iter` steps.

    >>> fit = lm.ordered("poverty ~ age", lm.datasets.load("wvs"))
    >>> fit.coef.round(4).to_dict(), fit.cutpoints["estimate"].round(2).tolist()
    ({'age': 0.0132}, [0.6, 2.34])
    """
    require_choice("link", link, ("logit", "probit"))
    design = build_design(model, data, weights=weights, response="categorical")
    if design.intercept is None:
        raise LinmodError(
            "The cut points take the intercept's place, so write the formula without 0 or -1."
        )
    cuts, law = count_outcomes(design) - 1, LOGISTIC if link == "logit" else NORMAL
    _warn_if_alphabetical(design)
    slopes = _slope_columns(design)
    names = tuple(design.names[j] for j in [design.intercept, *slopes])
    X = np.column_stack([np.ones(design.n), design.X[:, slopes]])
    ones_first = replace(design, X=X, encoding=replace(design.encoding, names=names))
    basis = coordinates(ones_first)
    likelihood = OrderedLikelihood(basis.Z, design.y, row_weights(design), law, cuts)
    results = estimate(ones_first, basis, likelihood, max_iter, range(1, len(names)))
    return OrderedFit(design, *results, law)


def _slope_columns(design: Design) -> list[int]:
    return [j for j in range(len(design.names)) if j != design.intercept]


def _warn_if_alphabetical(design: Design) -> None:
    name, levels = design.responses[0], outcome_levels(design)
    declared = name in design.source and is_categorical(design.source[name])
    declared |= list(levels) != sorted(levels, key=str) or "cut(" in name or "levels" in name
    if not declared and any(isinstance(v, str) and not v[:1].isdigit() for v in levels):
        warn(
            f"{name!r} is text, so its outcomes were put in alphabetical order: "
            f"{listing(levels, 10)}. To choose the order, make it a pd.Categorical."
        )
