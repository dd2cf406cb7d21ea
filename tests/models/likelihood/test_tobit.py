import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, special, stats

import linmod as lm

WOMEN = lm.datasets.load("psid1976").assign(
    works=lambda d: 1 * (d.hours > 0), grade=lambda d: np.digitize(d.hours, [1, 1000, 1800])
)


@pytest.mark.parametrize(("unit", "origin"), [(1e6, 0), (1e-6, 0), (1, 1e9), (-1, 0)])
def test_tobit_response_units(sample, fit, unit, origin):
    data = sample("tobit").round(1)
    limits = {"left": origin} if unit > 0 else {"left": None, "right": 0}
    plain, other = fit("tobit", data), fit("tobit", data.assign(y=data.y * unit + origin), **limits)
    assert_allclose(other.coef[1:], unit * plain.coef[1:], rtol=1e-5)
    assert other.sigma == pytest.approx(abs(unit) * plain.sigma, rel=1e-6)


def test_a_single_precision_limit_is_recognized(sample, fit, assert_same):
    data = sample("tobit").assign(y=lambda d: d.y + 0.1)
    assert_same(
        fit("tobit", data.astype({"y": "float32"}), left=0.1), fit("tobit", data, left=0.1), 1e-4
    )


def test_tobit_against_its_likelihood_written_out():
    X, y = np.column_stack([np.ones(len(WOMEN)), WOMEN.education]), WOMEN.hours.to_numpy()

    def loglik(theta):
        mean, sigma = X @ theta[:2], theta[2]
        return np.where(y > 0, stats.norm.logpdf(y, mean, sigma), special.log_ndtr(-mean / sigma))

    def effects(theta):
        b, z = theta.iloc[1], X @ theta[:2].to_numpy() / theta.iloc[2]
        return [b * special.ndtr(z).mean(), b / theta.iloc[2] * stats.norm.pdf(z).mean(), b]

    peer, fit = lm.mle(loglik, [0, 0, 1]), lm.tobit("hours ~ education", WOMEN)
    for kind in ("observed", "outer-product", "sandwich"):
        scales = ("response", "uncensored", "latent")
        ours = [fit.with_cov(kind).partial_effects(scale=scale).iloc[0, :2] for scale in scales]
        assert_allclose(ours, lm.delta_method(peer.with_cov(kind), effects).iloc[:, :2], rtol=1e-6)


def test_tobit_mean_between_two_limits():
    data = WOMEN.assign(hours=WOMEN.hours.clip(200, 2000))
    fit = lm.tobit("hours ~ education", data, left=200, right=2000)
    law = stats.norm(fit.predict(scale="latent")[0], fit.sigma)
    assert fit.fitted[0] == pytest.approx(200 + integrate.quad(law.sf, 200, 2000)[0])
