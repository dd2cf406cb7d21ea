import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

import linmod as lm

WOMEN = lm.datasets.load("psid1976").assign(
    works=lambda d: 1 * (d.hours > 0), grade=lambda d: np.digitize(d.hours, [1, 1000, 1800])
)


def test_ordered_against_its_likelihood_written_out():
    x, y = WOMEN.education.to_numpy(), WOMEN.grade.to_numpy()

    def loglik(theta):
        ends = np.r_[-np.inf, theta[1:], np.inf]
        upper, lower = (special.expit(ends[k] - theta[0] * x) for k in (y + 1, y))
        return np.log(upper - lower)

    def effect_on_first(theta):
        return -theta.iloc[0] * stats.logistic.pdf(theta.iloc[1] - theta.iloc[0] * x).mean()

    peer, fit = lm.mle(loglik, [0, -1, 0, 1]), lm.ordered("grade ~ education", WOMEN)
    expected = lm.delta_method(peer.with_cov("sandwich"), effect_on_first).iloc[0, :2]
    assert_allclose(fit.with_cov("HC0").partial_effects().iloc[0, :2], expected, rtol=1e-6)
    for method in ("wald", "lr", "score"):
        ours = lm.compare(lm.ordered("grade ~ 1", WOMEN), fit, method=method).statistic
        assert ours == pytest.approx(peer.test("theta1 = 0", method=method).statistic, rel=1e-6)
