import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import linmod as lm


@pytest.fixture(scope="session")
def sample():
    def sample(model, n=120):
        rng = np.random.default_rng(3)
        x, z = rng.integers(0, 40, n).astype(float), rng.normal(size=n)
        latent = (x - 20) / 15 + z / 2 + rng.logistic(size=n)
        y = {"logit": latent > 0, "probit": latent > 0, "tobit": latent.clip(0)}.get(
            model, np.digitize(latent, [-1, 1])
        )
        return pd.DataFrame({"y": 1.0 * y, "x": x, "z": z, "g": rng.choice(list("abc"), n)})

    return sample


@pytest.fixture(scope="session")
def fit():
    def fit(model, data, formula="y ~ x + z + g", **options):
        return getattr(lm, model)(formula, data, **options)

    return fit


@pytest.fixture(scope="session")
def assert_same():
    def assert_same(a, b, rtol=1e-8):
        assert_allclose(a.tidy(), b.tidy(), rtol=rtol)
        assert_allclose(a.glance(), b.glance(), rtol=rtol)

    return assert_same
