import numpy as np
import pytest
from scipy import special, stats

import linmod as lm

TREES = lm.datasets.load("trees")
FIT = lm.ols("Volume ~ Girth + Height", TREES)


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
    ],
)
def test_errors_name_the_cause(call, message):
    with pytest.raises(lm.LinmodError, match=message):
        call()
