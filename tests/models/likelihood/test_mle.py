import math

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

import linmod as lm

CARS = lm.datasets.load("cars")
X, Y = CARS.speed.to_numpy(float), CARS.dist.to_numpy(float)


def normal(x=X, y=Y):
    def loglik(theta):
        a, b, variance = theta
        return -(np.log(2 * np.pi * variance) + (y - a - b * x) ** 2 / variance) / 2

    return loglik


@pytest.mark.parametrize(
    ("x", "y"),
    [(X, Y), (X * 1e6, Y), (X / 1e6, Y), (X, Y * 1e6), (X, Y / 1e6), (X + 1e6, Y), (X, Y + 1e9)],
)
def test_the_normal_likelihood_gives_least_squares(x, y):
    fit, peer = lm.mle(normal(x, y), [0, 0, 1]), lm.ols(x, y)
    variance = peer.rss / 50
    assert_allclose(fit.coef, [*peer.coef, variance], rtol=1e-6)
    assert_allclose(fit.se, [*(peer.se * np.sqrt(48 / 50)), variance / 5], rtol=1e-4)
    assert_allclose(fit.with_cov("sandwich").se[:2], peer.with_cov("HC0").se, rtol=1e-4)
    assert_allclose([fit.loglik, fit.aic, fit.bic], [peer.loglik, peer.aic, peer.bic], rtol=1e-8)


@pytest.mark.slow
def test_logit_by_hand():
    women = lm.datasets.load("psid1976")
    small, peer = (lm.logit(f"participation ~ {t}", women) for t in ("age", "age + fincome + city"))
    signed = peer.X.mul(2 * peer.y - 1, axis=0)

    def loglik(beta):
        return special.log_expit(signed @ beta)

    fit = lm.mle(loglik, 0 * peer.coef)
    held = lm.mle(loglik, 0 * peer.coef, fixed={"fincome": 0, "city[T.yes]": 0})
    assert_allclose(held.tidy(), small.tidy(), rtol=1e-6)
    for kind, options in [("outer-product", {}), ("HC1", {}), ("cluster", {"groups": women.age})]:
        ours, theirs = fit.with_cov(kind, **options), peer.with_cov(kind, **options)
        assert_allclose(ours.tidy(), theirs.tidy(), rtol=1e-5)
    assert_allclose(
        fit.augment().iloc[:, 1:], peer.X.mul(peer.residuals, axis=0), rtol=1e-5, atol=1e-7
    )
    for method in ("wald", "lr", "score"):
        expected = pytest.approx(lm.compare(small, peer, method=method).statistic, rel=1e-6)
        assert lm.compare(held, fit, method=method).statistic == expected
        assert fit.test("fincome = 0, city[T.yes] = 0", method=method).statistic == expected


def test_gamma_against_scipy():
    fit = lm.mle(lambda p: stats.gamma.logpdf(Y, p.iloc[0], scale=p["s"]), {"a": 50, "s": 1e-3})
    assert_allclose(fit.coef, stats.gamma.fit(Y, floc=0)[::2], rtol=1e-7)


def test_a_total_is_enough_for_the_observed_information():
    fit = lm.mle(lambda p: 3 * math.log(p[0]) + 997 * math.log(1 - p[0]), 0.9)
    assert_allclose([*fit.coef, *fit.se], [0.003, math.sqrt(0.003 * 0.997 / 1000)], rtol=1e-6)
    assert np.isnan(fit.glance()["bic"].item())
    assert "theta1" in repr(fit)
    with pytest.raises(lm.LinmodError, match="not their sum"):
        fit.with_cov("sandwich")


def test_a_start_at_a_minimum_is_left():
    assert abs(lm.mle(lambda t: -((t[0] ** 2 - 9) ** 2), 0).coef.item()) == pytest.approx(3)


@pytest.mark.parametrize(
    ("loglik", "start"),
    [
        pytest.param(lambda t: (Y - t[0]) ** 2, [0], id="negative"),
        pytest.param(lambda t: -((Y - t[0] - t[1]) ** 2), [0, 0], id="only a sum is identified"),
        pytest.param(lambda t: -((Y - t[0] * t[1]) ** 2), [1, 2], id="only a product"),
        pytest.param(lambda t: -((Y - t[0]) ** 2), [0, 0], id="unused parameter"),
        pytest.param(lambda t: special.log_expit(X * t[0]), [0], id="separation"),
        pytest.param(lambda t: stats.uniform.logpdf(Y, 0, t[0]), [200], id="boundary"),
        pytest.param(lambda t: -abs(Y - t[0]), [0], id="kink"),
    ],
)
def test_no_regular_maximum_is_an_error(loglik, start):
    with pytest.raises(lm.LinmodError, match="did not converge"):
        lm.mle(loglik, start)


@pytest.mark.parametrize(
    ("loglik", "start", "options", "message"),
    [
        (normal(), [0, 0, -1], {}, "undefined at the start in rows 0, 1"),
        (normal(), [0, 0, np.nan], {}, "finite value"),
        (normal(), ["a"], {}, "one number a parameter"),
        (normal(), {"a": 0, "b": 0, "var": 1}, {"fixed": {"vr": 1}}, "Did you mean 'var'"),
        (normal(), [0, 0, 1], {"max_iter": 1}, "did not converge"),
        (lambda t: None, [0], {}, "must return one real number"),
        (pd.DataFrame(), [0], {}, "must be a function"),
    ],
)
def test_bad_input(loglik, start, options, message):
    with pytest.raises(lm.LinmodError, match=message):
        lm.mle(loglik, start, **options)


def test_comparisons_need_the_same_likelihood():
    y = Y.copy()
    fit = lm.mle(normal(y=y), [0, 0, 1])
    with pytest.raises(lm.LinmodError, match="not nested"):
        lm.compare(fit, lm.mle(normal(y=2 * Y), [0, 0, 1], fixed={"theta1": 0}))
    with pytest.raises(lm.LinmodError, match="no X, y or fitted"):
        _ = fit.fitted
    y[0] = 50
    with pytest.raises(lm.LinmodError, match="Did its data change"):
        fit.test("theta1 = 0", method="lr")


def test_a_position_in_named_parameters_is_told_the_names():
    told = pytest.raises(KeyError, match=r"names in `start`: \['mean'\]")
    # pandas 2 still takes a position, and warns.
    with pytest.warns(FutureWarning) if pd.__version__.startswith("2.") else told:
        lm.mle(lambda theta: -((Y - theta[0]) ** 2), {"mean": 1})
