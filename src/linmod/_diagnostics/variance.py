"""Tests that the errors have a constant variance."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from linmod._design import columns
from linmod._design.encoding import encode_columns
from linmod._diagnostics.auxiliary import (
    added_basis,
    centred_basis,
    explained,
    fitted_with_ties,
    testable_residuals,
)
from linmod._errors import LinmodError
from linmod._models.hypothesis import HypothesisTest
from linmod._models.linear import LinearFit
from linmod._types import Column, Floats, Integers


def breusch_pagan(
    fit: LinearFit, *, by: Column | Sequence[str] | None = None, studentize: bool = True
) -> HypothesisTest:
    """Test for a variance that changes with the predictors: n·R² from regressing e² on them.

    The statistic is χ² in large samples, with a degree of freedom for each predictor. This is
    Koenker's form, the default of R's `bptest`. `studentize=False` gives the original, half the
    explained sum of squares of e²/(RSS/n), which is valid only for normal errors.

    `by` replaces the predictors: a column name, a list of names, or values such as `fit.fitted`.
    Unlike `bptest`, the auxiliary regression always has an intercept, and a weighted fit is
    judged by √w·e, so the test asks whether the weights were right.

    >>> test = lm.breusch_pagan(lm.ols("dist ~ speed", lm.datasets.load("cars")))
    >>> round(test.statistic, 3), test.df, round(test.p, 3)
    (3.215, 1, 0.073)
    """
    e = testable_residuals(fit, "breusch_pagan")
    Q = centred_basis(fit._design.X if by is None else _variance_predictors(fit, by))
    name = "Studentized Breusch-Pagan test" if studentize else "Breusch-Pagan test"
    return _regress_squares(name, fit, e, Q, studentize)


def white(fit: LinearFit) -> HypothesisTest:
    """White's test: n·R² from regressing e² on the predictors, their squares and their products.

    The statistic is χ² in large samples. Redundant columns, such as the square of an indicator,
    add no degree of freedom. A wrong mean function can also make it reject.

    >>> test = lm.white(lm.ols("dist ~ speed", lm.datasets.load("cars")))
    >>> round(test.statistic, 3), test.df
    (3.216, 2)
    """
    e = testable_residuals(fit, "white")
    Q = centred_basis(fit._design.X)
    if Q.size:
        # Products of a basis span the same space as products of the columns, in any units.
        j, k = np.triu_indices(Q.shape[1])
        linear = np.column_stack([np.full(fit.n, fit.n**-0.5), Q])
        Q = np.column_stack([Q, added_basis(linear, Q[:, j] * Q[:, k])])
    return _regress_squares("White's test", fit, e, Q, studentize=True)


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
    return HypothesisTest._f("Brown-Forsythe test", _null(fit), F, k - 1, fit.n - k)


def _null(fit: LinearFit) -> str:
    shape = "constant" if fit._design.weights is None else "proportional to 1/weight"
    return f"the error variance is {shape}"


def _regress_squares(
    name: str, fit: LinearFit, e: Floats, Q: Floats, studentize: bool
) -> HypothesisTest:
    """The score test of e², whose mean is 1, against the centred orthonormal columns Q."""
    df, excess = Q.shape[1], e**2 - 1
    if df == 0:
        raise LinmodError(f"{name} needs a predictor that is not constant.")
    if df >= fit.n - 1:
        raise LinmodError(
            f"{name} needs more rows: its auxiliary regression fits any {fit.n} values exactly."
        )
    variance = np.mean(excess**2) if studentize else 2.0
    if variance < 1e-20:
        raise LinmodError(f"{name} is undefined, because all residuals have the same size.")
    return HypothesisTest._chi2(name, _null(fit), explained(Q, excess) / variance, df)


def _variance_predictors(fit: LinearFit, by: Column | Sequence[str]) -> Floats:
    are_names = isinstance(by, list | tuple) and by and all(isinstance(b, str) for b in by)
    given: list[Column] = list(by) if are_names else [by]  # type: ignore[arg-type]
    variables = [columns.as_variable(fit._design.column(one, "by")) for one in given]
    frame = pd.DataFrame({str(v.name): v.array for v in variables}, fit._design.index)
    return encode_columns(frame, intercept=True)[0]


def _groups(values: pd.Series) -> Integers:
    values = columns.as_variable(values) if values.dtype.kind != "M" else values
    if not columns.is_categorical(values):
        # Ranks split exactly as the median does, and work for dates and infinities too.
        ranks = values.rank(method="dense")
        above = ranks > ranks.median()
        values = above if above.any() else ranks < ranks.median()
    return pd.factorize(values)[0]
