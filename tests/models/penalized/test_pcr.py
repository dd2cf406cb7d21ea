import numpy as np
import pytest
from numpy.testing import assert_allclose
from sklearn import linear_model
from sklearn.decomposition import PCA
from sklearn.model_selection import PredefinedSplit, cross_val_predict
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import linmod as lm


@pytest.mark.parametrize("shape", [(40, 6), (12, 30)])
def test_component_regression_agrees_with_scikit_learn(sample, shape):
    (X, y), folds = sample(*shape), np.arange(shape[0]) % 4
    model = make_pipeline(StandardScaler(), PCA(3), linear_model.LinearRegression()).fit(X, y)
    fit = lm.pcr(X, y, components=3)
    assert_allclose(fit.predict(X + 1), model.predict(X + 1))
    assert_allclose(fit.explained_variance.iloc[:3], model[1].explained_variance_ratio_)
    errors = y - cross_val_predict(model, X, y, cv=PredefinedSplit(folds))
    assert lm.pcr(X, y, folds=folds).cv["mspe"][3] == pytest.approx(np.mean(errors**2))
