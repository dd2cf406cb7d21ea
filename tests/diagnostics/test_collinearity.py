import numpy as np
import pytest

import linmod as lm


@pytest.mark.parametrize("center", [False, True])
def test_belsleys_table_from_eigenvalues(center):
    data = lm.datasets.load("cement")
    w = np.arange(1.0, 14)
    fit = lm.wls("y ~ .", data, weights=w)
    X = fit.X.to_numpy()
    X = (X[:, 1:] - np.average(X[:, 1:], axis=0, weights=w) if center else X) * w[:, None] ** 0.5
    X = X / np.linalg.norm(X, axis=0)
    values, vectors = np.linalg.eigh(X.T @ X)
    shares = (vectors**2 / values).T[::-1] / np.diag(np.linalg.inv(X.T @ X))
    expected = np.column_stack([np.sqrt(values[-1] / values[::-1]), shares])
    np.testing.assert_allclose(lm.collinearity(fit, center=center), expected, rtol=1e-7)
