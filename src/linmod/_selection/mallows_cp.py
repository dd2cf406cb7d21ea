"""Mallows's Cp."""

from __future__ import annotations

import numpy as np

from linmod._errors import LinmodError
from linmod._models.linear import LinearFit


def mallows_cp(fit: LinearFit, full: LinearFit) -> float:
    """Mallows' Cp = RSS/s² + 2p − n, where s² comes from `full` and p counts the intercept.

    If `full` is unbiased, Cp estimates the total mean squared error of the fitted values in units
    of σ², and it is near p when `fit` is unbiased too. `fit` must be nested in `full`.

    >>> cement = lm.datasets.load("cement")
    >>> full = lm.ols("y ~ x1 + x2 + x3 + x4", cement)
    >>> round(lm.mallows_cp(lm.ols("y ~ x1 + x2", cement), full), 2)
    2.68
    """
    for given in (fit, full):
        if not isinstance(given, LinearFit):
            raise LinmodError(f"mallows_cp needs least-squares fits; got {type(given).__name__}.")
    small, large = fit._design, full._design
    if not small.index.equals(large.index):
        raise LinmodError(
            f"The fits use different rows ({small.n} and {large.n} of them), so they cannot be "
            "compared. Drop the rows with missing values first, and fit both to what is left."
        )
    if not np.array_equal(small.y, large.y) or not np.array_equal(fit._weights, full._weights):
        raise LinmodError("The fits have different responses or weights.")
    if not full._solution.factor.spans(small.X):
        raise LinmodError("The first fit is not nested in the second, which must be the full one.")
    if full.rss == 0:
        raise LinmodError("The full model fits exactly, so it gives no estimate of σ² for Cp.")
    return fit.rss / full.sigma**2 + 2 * fit.rank - fit.n
