"""The Breusch-Godfrey test for autocorrelation up to a chosen order."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from linmod._diagnostics.auxiliary import added_basis, explained, testable_residuals
from linmod._errors import LinmodError
from linmod._models.hypothesis import HypothesisTest
from linmod._models.linear import LinearFit
from linmod._models.time_order import time_order
from linmod._options import require_count
from linmod._types import Column


def breusch_godfrey(
    fit: LinearFit, *, order: int = 1, time: Column | None = None, groups: Column | None = None
) -> HypothesisTest:
    """Test for autocorrelation up to lag `order`: n·R² from regressing e on X and its own lags.

    The statistic is χ²(order) in large samples, even when a predictor is a lag of the response.
    Lags before the first row are 0, as in R's `bgtest`, and so are those that fall in a gap or
    before a unit's first row. `time` and `groups` are as in `durbin_watson`. The variance must be
    constant. A weighted fit is judged by √w·e.

    >>> fit = lm.ols("fconvict ~ tfr + partic + degrees + mconvict", lm.datasets.load("hartnagel"))
    >>> round(lm.breusch_godfrey(fit, order=2).statistic, 2)
    25.36
    """
    e = testable_residuals(fit, "breusch_godfrey")
    require_count("order", order)
    if order >= fit.df_resid:
        raise LinmodError(
            f"order= must be less than the {fit.df_resid} residual degrees of freedom; got {order}."
        )
    places = time_order(fit._design, time, groups)
    lags = np.column_stack([places.lagged(e, k) for k in range(1, order + 1)])
    if not (seen := lags.any(axis=0)).all():
        raise LinmodError(
            f"Lag {seen.argmin() + 1} cannot be tested: no two rows of a unit are that far apart."
        )
    statistic = explained(added_basis(fit._solution.factor.basis, lags), e)  # as Σe² = n
    null = f"the errors are uncorrelated up to lag {order}"
    test = HypothesisTest._chi2("Breusch-Godfrey test", null, statistic, order)
    return replace(test, notes=places.notes)
