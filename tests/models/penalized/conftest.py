import numpy as np
import pytest
from sklearn import linear_model
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler


@pytest.fixture(scope="session")
def sample():
    def sample(n, p, seed=0):
        rng = np.random.default_rng(seed)
        Z = rng.normal(size=(n, p)) + rng.normal(size=(n, 1))
        return Z * rng.lognormal(size=p) + 5, Z[:, :3] @ [3, -2, 1] + rng.normal(size=n)

    return sample


@pytest.fixture(scope="session")
def peer():
    def peer(penalty, l1_ratio, n):
        if l1_ratio == 0:
            return make_pipeline(StandardScaler(), linear_model.Ridge(n * penalty))
        net = linear_model.ElasticNet(penalty, l1_ratio=l1_ratio, tol=1e-13, max_iter=10**6)
        return make_pipeline(StandardScaler(), net)

    return peer
