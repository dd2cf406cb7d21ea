import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from sklearn import linear_model

import linmod as lm


@given(
    seed=st.integers(0, 10**6),
    n=st.integers(5, 30),
    p=st.integers(3, 30),
    l1_ratio=st.sampled_from([0.5, 1.0]),
    ties=st.booleans(),
)
def test_the_whole_path_meets_the_optimality_conditions(sample, seed, n, p, l1_ratio, ties):
    X, y = sample(n, p, seed)
    if ties:  # two-valued columns, one repeated, so that several reach the bound at once
        X, y = (np.median(X, axis=0) < X) * 1.0, y.round()
        X[:, -1] = X[:, 0]
    Z = (X - X.mean(axis=0)) / X.std(axis=0)
    path = lm.lasso_path(X, y, l1_ratio=l1_ratio, standardized=True)
    B, penalties = path.to_numpy(), path.index.to_numpy()[:, None]
    pull = (y - y.mean() - B @ Z.T) @ Z / n - penalties * (1 - l1_ratio) * B
    bound = np.broadcast_to(penalties * l1_ratio, B.shape)
    assert (np.abs(pull) <= bound + 1e-8).all()
    assert_allclose(pull[B != 0], (bound * np.sign(B))[B != 0], atol=1e-8)


def test_the_knots_are_those_of_least_angle_regression(sample):
    X, y = sample(40, 12)
    Z = (X - X.mean(axis=0)) / X.std(axis=0)
    knots, _, slopes = linear_model.lars_path(Z, y - y.mean(), method="lasso")
    path = lm.lasso_path(X, y, standardized=True)
    assert_allclose(path.index, knots, atol=1e-10)
    assert_allclose(path, slopes.T, atol=1e-9)
