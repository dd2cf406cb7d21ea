import numpy as np
import pytest
from statsmodels.regression.linear_model import yule_walker

import linmod as lm

HARTNAGEL = lm.datasets.load("hartnagel")


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_yule_walker_agrees_with_statsmodels():
    phi, sigma = yule_walker(HARTNAGEL["tfr"].to_numpy(float), 3, method="mle")
    model = lm.yule_walker(HARTNAGEL["tfr"] + 10**9, order=3)
    np.testing.assert_allclose([*model.coef, model.sigma], [*phi, sigma], rtol=1e-7)
    assert "AR(3)" in repr(model)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: lm.yule_walker([2, 2, 2]), "constant"),
        (lambda: lm.yule_walker(HARTNAGEL), "single column"),
    ],
)
def test_errors_name_the_cause(call, message):
    with pytest.raises(lm.LinmodError, match=message):
        call()
