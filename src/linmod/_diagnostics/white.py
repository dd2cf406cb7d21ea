"""White's test of constant variance."""

from __future__ import annotations

import numpy as np

from linmod._diagnostics.auxiliary import (
    added_basis,
    centred_basis,
    testable_residuals,
)
from linmod._diagnostics.breusch_pagan import regress_squares
from linmod._models.hypothesis import HypothesisTest
from linmod._models.linear import LinearFit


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
    return regress_squares("White's test", fit, e, Q, studentize=True)  # n·R² of e² on Q
