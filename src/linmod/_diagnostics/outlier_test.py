"""Bonferroni's test of the most extreme row."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
from scipy import stats

from linmod._diagnostics.auxiliary import testable_residuals
from linmod._diagnostics.influence import influence
from linmod._errors import LinmodError
from linmod._models.hypothesis import HypothesisTest
from linmod._models.linear import LinearFit


@dataclass(frozen=True, repr=False)
class OutlierTest(HypothesisTest):
    """A test of the most extreme row.

    Attributes:
        row: that row's label in the data.
        p_unadjusted: its p-value had it been chosen in advance.
    """

    row: Hashable = None
    p_unadjusted: float = np.nan


def outlier_test(fit: LinearFit) -> OutlierTest:
    """Bonferroni's test of the largest studentized residual: p = min(1, 2n·P(T > |t|)).

    T has n − p − 1 degrees of freedom, assuming normal errors. `row` says which row it is. Rows
    of leverage 1 cannot be tested and are not counted in n. Several outliers can mask each other.

    >>> test = lm.outlier_test(lm.ols("prestige ~ income + education", lm.datasets.load("duncan")))
    >>> test.row, round(test.statistic, 2), round(test.p, 3)
    ('minister', 3.13, 0.143)
    """
    testable_residuals(fit, "outlier_test")
    df = fit.df_resid - 1
    if df < 1:
        raise LinmodError("outlier_test needs at least 2 residual degrees of freedom; there is 1.")
    t = influence(fit)["studentized"].dropna()
    at = int(np.argmax(np.abs(t.to_numpy())))
    row, largest = t.index[[at]].tolist()[0], float(t.iloc[at])
    single = float(2 * stats.t.sf(abs(largest), df))  # 2·P(T > |t|)
    note = f"The most extreme of {len(t)} rows is {row!r}, with unadjusted p = {single:.3g}."
    return OutlierTest(
        "Bonferroni outlier test", "no row has a shifted mean", "t", largest, df,
        min(1.0, len(t) * single), (note,), row, single,
    )  # fmt: skip
