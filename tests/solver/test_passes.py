import numpy as np
import pytest
from numpy.testing import assert_allclose

from linmod._solver import passes


@pytest.mark.parametrize("narrow", [0, 32], ids=["symmetric product", "general product"])
@pytest.mark.parametrize("order", ["C", "F"])
def test_each_processors_route_gives_the_plain_products(monkeypatch, narrow, order):
    monkeypatch.setattr(passes, "_NARROW", narrow)
    rng = np.random.default_rng(0)
    X = np.asarray(rng.uniform(1, 2, (20_001, 20)), order=order)
    y, w = rng.uniform(1, 2, (2, len(X)))
    full = np.column_stack([np.ones(len(X)), X])

    gram, cross = passes.normal_equations(X, y, ones=True)
    assert_allclose(gram, full.T @ full, rtol=1e-12)
    assert_allclose(cross, y @ full, rtol=1e-12)
    assert_allclose(passes.gram(X, np.sqrt(w)), X.T @ (w[:, None] * X), rtol=1e-12)
