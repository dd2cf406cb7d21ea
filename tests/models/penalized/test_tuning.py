import numpy as np
import pytest
from numpy.testing import assert_allclose
from sklearn.model_selection import PredefinedSplit, cross_val_predict

import linmod as lm


@pytest.mark.parametrize("shape", [(40, 6), (20, 30), (400, 6)])
@pytest.mark.parametrize("l1_ratio", [0, 0.5, 1])
def test_cross_validation_scales_inside_each_fold(sample, peer, shape, l1_ratio):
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


@pytest.mark.parametrize("estimator", [lm.ridge, lm.lasso, lm.elastic_net, lm.pcr])
@pytest.mark.parametrize("n", [24, 200])
def test_whole_weights_are_repeated_rows(sample, estimator, n):
    (X, y), folds = sample(n, 5), np.arange(n) % 3
    w = np.random.default_rng(1).integers(0, 4, size=n)
    rows = np.repeat(np.arange(n), w)
    weighted = estimator(X, y, weights=w, folds=folds)
    repeated = estimator(X[rows], y[rows], folds=folds[rows])
    assert_allclose(weighted.cv, repeated.cv, rtol=1e-8)
    assert_allclose(weighted.coef, repeated.coef, atol=1e-9)
