import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg, stats
from statsmodels.regression.linear_model import yule_walker

import linmod as lm
from linmod._diagnostics.durbin_watson import beta_tails, exact_tails
from linmod._diagnostics.quadratic_form import probability_negative

HARTNAGEL = lm.datasets.load("hartnagel")
FIT = lm.ols("fconvict ~ tfr + partic", HARTNAGEL)


@given(st.integers(1, 40), st.integers(1, 40), st.floats(-12, 12))
def test_two_distinct_weights_give_the_f_law_far_into_the_tail(a, b, exponent):
    ratio = 10.0**exponent
    got = probability_negative(np.r_[np.ones(a), np.full(b, -ratio)])
    assert got == pytest.approx(stats.f.cdf(ratio * b / a, a, b), rel=1e-9, abs=0)


def test_paired_weights_give_a_closed_form():
    # Each pair is an exponential variable.
    positive = np.linspace(0.1, 4, 60)
    expected = np.prod(0.01 / (0.01 + positive))
    assert expected < 1e-120
    got = probability_negative(np.repeat(np.r_[positive, -0.01], 2))
    assert got == pytest.approx(expected, rel=1e-10, abs=0)
    assert [probability_negative(sign * positive) for sign in (1, -1)] == [0, 1]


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
    np.testing.assert_allclose(beta_tails(d, Q), exact_tails(d, Q), rtol=2e-3)


def test_a_long_series_states_its_approximation():
    rng = np.random.default_rng(0)
    test = lm.durbin_watson(lm.ols(np.arange(100_000), rng.normal(size=100_000)))
    assert "beta approximation" in test.notes[0]
    assert test.p == pytest.approx(stats.norm.cdf(test.statistic, 2, 2 / 100_000**0.5), abs=0.003)
    assert "exact" in lm.durbin_watson(FIT).notes[0]


@pytest.mark.parametrize("call", [lm.durbin_watson, lm.breusch_godfrey, lm.autocorrelation])
def test_a_gap_in_the_series_is_pointed_out(call):
    data = HARTNAGEL.assign(tfr=HARTNAGEL["tfr"].mask(HARTNAGEL["year"] == 1950))
    with pytest.warns(lm.LinmodWarning, match="dropped 1 row from the middle"):
        call(lm.ols("fconvict ~ tfr", data))


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_yule_walker_agrees_with_statsmodels():
    phi, sigma = yule_walker(HARTNAGEL["tfr"].to_numpy(float), 3, method="mle")
    model = lm.yule_walker(HARTNAGEL["tfr"] + 10**9, order=3)
    np.testing.assert_allclose([*model.coef, model.sigma], [*phi, sigma], rtol=1e-7)
    assert "AR(3)" in repr(model)


def test_missing_ends_of_a_series_are_dropped():
    changes = HARTNAGEL["tfr"].diff()
    pd.testing.assert_frame_equal(lm.autocorrelation(changes), lm.autocorrelation(changes.dropna()))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: lm.durbin_watson(FIT, alternative="greater"), "alternative= must be one of"),
        (lambda: lm.durbin_watson(lm.ols([1, 2, 4], [1, 3, 2])), "at least 2 residual degrees"),
        (lambda: lm.breusch_godfrey(FIT, order=0), "order= must be a whole number"),
        (lambda: lm.breusch_godfrey(FIT, order=35), "less than the 35 residual"),
        (lambda: lm.autocorrelation([1, 2, 4], lags=3), "from 1 to 2"),
        (lambda: lm.autocorrelation([1, np.nan, 4]), "undefined in row 1"),
        (lambda: lm.autocorrelation([1]), "at least 2 values"),
        (lambda: lm.autocorrelation(["a", "b"]), "must hold numbers"),
        (lambda: lm.yule_walker([2, 2, 2]), "constant"),
        (lambda: lm.yule_walker(HARTNAGEL), "single column"),
    ],
)
def test_errors_name_the_cause(call, message):
    with pytest.raises(lm.LinmodError, match=message):
        call()
