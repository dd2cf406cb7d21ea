"""What the instruments explain: which predictors are endogenous, and how well they are tracked."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg

from linmod._design import Design
from linmod._errors import LinmodError, listing, warn
from linmod._models.correlated.transformed import unweighted_basis
from linmod._solver import Factorization, Solution, factorize, solve
from linmod._types import Floats, Mask

# A correlation, or the sine of an angle, below this is zero but for rounding.
NEGLIGIBLE = 1e-9


@dataclass(frozen=True, eq=False)
class Instruments:
    """The instruments Z beside the predictors X.

    Attributes:
        factor: the factorization of Z.
        exogenous: (n, k) the kept columns of X that Z spans.
        endogenous: the other kept columns of X, by name.
        correlations: the canonical correlations of X with Z, largest first.
    """

    factor: Factorization
    exogenous: Floats
    endogenous: dict[str, Floats]
    correlations: Floats

    @property
    def n_excluded(self) -> int:
        """The number of instruments that are not themselves predictors."""
        return self.factor.rank - int(self.exogenous.shape[1])

    @cached_property
    def excluded_directions(self) -> Floats:
        """Orthonormal rows: the directions in the basis of Z that the exogenous columns miss."""
        included = self.factor.coordinates(unweighted_basis(self._exogenous_factor))
        return np.linalg.qr(included, mode="complete")[0][:, included.shape[1] :].T

    @cached_property
    def partialled(self) -> dict[str, Floats]:
        """Each endogenous predictor, less what the exogenous ones explain."""
        return {k: solve(self._exogenous_factor, x).residuals for k, x in self.endogenous.items()}

    @cached_property
    def _exogenous_factor(self) -> Factorization:
        root_weights = self.factor.root_weights
        return factorize(self.exogenous, None if (root_weights == 1).all() else root_weights**2)

    @property
    def cragg_donald(self) -> float:
        """The first-stage F of the combination of endogenous predictors that Z tracks worst."""
        r2, df = self.correlations[-1] ** 2, len(self.factor.X) - self.factor.rank
        return float(r2 / (1 - r2) * df / self.n_excluded) if r2 < 1 else np.inf


def read_instruments(design: Design, ols: Solution) -> Instruments:
    """Sort the predictors into exogenous and endogenous, refusing an unidentified model."""
    given = design.instruments
    if given is None:
        raise LinmodError("iv needs instruments=, as terms such as 'z + w' or as a table.")
    if design.responses[0] in given.terms:
        raise LinmodError(f"The response {design.responses[0]!r} cannot be an instrument.")
    factor, kept = factorize(given.X, design.weights), ols.factor.kept
    exogenous = kept & _spanned(design.X, factor)
    endogenous = {design.names[j]: design.X[:, j] for j in np.flatnonzero(kept & ~exogenous)}
    correlations = linalg.svdvals(factor.coordinates(unweighted_basis(ols.factor)))
    instruments = Instruments(factor, design.X[:, exogenous], endogenous, correlations)
    _require_identified(instruments)
    redundant = {given.names[j] for j in np.flatnonzero(~factor.kept)} - set(design.names)
    if redundant:
        warn(f"Aliased instruments, which add nothing to the others: {listing(sorted(redundant))}.")
    return instruments


def _spanned(X: Floats, factor: Factorization) -> Mask:
    """Judged by value, not by name, so that arrays and respelled terms work too."""

    def is_instrument(x: Floats) -> bool:
        alike = np.flatnonzero((factor.X[:64] == x[:64, None]).all(axis=0))
        return any(np.array_equal(x, factor.X[:, j]) for j in alike) or factor.spans(x)

    return np.array([is_instrument(x) for x in X.T], dtype=bool)


def _require_identified(instruments: Instruments) -> None:
    names, excluded = listing(instruments.endogenous, 20), instruments.n_excluded
    if excluded < len(instruments.endogenous):
        raise LinmodError(
            f"The model is under-identified: it has {len(instruments.endogenous)} endogenous "
            f"({names}) and {excluded} outside instrument{'s' * (excluded != 1)}, and needs one "
            "for each. A predictor that is exogenous must be listed in instruments= too."
        )
    if (instruments.correlations < NEGLIGIBLE).any():
        raise LinmodError(
            f"The model is under-identified: given the exogenous predictors, the instruments are "
            f"uncorrelated with {names}, or with a combination of them."
        )
