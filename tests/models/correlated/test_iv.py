import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import linmod as lm

R = json.loads(Path(__file__).with_name("reference.json").read_text())["iv"]
WORKERS = lm.datasets.load("psid1976").query("wage > 0")
MODEL = "log(wage) ~ education + experience"


def diagnostics(fit):
    test = fit.wu_hausman()
    first = fit.first_stage[["df1", "df2", "F", "p"]].to_numpy()
    return np.vstack([first, [*test.df, test.statistic, test.p]])


@pytest.mark.parametrize("formula", R)
def test_agrees_with_ivreg(formula):
    model, instruments = formula.split("|")
    fit, peer = lm.iv(model, WORKERS, instruments=instruments), R[formula]
    assert_allclose([fit.coef, fit.se], [peer["coef"], peer["se"]], rtol=1e-9)
    assert_allclose([fit.sigma, fit.r2], [peer["sigma"], peer["r2"]], rtol=1e-9)
    assert_allclose(fit.with_cov("HC1").se, peer["HC1"], rtol=1e-9)
    assert_allclose(fit.with_cov("HAC", lags=3).se, peer["HAC"], rtol=1e-9)
    assert_allclose(fit.with_cov("cluster", groups="age").se, peer["cluster"], rtol=1e-9)
    assert_allclose(diagnostics(fit), peer["tests"][:-1], rtol=1e-8)
    assert_allclose(diagnostics(fit.with_cov("HC0")), peer["robust_tests"][:-1], rtol=1e-8)
    df, _, statistic, p = peer["tests"][-1]
    if df:
        assert_allclose([fit.sargan().statistic, fit.sargan().p], [statistic, p], rtol=1e-8)
    else:
        with pytest.raises(lm.LinmodError, match="exactly identified"):
            fit.sargan()


def test_exogenous_predictors_are_recognized_by_value():
    named = lm.iv(MODEL, WORKERS, instruments="feducation + experience")
    Z = WORKERS[["feducation", "experience"]].to_numpy() * 3 + 1
    fit = lm.iv(WORKERS[["education", "experience"]], np.log(WORKERS["wage"]), instruments=Z)
    assert_allclose(fit.tidy(), named.tidy())
    assert_allclose(fit.first_stage, named.first_stage)
    F, _, df, _, partial_r2 = fit.first_stage.loc["education"]
    assert partial_r2 == pytest.approx(F / (F + df))


def test_weak_instruments_are_named():
    with pytest.warns(lm.LinmodWarning, match="Weak instruments.* for 'education'"):
        fit = lm.iv(MODEL, WORKERS, instruments="age + experience")
    assert "Weak instruments" in repr(fit)


def test_instruments_that_cannot_tell_two_predictors_apart_are_weak():
    z, w, u, v, e = np.random.default_rng(0).normal(size=(5, 500))
    with pytest.warns(lm.LinmodWarning, match="Cragg-Donald"):
        fit = lm.iv(np.c_[z + u, z + v], e, instruments=np.c_[z, w])
    assert (fit.first_stage["F"] > 100).all()


@pytest.mark.parametrize(
    ("instruments", "message"),
    [
        ("feducation", r"under-identified: it has 2 endogenous \('education', 'experience'\)"),
        ("experience + I(2 * experience)", "0 outside instruments"),
        ("experience + unrelated", "uncorrelated with 'education'"),
        ("experience + log(wage)", "cannot be an instrument"),
        (None, "needs instruments="),
    ],
)
def test_refusals(instruments, message):
    data = WORKERS.assign(unrelated=lm.ols("age ~ education + experience", WORKERS).residuals)
    with pytest.raises(lm.LinmodError, match=message):
        lm.iv(MODEL, data, instruments=instruments)


def test_an_aliased_instrument_adds_no_degree_of_freedom():
    with pytest.warns(lm.LinmodWarning, match="Aliased instruments.*2 . feducation"):
        fit = lm.iv(MODEL, WORKERS, instruments="feducation + I(2 * feducation) + experience")
    assert fit.first_stage["df1"].tolist() == [1]


def test_with_nothing_endogenous_it_is_least_squares():
    with pytest.warns(lm.LinmodWarning, match="equals least squares"):
        fit = lm.iv(MODEL, WORKERS, instruments="education + experience + age")
    assert_allclose(fit.tidy(), lm.ols(MODEL, WORKERS).tidy())
    with pytest.raises(lm.LinmodError, match="none to test"):
        fit.wu_hausman()


def test_an_exact_fit_has_no_tests():
    fit = lm.iv("I(2 * education) ~ education", WORKERS, instruments="feducation + meducation")
    for test in (fit.sargan, fit.wu_hausman):
        with pytest.raises(lm.LinmodError, match="fit is exact"):
            test()
