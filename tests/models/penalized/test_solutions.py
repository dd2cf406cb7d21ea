"""Penalized fits against scikit-learn, and against their own optimality conditions."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from sklearn import linear_model
from sklearn.decomposition import PCA
from sklearn.model_selection import PredefinedSplit, cross_val_predict
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import linmod as lm


def sample(n, p, seed=0):
    rng = np.random.default_rng(seed)
    Z = rng.normal(size=(n, p)) + rng.normal(size=(n, 1))
    return Z * rng.lognormal(size=p) + 5, Z[:, :3] @ [3, -2, 1] + rng.normal(size=n)


def peer(penalty, l1_ratio, n):
    if l1_ratio == 0:
        return make_pipeline(StandardScaler(), linear_model.Ridge(n * penalty))
    net = linear_model.ElasticNet(penalty, l1_ratio=l1_ratio, tol=1e-13, max_iter=10**6)
    return make_pipeline(StandardScaler(), net)


@pytest.mark.parametrize("shape", [(60, 8), (20, 50)])
@pytest.mark.parametrize("l1_ratio", [0, 0.3, 1])
@pytest.mark.parametrize("penalty", [0.02, 0.5])
def test_agrees_with_scikit_learn(shape, l1_ratio, penalty):
    X, y = sample(*shape)
    fit, model = (
        lm.elastic_net(X, y, penalty=penalty, l1_ratio=l1_ratio),
        peer(penalty, l1_ratio, len(y)),
    )
    model.fit(X, y)
    assert_allclose(fit.coef.iloc[1:] * X.std(axis=0), model[-1].coef_, atol=1e-8)
    assert_allclose(fit.predict(X + 1), model.predict(X + 1), atol=1e-7)
    assert (fit.coef.iloc[1:] == 0).tolist() == (model[-1].coef_ == 0).tolist()


@given(
    seed=st.integers(0, 10**6),
    n=st.integers(5, 30),
    p=st.integers(3, 30),
    l1_ratio=st.sampled_from([0.5, 1.0]),
    ties=st.booleans(),
)
def test_the_whole_path_meets_the_optimality_conditions(seed, n, p, l1_ratio, ties):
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


def test_the_knots_are_those_of_least_angle_regression():
    X, y = sample(40, 12)
    Z = (X - X.mean(axis=0)) / X.std(axis=0)
    knots, _, slopes = linear_model.lars_path(Z, y - y.mean(), method="lasso")
    path = lm.lasso_path(X, y, standardized=True)
    assert_allclose(path.index, knots, atol=1e-10)
    assert_allclose(path, slopes.T, atol=1e-9)


@pytest.mark.parametrize("shape", [(40, 6), (20, 30), (400, 6)])
@pytest.mark.parametrize("l1_ratio", [0, 0.5, 1])
def test_cross_validation_scales_inside_each_fold(shape, l1_ratio):
    (X, y), n = sample(*shape), shape[0]
    folds, penalties = np.arange(n) % 4, [1, 0.3, 0.05]
    fit = lm.elastic_net(X, y, penalty=penalties, l1_ratio=l1_ratio, folds=folds, rule="1se")
    split = PredefinedSplit(folds)
    predicted = [cross_val_predict(peer(k, l1_ratio, 0.75 * n), X, y, cv=split) for k in penalties]
    by_fold = ((y - predicted) ** 2).reshape(3, -1, 4).mean(axis=1)
    mean, se = by_fold.mean(axis=1), by_fold.std(axis=1, ddof=1) / 2
    assert_allclose(fit.cv, np.column_stack([mean, se]), rtol=1e-7)
    assert fit.penalty == max(np.compress(mean <= mean.min() + se[mean.argmin()], penalties))
    assert lm.cross_validate(fit, folds=folds).mspe == pytest.approx(fit.cv["mspe"][fit.penalty])


def test_gcv_and_degrees_of_freedom_follow_the_hat_matrix():
    X, y = sample(30, 5)
    Z, fit = (X - X.mean(axis=0)) / X.std(axis=0), lm.ridge(X, y, rule="gcv")

    def by_definition(penalty):
        H = 1 / 30 + Z @ np.linalg.solve(Z.T @ Z + 30 * penalty * np.eye(5), Z.T)
        return np.trace(H), np.mean((y - H @ y) ** 2) / (1 - np.trace(H) / 30) ** 2

    assert_allclose([fit.effective_df, fit.gcv], by_definition(fit.penalty))
    assert fit.gcv == pytest.approx(min(by_definition(k)[1] for k in fit.cv.index))
    assert_allclose(lm.ridge_path(X, y).loc[fit.penalty], fit.coef)


@pytest.mark.parametrize("shape", [(40, 6), (12, 30)])
def test_component_regression_agrees_with_scikit_learn(shape):
    (X, y), folds = sample(*shape), np.arange(shape[0]) % 4
    model = make_pipeline(StandardScaler(), PCA(3), linear_model.LinearRegression()).fit(X, y)
    fit = lm.pcr(X, y, components=3)
    assert_allclose(fit.predict(X + 1), model.predict(X + 1))
    assert_allclose(fit.explained_variance.iloc[:3], model[1].explained_variance_ratio_)
    errors = y - cross_val_predict(model, X, y, cv=PredefinedSplit(folds))
    assert lm.pcr(X, y, folds=folds).cv["mspe"][3] == pytest.approx(np.mean(errors**2))


@pytest.mark.parametrize("estimator", [lm.ridge, lm.lasso, lm.elastic_net, lm.pcr])
@pytest.mark.parametrize("n", [24, 200])
def test_whole_weights_are_repeated_rows(estimator, n):
    (X, y), folds = sample(n, 5), np.arange(n) % 3
    w = np.random.default_rng(1).integers(0, 4, size=n)
    rows = np.repeat(np.arange(n), w)
    weighted = estimator(X, y, weights=w, folds=folds)
    repeated = estimator(X[rows], y[rows], folds=folds[rows])
    assert_allclose(weighted.cv, repeated.cv, rtol=1e-8)
    assert_allclose(weighted.coef, repeated.coef, atol=1e-9)


def test_no_penalty_is_least_squares():
    X, y = sample(30, 5)
    for estimator in (lm.ridge, lm.lasso):
        assert_allclose(estimator(X, y, penalty=0).coef, lm.ols(X, y).coef)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"penalty": -1}, "at least 0"),
        ({"penalty": "auto"}, "penalty= must be a finite number"),
        ({"l1_ratio": 2}, "from 0 .ridge. to 1"),
        ({"folds": 31}, "from 2 to 30"),
        ({"folds": np.zeros(30)}, "same fold"),
        ({"rule": "gcv"}, "rule= must be one of"),
    ],
)
def test_a_bad_option_is_named(options, cause):
    with pytest.raises(lm.LinmodError, match=cause):
        lm.elastic_net(*sample(30, 5), **options)
