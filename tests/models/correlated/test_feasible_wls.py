import numpy as np
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose

import linmod as lm

CARS = lm.datasets.load("cars")


@pytest.mark.parametrize("model", ["dist ~ speed", "dist ~ 0 + speed"])
@pytest.mark.parametrize("variance", [None, "np.log(speed)"])
def test_feasible_wls_is_its_three_regressions(model, variance):
    data = CARS.assign(log_square=np.log(smf.ols(model, CARS).fit().resid ** 2))
    spread = smf.ols(f"log_square ~ {variance or 'speed'}", data).fit()
    peer = smf.wls(model, CARS, weights=np.exp(-spread.fittedvalues)).fit()
    fit = lm.feasible_wls(model, CARS, variance=variance)
    assert_allclose([fit.coef, fit.se], [peer.params, peer.bse], rtol=1e-9)
    assert_allclose(fit.variance_coef, spread.params, rtol=1e-9)
    assert_allclose(fit.weights, peer.model.weights, rtol=1e-9)
    new = CARS.tail(3)
    expected = peer.get_prediction(new, weights=np.exp(-spread.predict(new))).conf_int(obs=True)
    assert_allclose(fit.predict(new, interval="prediction")[["lower", "upper"]], expected)


def test_a_zero_residual_stays_out_of_the_variance_model():
    with pytest.warns(lm.LinmodWarning, match="residual is zero in row 7"):
        fit = lm.feasible_wls("dist ~ speed + alone", CARS.assign(alone=CARS.index == 7))
    assert_allclose(fit.coef[:2], lm.feasible_wls("dist ~ speed", CARS.drop(7)).coef)


def test_an_exact_fit_has_no_variance_to_model():
    with pytest.warns(lm.LinmodWarning, match="no variance to model"):
        fit = lm.feasible_wls(CARS["speed"], 1 + 2 * CARS["speed"])
    assert_allclose(fit.coef, [1, 2])


def test_the_variance_model_is_text():
    with pytest.raises(lm.LinmodError, match="variance= must be terms"):
        lm.feasible_wls("dist ~ speed", CARS, variance=CARS["speed"])
