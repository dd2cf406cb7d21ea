"""The Breusch-Godfrey test for autocorrelation up to a chosen order."""

from __future__ import annotations

import numpy as np

from linmod._diagnostics.auxiliary import added_basis, explained, testable_residuals
from linmod._diagnostics.durbin_watson import warn_about_gaps
from linmod._errors import LinmodError
from linmod._models.hypothesis import HypothesisTest
from linmod._models.linear import LinearFit
from linmod._options import require_count


def breusch_godfrey(fit: LinearFit, *, order: int = 1) -> HypothesisTest:
    """Test for autocorrelation up to lag `order`: n·R² from regressing e on X and its own lags.

    The statistic is χ²(order) in large samples, even when a predictor is a lag of the response.
    Lags before the first row are 0, as in R's `bgtest`. The rows must be in time order and the
    variance constant. A weighted fit is judged by √w·e.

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
    warn_about_gaps(fit)
    lags = np.column_stack([np.pad(e[:-k], (k, 0)) for k in range(1, order + 1)])
    statistic = explained(added_basis(fit._solution.factor.basis, lags), e)  # as Σe² = n
    null = f"the errors are uncorrelated up to lag {order}"
    return HypothesisTest._chi2("Breusch-Godfrey test", null, statistic, order)
