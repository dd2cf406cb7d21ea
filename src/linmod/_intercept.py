"""Finding the intercept among the columns of a matrix."""

from __future__ import annotations

import numpy as np

from linmod._types import Floats


def constant_column(X: Floats) -> int | None:
    """The position of the first column that holds one non-zero value throughout."""
    head = X[:64]
    candidates = np.flatnonzero((head == head[:1]).all(axis=0) & head.any(axis=0))
    return next((int(j) for j in candidates if (X[:, j] == X[0, j]).all()), None)
