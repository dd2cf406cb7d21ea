"""An autoregression fitted to the autocorrelations of a series."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from linmod._diagnostics.autocorrelation import (
    durbin_levinson,
    lag_index,
    read_series,
)
from linmod._display import Report, Reportable
from linmod._errors import LinmodError
from linmod._models.fit import Fit
from linmod._options import require_count
from linmod._types import Column


@dataclass(frozen=True, eq=False, repr=False)
class Autoregression(Reportable):
    """xₜ − μ = Σ φₖ(xₜ₋ₖ − μ) + uₜ.

    Attributes:
        coef: φ, by lag.
        mean: μ.
        sigma: the standard deviation of the innovations u.
        n: the length of the series.
    """

    coef: pd.Series
    mean: float
    sigma: float
    n: int
    _notes: tuple[str, ...] = ()

    def summary(self) -> Report:
        """The coefficients, the mean and the innovations' standard deviation."""
        facts = {"n": self.n, "mean": self.mean, "σ": self.sigma}
        return Report(
            f"Yule-Walker AR({len(self.coef)})", self.coef.to_frame("estimate"), facts, self._notes
        )


def yule_walker(
    series: Fit | ArrayLike,
    *,
    order: int = 1,
    time: Column | None = None,
    groups: Column | None = None,
) -> Autoregression:
    """Fit a stationary AR(`order`) model by matching autocorrelations: rₖ = Σⱼ φⱼ·r|k − j|.

    The innovation variance is γ₀(1 − Σ φₖrₖ), where γ₀ = Σ(xₜ − x̄)²/n. R's `ar.yw` has the same
    coefficients and multiplies that variance by n/(n − order − 1); statsmodels agrees with
    `method="mle"`. `series`, `time` and `groups` are as in `autocorrelation`.

    >>> fit = lm.ols("fconvict ~ tfr + partic + degrees + mconvict", lm.datasets.load("hartnagel"))
    >>> lm.yule_walker(fit, order=2).coef.round(2).to_dict()
    {1: 1.06, 2: -0.54}
    """
    values = read_series(series, time, groups)
    require_count("order", order, most=values.order.span - 1)
    x, r = values.x, values.correlations(order)
    phi, _ = durbin_levinson(r)
    if np.isnan(phi).any():
        raise LinmodError(
            f"No stationary AR({order}) model has these autocorrelations. Gaps or short series "
            "leave too few pairs at some lag: try a lower order=."
        )
    sigma = float(x.std() * np.sqrt(1 - phi @ r))
    coef = pd.Series(phi, lag_index(order), name="coef")
    return Autoregression(coef, float(x.mean()), sigma, len(x), values.order.notes)
