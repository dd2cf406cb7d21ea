import numpy as np
import pytest

import linmod as lm

LONGLEY = lm.datasets.load("longley")
FIT = lm.ols("Employed ~ .", LONGLEY)


def test_vif_is_the_inverse_correlation_diagonal():
    expected = np.diag(np.linalg.inv(LONGLEY[FIT.terms].corr()))
    np.testing.assert_allclose(lm.vif(FIT)["vif"], expected, rtol=1e-9)
    np.testing.assert_allclose(lm.vif(FIT)["se_factor"] ** 2, expected, rtol=1e-9)


def test_generalized_vif_ignores_the_coding():
    data = lm.datasets.load("duncan")
    treatment = lm.vif(lm.ols("prestige ~ income + type", data))
    np.testing.assert_allclose(
        lm.vif(lm.ols("prestige ~ income + C(type, contr.sum)", data)), treatment
    )


def test_one_predictor_is_not_inflated():
    assert lm.vif(lm.ols("Employed ~ GNP", LONGLEY)).loc["GNP", "vif"] == pytest.approx(1)


def test_models_without_an_intercept_or_a_predictor():
    origin = lm.ols("Employed ~ 0 + GNP + Year", LONGLEY)
    with pytest.warns(lm.LinmodWarning, match="uncentred"):
        factors = lm.vif(origin)["vif"]
    np.testing.assert_allclose(factors, 1 / (1 - lm.ols("GNP ~ 0 + Year", LONGLEY).r2))
    with pytest.raises(lm.LinmodError, match="needs a model with an intercept"):
        lm.collinearity(origin, center=True)
    with pytest.raises(lm.LinmodError, match="at least one predictor"):
        lm.vif(lm.ols("Employed ~ 1", LONGLEY))
