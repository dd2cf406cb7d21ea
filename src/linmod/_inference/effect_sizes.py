"""Coefficients on scales that have no units."""

import numpy as np
import pandas as pd

from linmod._errors import LinmodError, warn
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
    explained = fit._coef / np.where(fit._kept, column_lengths(fit._solution.factor.T.T), np.nan)
    if fit.rss == 0:
        warn("The partial correlations are NaN: the fit is exact, so each is ±1 or undefined.")
    total = np.hypot(explained, np.sqrt(fit.rss or np.nan))
    return _without_intercept(fit, explained / total, "partial_correlation")


def standardized_coef(fit: LinearFit) -> pd.Series:
    """β̂ⱼ·sd(xⱼ)/sd(y): the slopes after scaling y and each column of X to unit variance.

    Indicators and products are scaled like any other column. The standard deviations use the
    fit's rows and weights.

    >>> fit = lm.ols("prestige ~ income + education", lm.datasets.load("duncan"))
    >>> lm.standardized_coef(fit).round(3).to_dict()
    {'income': 0.464, 'education': 0.516}
    """
    require_linear(fit, "standardized_coef")
    columns = np.column_stack([fit._design.y, fit._design.X])
    columns -= columns[0].copy()
    columns -= np.average(columns, axis=0, weights=fit._weights)
    spreads = column_lengths(columns * np.sqrt(fit._weights)[:, None])
    if spreads[0] == 0:
        raise LinmodError("The response is constant, so it cannot be standardized.")
    return _without_intercept(fit, fit._coef * spreads[1:] / spreads[0], "standardized_coef")


def _without_intercept(fit: LinearFit, values: Floats, name: str) -> pd.Series:
    slopes = [j for j in range(len(values)) if j != fit._design.intercept]
    return fit._by_coefficient(values, name).iloc[slopes]
