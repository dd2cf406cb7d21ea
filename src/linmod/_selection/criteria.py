"""Scores that weigh a model's fit against its size."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from linmod._design import Design
from linmod._models.penalized.folds import row_weights


@dataclass(frozen=True)
class Criteria:
    """AIC and BIC from an RSS and a rank, equal to those of the fit that they describe."""

    n: int
    log_weights: float

    @classmethod
    def of(cls, design: Design) -> Criteria:
        """The criteria for models on the rows of this design."""
        return cls(design.n, float(np.log(row_weights(design)).sum()))

    def aic(self, rss: float, rank: int) -> float:
        """−2·loglik + 2(p + 1)."""
        return self._deviance(rss) + 2 * (rank + 1)

    def bic(self, rss: float, rank: int) -> float:
        """−2·loglik + (p + 1) log n."""
        return self._deviance(rss) + float(np.log(self.n)) * (rank + 1)

    def _deviance(self, rss: float) -> float:
        if rss == 0:
            return -np.inf
        return self.n * (float(np.log(2 * np.pi * rss / self.n)) + 1) - self.log_weights
