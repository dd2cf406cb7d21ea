import numpy as np
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose

import linmod as lm

CARS, TEETH = lm.datasets.load("cars"), lm.datasets.load("tooth_growth")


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


def test_replicate_weights_are_inverse_sample_variances():
    data = TEETH.assign(len=TEETH["len"].mask(TEETH.index == 4)).set_axis([0, 1] * 30)
    expected = 1 / data.groupby(["supp", "dose"])["len"].transform("var")
    weights = lm.replicate_weights("len ~ supp + log(dose)", data)
    assert_allclose(weights, np.where(data["len"].isna(), np.nan, expected))
    assert lm.wls("len ~ supp + log(dose)", data, weights=weights).n == 59


def test_near_neighbours_are_pooled_by_their_residuals():
    groups = CARS["speed"] // 10
    expected = 1 / smf.ols("dist ~ speed", CARS).fit().resid.groupby(groups).transform("var")
    assert_allclose(lm.replicate_weights("dist ~ speed", CARS, groups=groups), expected)


def test_replicates_must_exist_and_vary():
    with pytest.raises(lm.LinmodError, match="no replicate of rows 4, 5"):
        lm.replicate_weights("dist ~ speed", CARS)
    with pytest.raises(lm.LinmodError, match="rows 0, 1 do not vary"):
        lm.replicate_weights([1, 1, 2, 2, 3, 3], [0.1, 0.1, 1, 2, 4, 7])
