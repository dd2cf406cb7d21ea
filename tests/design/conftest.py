import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose


@pytest.fixture
def d():
    """A small panel, with a column of each kind."""
    rng, n = np.random.default_rng(3), 48
    data = pd.DataFrame({"x": rng.uniform(1, 10, n), "z": rng.normal(size=n)})
    data["g"], data["b"] = rng.permutation(list("pqr") * 16), rng.random(n) > 0.5
    data["unit"], data["year"] = np.repeat(list("ABCDEF"), 8), np.tile(np.arange(2001, 2009), 6)
    data["y"] = 9 + 2 * data["x"] + data["z"] + 3 * data["b"] + rng.normal(size=n)
    return data


@pytest.fixture
def assert_fits():
    """Assert that a fit is the regression of y on a constant and these columns, by NumPy."""

    def check(fit, y, *columns):
        table = np.column_stack([y, np.ones(len(y)), *columns]).astype(float)
        table = table[~np.isnan(table).any(axis=1)]
        X = table[:, 1:]
        assert_allclose(fit.fitted, X @ np.linalg.lstsq(X, table[:, 0])[0], atol=1e-8)

    return check
