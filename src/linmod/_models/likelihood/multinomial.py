"""The multinomial logit: P(y = k | x) is proportional to exp(xᵀβₖ), with β₀ = 0."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from linmod._design import build_design
from linmod._errors import LinmodError, listing
from linmod._models.hypothesis import Constraints, Hypothesis, read_constraints
from linmod._models.likelihood.categorical import CategoricalFit, count_outcomes, outcome_levels
from linmod._models.likelihood.concave import Cone, Likelihood
from linmod._models.likelihood.coordinates import coordinates
from linmod._models.likelihood.estimation import estimate, row_weights
from linmod._models.likelihood.margins import Response, pairs
from linmod._types import Column, Data, Floats, Model


def _indices(X: Floats, coef: Floats) -> Floats:
    """(n, K) xᵢᵀβₖ, with a first column of zeros."""
    return X @ np.vstack([np.zeros(X.shape[1]), coef.reshape(-1, X.shape[1])]).T


def _probabilities(eta: Floats) -> Floats:
    return np.asarray(special.softmax(eta, axis=1))


@dataclass(frozen=True, eq=False)
class MultinomialLikelihood(Likelihood):
    """ℓᵢ = log pᵢₖ for the outcome k that occurred. θ stacks the vectors of outcomes 1, 2, ..."""

    outcomes: int

    @property
    def indicators(self) -> Floats:
        """(n, K) 1 for the outcome that occurred."""
        return np.asarray(np.eye(self.outcomes)[self.y.astype(int)])

    def stacked(self, vectors: Floats) -> Floats:
        """(..., n, k) the Kronecker product of each row of (..., n, K), less its first, with zᵢ."""
        products = vectors[..., 1:, None] * self.Z[:, None, :]
        return products.reshape(*vectors.shape[:-1], -1)

    def start(self) -> Floats:
        return np.zeros((self.outcomes - 1) * self.Z.shape[1])

    def contributions(self, theta: Floats) -> Floats:
        return np.asarray(special.log_softmax(_indices(self.Z, theta), axis=1)[self.indicators > 0])

    def scores(self, theta: Floats) -> Floats:
        return self.stacked(self.indicators - _probabilities(_indices(self.Z, theta)))

    def observed(self, theta: Floats) -> Floats:
        """The covariance of the indicators is Σₖ pₖ(eₖ − p)(eₖ − p)ᵀ."""
        p = _probabilities(_indices(self.Z, theta))
        return self.stacked(np.sqrt(p.T)[:, :, None] * (np.eye(self.outcomes)[:, None] - p))

    def cone(self) -> Cone:
        others = self.indicators.T == 0
        rising = self.stacked(self.indicators - np.eye(self.outcomes)[:, None])[others]
        return Cone(rising, rising[:0], np.nonzero(others)[1])

    def lift(self, M: Floats) -> Floats:
        return np.asarray(np.kron(np.eye(self.outcomes - 1), M), dtype=float)


@dataclass(frozen=True, eq=False, repr=False)
class MultinomialFit(CategoricalFit):
    """A multinomial logit fit, with coefficients indexed by outcome and term.

    `coef.unstack()` gives a row for each outcome. A hypothesis names one as `outcome:term`.
    """

    @property
    def _response(self) -> Response:
        def slope(eta: Floats, change: Floats, _: Floats) -> Floats:
            p = _probabilities(eta)
            return np.asarray(p * (change - np.sum(p * change, axis=1, keepdims=True)))

        outcomes = outcome_levels(self._design)
        return Response(_indices, lambda eta, _: _probabilities(eta), slope, outcomes)

    @property
    def _method(self) -> str:
        return "Multinomial logit"

    @property
    def _labels(self) -> pd.Index:
        return pairs(outcome_levels(self._design)[1:], super()._labels)

    def _constraints(self, hypothesis: Hypothesis) -> Constraints:
        names = pd.Index([f"{outcome}:{term}" for outcome, term in self._labels])
        constraints = read_constraints(hypothesis, list(names))
        if (aliased := constraints.A.any(axis=0) & ~self._kept).any():
            raise LinmodError(
                f"The hypothesis involves {listing(names[aliased])}, which is aliased."
            )
        return constraints

    def _notes(self) -> list[str]:
        reference = listing(outcome_levels(self._design)[:1])
        return [f"The coefficients are log odds against {reference}.", *super()._notes()]


def multinomial(
    model: Model,
    data: Data,
    *,
    weights: Column | None = None,
    intercept: bool = True,
    max_iter: int = 100,
) -> MultinomialFit:
    """Regression for unordered outcomes: log(P(y = k | x)/P(y = first | x)) = xᵀβₖ.

    The first outcome in sorted or categorical order is the reference, and outcomes that never
    occur are left out. It assumes independent rows, and that the odds of two outcomes do not
    depend on which others there are. A weight says how many times its row counts.

    Separation is an error, and so is failure to converge in `max_iter` steps.

    >>> fit = lm.multinomial("partic ~ hincome + children", lm.datasets.load("womenlf"))
    >>> round(fit.loglik, 2), fit.coef.unstack().shape
    (-211.44, (2, 3))
    """
    design = build_design(model, data, weights=weights, intercept=intercept, response="categorical")
    outcomes, basis = count_outcomes(design), coordinates(design)
    likelihood = MultinomialLikelihood(basis.Z, design.y, row_weights(design), outcomes)
    columns = list(range(len(design.names))) * (outcomes - 1)
    return MultinomialFit(design, *estimate(design, basis, likelihood, max_iter, columns))
