import numpy as np
import pytest
from numpy.testing import assert_allclose

import linmod as lm


@pytest.mark.parametrize("shape", [(60, 8), (20, 50)])
@pytest.mark.parametrize("l1_ratio", [0, 0.3, 1])
@pytest.mark.parametrize("penalty", [0.02, 0.5])
def test_agrees_with_scikit_learn(sample, peer, shape, l1_ratio, penalty):
    X, y = sample(*shape)
    fit, model = (
        lm.elastic_net(X, y, penalty=penalty, l1_ratio=l1_ratio),
        peer(penalty, l1_ratio, len(y)),
    )
    model.fit(X, y)
    assert_allclose(fit.coef.iloc[1:] * X.std(axis=0), model[-1].coef_, atol=1e-8)
    assert_allclose(fit.predict(X + 1), model.predict(X + 1), atol=1e-7)
    assert (fit.coef.iloc[1:] == 0).tolist() == (model[-1].coef_ == 0).tolist()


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
def test_a_bad_option_is_named(sample, options, cause):
    with pytest.raises(lm.LinmodError, match=cause):
        lm.elastic_net(*sample(30, 5), **options)
