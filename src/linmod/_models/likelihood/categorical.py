"""What the models of a response with several outcomes share."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from linmod._design import Design
from linmod._errors import LinmodError, listing
from linmod._models.effects import At
from linmod._models.likelihood.margins import Response, partial_effects
from linmod._models.likelihood.result import RegressionFit
from linmod._types import Data, Floats

_MOST_OUTCOMES = 50


def outcome_levels(design: Design) -> pd.Index:
    """The outcomes that occur, in order. Whole numbers are labelled 1 and not 1.0."""
    assert design.response_levels is not None
    values = design.response_levels.tolist()
    if all(isinstance(value, float) and value.is_integer() for value in values):
        values = [int(value) for value in values]
    if len(values) == 1:
        raise LinmodError(
            f"{design.responses[0]!r} is {listing(values)} in every row used, so there is nothing "
            "to explain: the likelihood has no maximum, as under complete separation."
        )
    outcomes: pd.Index = pd.Index(values, name="outcome")
    return outcomes


def count_outcomes(design: Design) -> int:
    """The number of outcomes, refusing a response that looks continuous."""
    count = len(outcome_levels(design))
    if count > _MOST_OUTCOMES:
        raise LinmodError(
            f"{design.responses[0]!r} has {count} different values, and the limit is "
            f"{_MOST_OUTCOMES} outcomes. Group them, or use lm.ols for a measurement."
        )
    return count


@dataclass(frozen=True, eq=False, repr=False)
class CategoricalFit(RegressionFit):
    """`fitted` is the probability of the outcome that occurred, and `residuals` is 1 less that."""

    @property
    @abstractmethod
    def _response(self) -> Response:
        """The probabilities of the outcomes, and their slopes."""

    @property
    def y(self) -> pd.Series:
        """The outcome of each row used."""
        codes, design = self._design.y.astype(int), self._design
        outcomes = pd.Categorical.from_codes(codes, outcome_levels(design))
        return pd.Series(outcomes, design.index, name=design.responses[0])

    def predict(self, data: Data | None = None) -> pd.DataFrame:  # type: ignore[override]
        """The probability of each outcome, at each row of `data` or at the rows used.

        `.idxmax(axis=1)` on the result gives the likeliest outcome.

        >>> fit = lm.multinomial("partic ~ children", lm.datasets.load("womenlf"))
        >>> fit.predict({"children": ["absent"]})["fulltime"].round(3).tolist()
        [0.582]
        """
        X, index = self._rows_at(data)
        response, parameters = self._response, self._maximum.parameters
        probabilities = response.mean(response.index(X, parameters), parameters[len(self._coef) :])
        return pd.DataFrame(probabilities, index, response.outcomes)

    def partial_effects(self, *, at: At = "average", level: float = 0.95) -> pd.DataFrame:
        """The slope of each outcome's probability. For each variable they add up to 0.

        `at="average"` averages over the rows, `"means"` evaluates at the means, and a dict fixes
        some variables and averages over the rest. A categorical gets the change in probability
        from its first level to each other one. Standard errors are by the delta method.

        >>> fit = lm.multinomial("partic ~ children", lm.datasets.load("womenlf"))
        >>> round(fit.partial_effects()["estimate"]["children[T.present]", "fulltime"].item(), 3)
        -0.474
        """
        return partial_effects(self, self._response, at, level)

    @property
    def _fitted(self) -> Floats:
        return np.exp(self._maximum.likelihood.contributions(self._maximum.theta))

    @property
    def _residuals(self) -> Floats:
        return 1 - self._fitted

    def _row_results(self) -> Mapping[str, Floats]:
        each = {f"fitted[{name}]": p.to_numpy() for name, p in self.predict().items()}
        return {**super()._row_results(), **each}
