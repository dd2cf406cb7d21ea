"""The Breusch-Pagan test of constant variance."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from linmod._design import columns
from linmod._design.encoding import encode_columns
from linmod._diagnostics.auxiliary import (
    centred_basis,
    explained,
    testable_residuals,
)
from linmod._errors import LinmodError
from linmod._models.hypothesis import HypothesisTest
from linmod._models.linear import LinearFit
from linmod._types import Column, Floats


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
    return regress_squares(name, fit, e, Q, studentize)


def constant_variance_null(fit: LinearFit) -> str:
    shape = "constant" if fit._design.weights is None else "proportional to 1/weight"
    return f"the error variance is {shape}"


def regress_squares(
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
    # n·R² = ESS/(TSS/n), in the regression of e² on the columns
    return HypothesisTest._chi2(
        name, constant_variance_null(fit), explained(Q, excess) / variance, df
    )


def _variance_predictors(fit: LinearFit, by: Column | Sequence[str]) -> Floats:
    are_names = isinstance(by, list | tuple) and by and all(isinstance(b, str) for b in by)
    given: list[Column] = list(by) if are_names else [by]  # type: ignore[arg-type]
    variables = [columns.as_variable(fit._design.column(one, "by")) for one in given]
    frame = pd.DataFrame({str(v.name): v.array for v in variables}, fit._design.index)
    return encode_columns(frame, intercept=True)[0]
