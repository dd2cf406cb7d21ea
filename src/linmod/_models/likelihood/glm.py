"""What logit, probit and Poisson fits share: a mean g(xᵀβ), and a variance that it fixes."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import ClassVar, Literal

import numpy as np
import pandas as pd

from linmod._errors import require_choice
from linmod._models.likelihood.estimation import row_weights
from linmod._models.likelihood.information import KINDS
from linmod._models.likelihood.result import RegressionFit
from linmod._models.wald import critical_value
from linmod._types import Data, Floats

Scale = Literal["response", "link"]


@dataclass(frozen=True, eq=False, repr=False)
class GlmFit(RegressionFit):
    """A generalized linear model. `fitted` is the mean, and `residuals` is y less the mean."""

    _kinds: ClassVar[tuple[str, ...]] = (*KINDS, "HC2", "HC3")

    @property
    def deviance(self) -> float:
        """Twice the log-likelihood by which the fit falls short of reproducing every yᵢ."""
        return float(row_weights(self._design) @ self._unit_deviances)

    @property
    @abstractmethod
    def _unit_deviances(self) -> Floats:
        """Each row's part of the deviance, before weighting."""

    @property
    @abstractmethod
    def _variances(self) -> Floats:
        """The variance of each yᵢ under the model."""

    @property
    def _eta(self) -> Floats:
        return self._maximum.likelihood.Z @ self._maximum.theta

    @property
    def _pearson_residuals(self) -> Floats:
        variances = np.maximum(self._variances, np.finfo(float).tiny)
        return self._residuals * np.sqrt(row_weights(self._design)) / np.sqrt(variances)

    def _prediction(
        self,
        data: Data | None,
        mean: Callable[[Floats], Floats],
        offset: Floats | float,
        *,
        scale: Scale,
        interval: Literal["confidence"] | None,
        level: float,
    ) -> pd.Series | pd.DataFrame:
        require_choice("scale", scale, ("response", "link"))
        require_choice("interval", interval, (None, "confidence"))
        X, index = self._rows_at(data)
        eta = (self._eta if data is None else X @ self._known_coef) + offset
        g = mean if scale == "response" else np.asarray
        if interval is None:
            return pd.Series(g(eta), index, name="fit")
        margin = critical_value(level, self._cov.df) * np.linalg.norm(X @ self._cov.root, axis=1)
        bounds = {"lower": g(eta - margin), "upper": g(eta + margin)}
        return pd.DataFrame({"fit": g(eta), **bounds}, index)

    def _row_results(self) -> Mapping[str, Floats]:
        size = np.sqrt(row_weights(self._design) * self._unit_deviances)
        return {
            **super()._row_results(),
            "pearson_residual": self._pearson_residuals,
            "deviance_residual": np.sign(self._residuals) * size,
        }

    def _facts(self) -> dict[str, object]:
        return super()._facts() | {"deviance": self.deviance, "residual df": self.df_resid}
