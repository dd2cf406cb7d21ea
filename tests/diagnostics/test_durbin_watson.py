import numpy as np
import pytest
from scipy import linalg, sparse, stats

import linmod as lm
from linmod._diagnostics.durbin_watson import beta_tails, exact_tails

HARTNAGEL = lm.datasets.load("hartnagel")
FIT = lm.ols("fconvict ~ tfr + partic", HARTNAGEL)


def test_durbin_watson_against_simulation_with_weights_and_no_intercept():
    rng = np.random.default_rng(1)
    X, w = rng.normal(size=(9, 2)), rng.uniform(0.5, 3, 9)
    fit = lm.wls(X, rng.normal(size=9), weights=w, intercept=False)
    N = linalg.null_space((X * np.sqrt(w)[:, None]).T)
    e = N @ rng.normal(size=(7, 200_000))
    simulated = (np.diff(e, axis=0) ** 2).sum(axis=0) / (e**2).sum(axis=0)
    test = lm.durbin_watson(fit)
    assert test.p == pytest.approx(np.mean(simulated < test.statistic), abs=0.004)
    assert lm.durbin_watson(fit, alternative="negative").p == pytest.approx(1 - test.p)
    both = lm.durbin_watson(fit, alternative="two-sided")
    assert both.p == pytest.approx(2 * min(test.p, 1 - test.p))


@pytest.mark.parametrize("d", [1.7, 1.85, 2.0, 2.2])
def test_the_beta_approximation_is_close(d):
    Q = np.linalg.qr(np.vander(np.linspace(0, 1, 400), 4))[0]
    differences = sparse.csr_array(np.diff(np.eye(len(Q)), axis=0))
    law = d, differences.T @ differences, Q, sparse.csr_array((len(Q), 0))
    np.testing.assert_allclose(beta_tails(*law), exact_tails(*law), rtol=2e-3)


def test_a_long_series_states_its_approximation():
    rng = np.random.default_rng(0)
    test = lm.durbin_watson(lm.ols(np.arange(100_000), rng.normal(size=100_000)))
    assert "beta approximation" in test.notes[0]
    assert test.p == pytest.approx(stats.norm.cdf(test.statistic, 2, 2 / 100_000**0.5), abs=0.003)
    assert "exact" in lm.durbin_watson(FIT).notes[0]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: lm.durbin_watson(FIT, alternative="greater"), "alternative= must be one of"),
        (lambda: lm.durbin_watson(lm.ols([1, 2, 4], [1, 3, 2])), "at least 2 residual degrees"),
    ],
)
def test_errors_name_the_cause(call, message):
    with pytest.raises(lm.LinmodError, match=message):
        call()
