"""Splitting the residual sum of squares into lack of fit and pure error."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import stats

from linmod._design.rows import combination_numbers
from linmod._display import Report
from linmod._errors import LinmodError, warn
from linmod._inference.arguments import require_classical
from linmod._models.hypothesis import HypothesisTest
from linmod._models.linear import LinearFit


@dataclass(frozen=True, repr=False, kw_only=True)
class LackOfFitTest(HypothesisTest):
    """The F test, with the two parts of the RSS and the highest R² that any model can reach.

    Attributes:
        lack_of_fit_ss: SSLF, the part of the RSS that a free mean for each setting would remove.
        pure_error_ss: SSPE, the variation among replicates.
        max_r2: 1 − SSPE/TSS.
    """

    lack_of_fit_ss: float
    pure_error_ss: float
    max_r2: float

    def summary(self) -> Report:
        """The two sums of squares, the test, and the highest attainable R²."""
        df, sums = np.array(self.df), np.array([self.lack_of_fit_ss, self.pure_error_ss])
        parts = {"df": df, "sum_sq": sums, "mean_sq": sums / df}
        report = super().summary()
        facts = {**report.facts, "highest attainable R²": self.max_r2}
        return replace(
            report, table=pd.DataFrame(parts, ["Lack of fit", "Pure error"]), facts=facts
        )


def lack_of_fit(fit: LinearFit) -> LackOfFitTest:
    """Test the model against one free mean for each of the m distinct settings of its variables.

    Pure error is the variation among replicates, SSPE = Σ (yᵢⱼ − ȳᵢ)², and lack of fit is the
    rest of the RSS: F = (SSLF/(m − p)) / (SSPE/(n − m)). No function of these variables can have
    an R² above `max_r2` = 1 − SSPE/TSS. Replicates must be independent runs of equal variance.

    >>> test = lm.lack_of_fit(lm.ols("dist ~ speed", lm.datasets.load("cars")))
    >>> test.df, round(test.p, 3), round(test.max_r2, 3)
    ((17, 31), 0.295, 0.792)
    """
    require_classical(fit, "lack_of_fit")
    settings = combination_numbers(fit._design.frame[list(fit._design.encoding.variables)])
    _, first = np.unique(settings, return_index=True)
    df = (len(first) - fit.rank, fit.n - len(first))
    if df[1] == 0:
        raise LinmodError("There is no pure error: no two rows have the same predictor values.")
    if df[0] <= 0:
        raise LinmodError(
            f"There is no lack of fit to test: the model already has a coefficient for each of "
            f"the {len(first)} distinct settings of its predictors."
        )
    w, y = fit._weights, fit._design.y
    within = y - y[first][settings]  # so that identical replicates give exactly zero
    within -= (np.bincount(settings, w * within) / np.bincount(settings, w))[settings]
    pure, lack = float(w @ within**2), float(w @ (fit._residuals - within) ** 2)
    if pure == 0:
        warn("The test is NaN: the replicates are identical, so there is no pure error.")
    F = (lack / df[0]) / (pure / df[1]) if pure else np.nan
    return LackOfFitTest(
        "Lack-of-fit test", f"the mean follows {fit._design.formula}", "F", F, df,
        float(stats.f.sf(F, *df)),
        lack_of_fit_ss=lack, pure_error_ss=pure, max_r2=1 - pure / (fit.tss or np.nan),
    )  # fmt: skip
