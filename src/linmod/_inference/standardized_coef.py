"""Coefficients in standard deviations."""

from __future__ import annotations

import numpy as np
import pandas as pd

from linmod._errors import LinmodError
from linmod._inference.arguments import require_linear
from linmod._inference.partial_correlation import without_intercept
from linmod._models.linear import LinearFit
from linmod._solver.rank import column_lengths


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
    return without_intercept(fit, fit._coef * spreads[1:] / spreads[0], "standardized_coef")
