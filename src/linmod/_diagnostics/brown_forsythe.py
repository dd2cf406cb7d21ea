"""The Brown-Forsythe test of equal variances in groups."""

from __future__ import annotations

import pandas as pd

from linmod._design import columns
from linmod._diagnostics.auxiliary import (
    fitted_with_ties,
    testable_residuals,
)
from linmod._diagnostics.breusch_pagan import constant_variance_null
from linmod._errors import LinmodError
from linmod._models.hypothesis import HypothesisTest
from linmod._models.linear import LinearFit
from linmod._types import Column, Integers


def brown_forsythe(fit: LinearFit, *, by: Column | None = None) -> HypothesisTest:
    """Compare the spread of the residuals between groups: a one-way F test on |e − group median|.

    `by` is a column name or values, by default the fitted values. Categories are the groups.
    Numbers are split into those above their median and the rest; if none is above, into those
    below it and the rest. With two groups F is the square of the t that some books report.
    It does not need normal errors.

    >>> test = lm.brown_forsythe(lm.ols("dist ~ speed", lm.datasets.load("cars")), by="speed")
    >>> test.df
    (1, 48)
    """
    e = pd.Series(testable_residuals(fit, "brown_forsythe"))
    values = pd.Series(fitted_with_ties(fit)) if by is None else fit._design.column(by, "by")
    groups = _groups(values)
    k = int(groups.max()) + 1
    if k < 2:
        source = "the fitted values are" if by is None else f"{values.name!r} is"
        raise LinmodError(f"brown_forsythe needs two or more groups, but {source} constant.")
    spread = (e - e.groupby(groups).transform("median")).abs()
    means = spread.groupby(groups).transform("mean")
    between, within = ((means - spread.mean()) ** 2).sum(), ((spread - means) ** 2).sum()
    if within < 1e-20 * fit.n:
        raise LinmodError(
            "The absolute deviations do not vary within any group, so F is undefined. "
            "That always happens when no group has more than two rows."
        )
    F = (between / (k - 1)) / (within / (fit.n - k))
    return HypothesisTest._f(
        "Brown-Forsythe test", constant_variance_null(fit), F, k - 1, fit.n - k
    )


def _groups(values: pd.Series) -> Integers:
    values = columns.as_variable(values) if values.dtype.kind != "M" else values
    if not columns.is_categorical(values):
        # Ranks split exactly as the median does, and work for dates and infinities too.
        ranks = values.rank(method="dense")
        above = ranks > ranks.median()
        values = above if above.any() else ranks < ranks.median()
    return pd.factorize(values)[0]
