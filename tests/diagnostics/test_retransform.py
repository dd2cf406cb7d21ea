import numpy as np
import pytest

import linmod as lm

TREES = lm.datasets.load("trees")
FIT = lm.ols("Volume ~ Girth + Height", TREES)
LOG_FIT = lm.ols("log(Volume) ~ Girth", TREES)
WEIGHTED = lm.wls("log(Volume) ~ Girth", TREES, weights="Height")


@pytest.mark.parametrize("response", ["log(Volume)", "np.log10(Volume)", "log2(Volume)", "z"])
def test_retransforming_a_logarithm(response):
    fit = lm.ols(f"{response} ~ Girth", TREES.assign(z=np.log(TREES["Volume"])))
    factors = [1, np.exp(LOG_FIT.sigma**2 / 2), np.exp(LOG_FIT.residuals).mean()]
    expected = np.outer(np.exp(LOG_FIT.fitted), factors)
    np.testing.assert_allclose(lm.retransform(fit, power=0 if response == "z" else None), expected)


def test_retransforming_log1p():
    shifted = lm.retransform(lm.ols("log1p(Volume - 1) ~ Girth", TREES))
    np.testing.assert_allclose(shifted, lm.retransform(LOG_FIT) - 1)


def test_retransforming_a_root_adds_the_variance():
    fit = lm.ols("sqrt(Volume) ~ Girth + Height", TREES)
    expected = np.add.outer(fit.fitted.to_numpy() ** 2, [0, fit.sigma**2, fit.rss / fit.n])
    np.testing.assert_allclose(lm.retransform(fit), expected)
    np.testing.assert_allclose(lm.retransform(lm.box_cox(FIT).refit(0.5).with_cov("HC3")), expected)


def test_retransforming_with_weights_and_missing_rows():
    new = {"Girth": [12, None], "Height": [3, 80]}
    z, e = WEIGHTED.predict(new)[0], WEIGHTED.residuals * np.sqrt(TREES["Height"])
    expected = [np.exp(z), np.exp(z + WEIGHTED.sigma**2 / 6), np.exp(z + e / 3**0.5).mean()]
    got = lm.retransform(WEIGHTED, new, weights="Height")
    np.testing.assert_allclose(got, [expected, [np.nan] * 3])


def test_predictions_outside_the_range_of_a_power():
    assert lm.retransform(lm.box_cox(FIT).refit(), {"Girth": -99, "Height": 0}).eq(0).all(axis=None)
    with pytest.warns(lm.LinmodWarning, match="not finite in row 0"):
        table = lm.retransform(lm.box_cox(FIT).refit(-1), {"Girth": 99, "Height": 99})
    assert table.isna().all(axis=None)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: lm.retransform(FIT), "Cannot tell how the response 'Volume'"),
        (lambda: lm.retransform(LOG_FIT, power=1), "contradicts"),
        (lambda: lm.retransform(WEIGHTED, TREES), "needs weights="),
    ],
)
def test_errors_name_the_cause(call, message):
    with pytest.raises(lm.LinmodError, match=message):
        call()
