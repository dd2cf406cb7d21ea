"""The correlation of the response with each predictor, given the others."""

from __future__ import annotations

import numpy as np
import pandas as pd

from linmod._errors import warn
from linmod._inference.arguments import require_linear, require_residual_df
from linmod._models.linear import LinearFit
from linmod._solver.rank import column_lengths
from linmod._types import Floats


def partial_correlation(fit: LinearFit) -> pd.Series:
    """The correlation of y with each column of X, once the other columns are regressed out.

    It equals t/√(t² + n − p) for the classical t, whatever covariance the fit has. Its square is
    the share of the remaining RSS that the column removes. Without an intercept it is uncentred.

    >>> fit = lm.ols("prestige ~ income + education", lm.datasets.load("duncan"))
    >>> lm.partial_correlation(fit).round(3).to_dict()
    {'income': 0.611, 'education': 0.651}
    """
    require_linear(fit, "partial_correlation")
    require_residual_df(fit, "partial_correlation")
    # β̂ⱼ times the length of the part of xⱼ that the other columns do not explain.
    explained = fit._coef / np.where(
        fit._kept, column_lengths(fit._solution.factor.R_inverse.T), np.nan
    )
    if fit.rss == 0:
        warn("The partial correlations are NaN: the fit is exact, so each is ±1 or undefined.")
    total = np.hypot(explained, np.sqrt(fit.rss or np.nan))  # √(RSS without xⱼ)
    return without_intercept(fit, explained / total, "partial_correlation")


def without_intercept(fit: LinearFit, values: Floats, name: str) -> pd.Series:
    slopes = [j for j in range(len(values)) if j != fit._design.intercept]
    return fit._by_coefficient(values, name).iloc[slopes]
