import numpy as np
import pytest
from scipy import optimize, special, stats

import linmod as lm

TREES, PRESTIGE = lm.datasets.load("trees"), lm.datasets.load("prestige")
FIT = lm.ols("Volume ~ Girth + Height", TREES)
LOG_FIT = lm.ols("log(Volume) ~ Girth", TREES)
WEIGHTED = lm.wls("log(Volume) ~ Girth", TREES, weights="Height")


def test_box_cox_of_a_sample_agrees_with_scipy():
    _, power, interval = stats.boxcox(TREES["Volume"], alpha=0.1)
    result = lm.box_cox(lm.ols("Volume ~ 1", TREES), level=0.9)
    np.testing.assert_allclose([result.power, *result.interval], [power, *interval], atol=1e-6)
    assert result.test(result.interval["lower"]).p == pytest.approx(0.1)
    assert "90% lower" in repr(result)


@pytest.mark.parametrize("options", [{}, {"weights": "Height"}, {"intercept": False}])
def test_the_profile_is_the_refit_likelihood_plus_the_jacobian(options):
    result = lm.box_cox(lm.ols("Volume ~ Girth + Height", TREES, **options))
    for power, loglik in result.profile([-1, 0, 1e-12, 0.5, 2]).items():
        data = TREES.assign(Volume=special.boxcox(TREES["Volume"], power))
        direct = lm.ols("Volume ~ Girth + Height", data, **options)
        assert loglik == pytest.approx(direct.loglik + (power - 1) * np.log(TREES["Volume"]).sum())
        np.testing.assert_allclose(result.refit(power).tidy(), direct.tidy())
    assert result.profile().idxmax() == pytest.approx(result.power)


@pytest.mark.parametrize(("scale", "root"), [(1e12, 1), (1e-12, 1), (1, 50), (1, -0.02)])
def test_box_cox_follows_units_and_powers_of_the_response(scale, root):
    data = TREES.assign(Volume=scale * TREES["Volume"] ** (1 / root))
    power = lm.box_cox(lm.ols("Volume ~ Girth + Height", data)).power
    assert power == pytest.approx(root * lm.box_cox(FIT).power, rel=1e-5)


def test_exact_powers_are_recovered():
    x, z = np.arange(1.0, 21), np.resize([2.0, 7, 3], 20)
    assert lm.box_cox(lm.ols(x, x**2)).power == pytest.approx(0.5, abs=1e-6)
    result = lm.box_tidwell(np.c_[x, z], 1 + 3 * np.log(x) - 4 / z)
    np.testing.assert_allclose(result.powers, [0, -1], atol=1e-7)


def test_weighted_box_tidwell_is_nonlinear_least_squares():
    def curve(x, a, b, power):
        return a + b * x**power

    data = lm.datasets.load("cars")
    best, cov = optimize.curve_fit(
        curve, data["speed"], data["dist"], [0, 1, 1.5], sigma=data["speed"], xtol=1e-13, ftol=1e-13
    )
    for unit in (1, 1e9):
        scaled = data.assign(speed=unit * data["speed"])
        result = lm.box_tidwell("dist ~ speed", scaled, weights=1 / data["speed"] ** 2)
        assert result.powers["speed"] == pytest.approx(best[2], rel=1e-5)
        assert result.se["speed"] == pytest.approx(cov[2, 2] ** 0.5, rel=1e-4)


def test_box_tidwell_leaves_categories_alone():
    result = lm.box_tidwell("prestige ~ type + income + I(women > 50)", PRESTIGE)
    assert list(result.powers.index) == ["income"]


def test_box_tidwell_says_when_no_power_is_best():
    y = np.r_[0.1, 0, 0.1, 0, 0.1, 0, -0.1, 9]
    with pytest.warns(lm.LinmodWarning, match="did not converge"):
        assert "did not converge" in repr(lm.box_tidwell(np.arange(1, 9), y))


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


def test_a_refit_that_loses_its_digits_warns():
    result = lm.box_cox(lm.ols("I(Volume * 1e9) ~ Girth", TREES))
    with pytest.warns(lm.LinmodWarning, match="Rounding has flattened"):
        result.refit(-1)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: lm.box_cox(lm.ols([1, 2, 3, 4], [1, 0, 3, 5])), "zero or negative in row 1"),
        (lambda: lm.box_cox(lm.ols([1, 2, 3], [1, 4, 3])), "at least 2 residual degrees"),
        (lambda: lm.box_cox(lm.ols([1, 2, 3, 4], [2] * 4, intercept=False)), "is constant"),
        (lambda: lm.box_cox(FIT, level=95), "level= must lie"),
        (lambda: lm.box_cox(FIT).test("log"), "finite number"),
        (lambda: lm.box_tidwell(FIT, TREES), "not a fit"),
        (lambda: lm.box_tidwell("prestige ~ women", PRESTIGE), "'women' is zero or negative in"),
        (lambda: lm.box_tidwell("prestige ~ type", PRESTIGE), "needs a numeric predictor"),
        (lambda: lm.box_tidwell("prestige ~ type", PRESTIGE, terms="type"), "has no power"),
        (lambda: lm.box_tidwell("Volume ~ Girth", TREES, terms="girth"), "Did you mean"),
        (lambda: lm.box_tidwell("Volume ~ 0 + Girth", TREES), "with an intercept"),
        (lambda: lm.box_tidwell("Volume ~ Girth", TREES[:3]), "more than 3 rows"),
        (
            lambda: lm.box_tidwell("Volume ~ Girth + I(Girth * log(Girth))", TREES, terms="Girth"),
            "cannot determine a power of 'Girth'",
        ),
        (lambda: lm.retransform(FIT), "Cannot tell how the response 'Volume'"),
        (lambda: lm.retransform(LOG_FIT, power=1), "contradicts"),
        (lambda: lm.retransform(WEIGHTED, TREES), "needs weights="),
    ],
)
def test_errors_name_the_cause(call, message):
    with pytest.raises(lm.LinmodError, match=message):
        call()
