import dataclasses
import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import linmod as lm

PRESTIGE = lm.datasets.load("prestige")
FORMULAS = [
    "prestige ~ education + income",
    "prestige ~ education + income - 1",
    "np.log(prestige) ~ education + I(women**2)",
    "prestige ~ type + education",
    "prestige ~ 0 + type + education",
]


@pytest.fixture(scope="module")
def fit():
    return lm.ols("prestige ~ education + income + women", PRESTIGE)


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("formula", FORMULAS)
def test_agrees_with_statsmodels(formula, weighted):
    data = PRESTIGE.dropna()
    ours = lm.ols(formula, data, weights="income" if weighted else None)
    theirs = smf.wls(formula, data, weights=data["income"] if weighted else 1.0).fit()
    assert_allclose(ours.tidy(), np.column_stack(
        [theirs.params, theirs.bse, theirs.tvalues, theirs.pvalues, theirs.conf_int()]
    ), rtol=1e-8)  # fmt: skip
    assert_allclose(ours.vcov, theirs.cov_params(), rtol=1e-8)
    assert_allclose(ours.residuals, theirs.resid, atol=1e-9)
    assert_allclose(
        ours.glance().loc[0, ["df_resid", "sigma", "r2", "r2_adj", "loglik", "aic", "bic"]],
        [theirs.df_resid, theirs.scale**0.5, theirs.rsquared, theirs.rsquared_adj, theirs.llf,
         theirs.aic + 2, theirs.bic + np.log(len(data))],
    )  # fmt: skip
    assert_allclose([ours.f_test().statistic, ours.f_test().p], [theirs.fvalue, theirs.f_pvalue])


def test_intervals_for_new_rows_agree_with_statsmodels():
    formula, new = "prestige ~ education + women", PRESTIGE.head(4)
    ours = lm.wls(formula, PRESTIGE, weights="income")
    theirs = smf.wls(formula, PRESTIGE, weights=PRESTIGE["income"]).fit()
    expected = theirs.get_prediction(new, weights=new["income"]).summary_frame(alpha=0.1)
    mean = ours.predict(new, interval="confidence", level=0.9)
    response = ours.predict(new, interval="prediction", level=0.9, weights="income")
    assert_allclose(mean, expected[["mean", "mean_ci_lower", "mean_ci_upper"]])
    assert_allclose(response, expected[["mean", "obs_ci_lower", "obs_ci_upper"]])
    with pytest.raises(lm.LinmodError, match="needs weights="):
        ours.predict(new, interval="prediction")


@pytest.mark.parametrize(
    ("kind", "ours", "theirs"),
    [
        *[(kind, {}, {}) for kind in ("HC0", "HC1", "HC2", "HC3")],
        ("HAC", {"lags": 3}, {"maxlags": 3, "use_correction": False}),
        ("cluster", {"groups": np.arange(102) % 7}, {"groups": np.arange(102) % 7}),
    ],
)
def test_sandwiches_agree_with_statsmodels(fit, kind, ours, theirs):
    reference = smf.ols("prestige ~ education + income + women", PRESTIGE).fit(
        cov_type=kind, cov_kwds=theirs, use_t=True
    )
    robust = fit.with_cov(kind, **ours)
    assert_allclose(robust.vcov, reference.cov_params(), rtol=1e-8)
    assert_allclose(robust.p, reference.pvalues, rtol=1e-6)
    assert_allclose(robust.f_test().p, reference.f_test(np.eye(4)[1:]).pvalue, rtol=1e-6)
    assert_allclose(robust.with_cov("classical").se, fit.se)


@pytest.mark.slow
def test_simultaneous_intervals_and_the_sigma_interval_have_their_coverage():
    rng, x, reps = np.random.default_rng(0), np.linspace(0, 1, 8), 400
    grid, hits = np.tan(np.linspace(-1.56, 1.56, 200)), np.zeros(4)
    for y in rng.normal(size=(reps, 8)):
        fit = lm.ols(x, y)
        tables = [fit.conf_int(0.7, adjust=a) for a in ("bonferroni", "scheffe")]
        tables += [fit.predict(grid, interval="band", level=0.7), fit.sigma_interval(0.7) - 1]
        hits += [np.all(t["lower"] * t["upper"] < 0) for t in tables]
    margin = 3 * np.sqrt(0.7 * 0.3 / reps)
    assert (hits[:2] / reps > 0.7 - margin).all()
    assert_allclose(hits[2:] / reps, 0.7, atol=margin)


@pytest.mark.slow
@given(st.integers(0, 2**32 - 1))
def test_row_order_repeated_rows_and_leave_one_out(seed):
    rng = np.random.default_rng(seed)
    X, y, counts = rng.normal(size=(9, 2)), rng.normal(size=9), rng.integers(1, 4, 9)
    fit, order = lm.ols(X, y), rng.permutation(9)
    assert_allclose(lm.ols(X[order], y[order]).tidy(), fit.tidy())
    repeated = lm.ols(X.repeat(counts, axis=0), y.repeat(counts))
    assert_allclose(lm.wls(X, y, weights=counts).coef, repeated.coef)
    refits = [lm.ols(np.delete(X, i, 0), np.delete(y, i)).predict(X[i]).item() for i in range(9)]
    assert_allclose(fit.press, np.sum((y - refits) ** 2))


def test_a_timestamp_changes_no_test_or_interval():
    data = PRESTIGE.assign(time=PRESTIGE["census"] % 17)
    moved = data.assign(time=data["time"] + 1e9)
    near, far = (lm.ols("prestige ~ time + women", d).with_cov("HC3") for d in (data, moved))
    assert_allclose(far.f_test().statistic, near.f_test().statistic, rtol=1e-10)
    assert_allclose(
        far.predict(moved, interval="confidence"), near.predict(data, interval="confidence"), 1e-6
    )


def test_r2_is_labelled_uncentred_only_without_a_constant_in_the_span():
    assert "uncentred R²" in repr(lm.ols("prestige ~ 0 + income", PRESTIGE))
    dummies = lm.ols("prestige ~ 0 + type", PRESTIGE)
    assert "uncentred" not in repr(dummies)
    assert dummies.r2 == pytest.approx(lm.ols("prestige ~ type", PRESTIGE).r2)


def test_a_constant_response_has_no_r2_and_no_tests():
    with pytest.warns(lm.LinmodWarning, match="'y' is constant"):
        fit = lm.ols(np.arange(7) / 3, np.full(7, 0.1))
    assert np.isnan([fit.r2, fit.r2_adj, *fit.p]).all()
    assert "undefined" in repr(fit)


def test_as_many_coefficients_as_rows():
    with pytest.warns(lm.LinmodWarning, match="as many coefficients as rows"):
        fit = lm.ols([1, 3], [2, 8])
    assert_allclose(fit.coef, [-1, 3])
    assert np.isnan([fit.sigma, *fit.se, *fit.conf_int()["lower"], *fit.sigma_interval()]).all()
    assert "NaN" in repr(fit)
    with pytest.warns(lm.LinmodWarning, match="as many coefficients as rows"):
        assert fit.with_cov("HC1").se.isna().all()


@pytest.mark.parametrize("kind", ["HC2", "HC3"])
def test_leverage_one_is_named(kind):
    data = PRESTIGE.assign(alone=np.arange(102) == 3)
    fit = lm.ols("prestige ~ income + alone", data)
    with pytest.warns(lm.LinmodWarning, match=f"leverage is 1 in row '{data.index[3]}'"):
        robust = fit.with_cov(kind)
    assert robust.se.isna().all()
    assert kind in repr(robust)
    with pytest.warns(lm.LinmodWarning, match="PRESS is NaN"):
        assert np.isnan(fit.press)


def test_too_few_clusters_give_no_joint_test(fit):
    with pytest.warns(lm.LinmodWarning, match="too few clusters"):
        assert np.isnan(fit.with_cov("cluster", groups=np.arange(102) % 3).f_test().p)


def test_an_aliased_column_and_the_predictions_that_it_forbids():
    data = PRESTIGE.assign(double=2 * PRESTIGE["income"])
    with pytest.warns(lm.LinmodWarning, match="'double'") as caught:
        fit = lm.ols("prestige ~ income + double + women", data)
    assert caught[0].filename == __file__
    plain = lm.ols("prestige ~ income + women", data)
    assert fit.tidy().loc["double"].isna().all()
    assert_allclose(fit.tidy().drop("double"), plain.tidy())
    assert_allclose(fit.predict(data), plain.fitted)
    with pytest.warns(lm.LinmodWarning, match="not estimable"):
        assert fit.predict(data.head(1).assign(double=0)).isna().all()
    with pytest.raises(lm.LinmodError, match="'double', which is aliased"):
        fit.test("double = 0")


def test_models_with_no_predictor():
    y = PRESTIGE["prestige"]
    mean = lm.ols("prestige ~ 1", PRESTIGE)
    assert_allclose([mean.coef.item(), mean.se.item(), mean.r2], [y.mean(), y.sem(), 0])
    assert_allclose(mean.predict(PRESTIGE.head(2)), y.mean())
    assert_allclose(lm.ols("prestige ~ 0", PRESTIGE).rss, y @ y)
    with pytest.raises(lm.LinmodError, match="no predictor"):
        mean.f_test()


def test_a_fit_is_immutable_and_detached_from_its_data():
    data, X = PRESTIGE.copy(), PRESTIGE[["income"]].to_numpy(float, copy=True)
    for fit in lm.ols("prestige ~ income", data), lm.ols(X, data["prestige"]):
        before, coef = fit.augment(), fit.coef
        data.iloc[:5, 1], X[:5], coef.iloc[0] = 7, 7, 0
        pd.testing.assert_frame_equal(fit.augment(), before)
        assert fit.coef.iloc[0] != 0
        with pytest.raises(dataclasses.FrozenInstanceError):
            fit.coef = coef


def test_augment_keeps_a_column_of_the_same_name():
    fit = lm.ols("prestige ~ income", PRESTIGE.assign(fitted="mine"))
    table = fit.augment()
    assert (table["fitted"] == "mine").all()
    assert_allclose(table["fitted_"] + table["residual"], table["prestige"])


def test_a_fit_survives_pickling():
    fit = lm.ols("prestige ~ poly(income, 2) + C(type)", PRESTIGE)
    assert_allclose(pickle.loads(pickle.dumps(fit)).predict(PRESTIGE.dropna()), fit.fitted)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda fit: fit.conf_int(95), "between 0 and 1"),
        (lambda fit: fit.conf_int(adjust="holm"), "'bonferroni', 'scheffe'"),
        (lambda fit: fit.predict(interval="mean"), "'confidence'"),
        (lambda fit: fit.predict(weights=2), "only applies"),
        (lambda fit: fit.with_cov("hc9"), "'HC3'"),
        (lambda fit: fit.with_cov("HC3", lags=2), "belongs to the 'HAC'"),
        (lambda fit: fit.with_cov("HAC", lags=-1), "from 0 to 101"),
        (lambda fit: fit.with_cov("cluster"), "needs groups="),
        (lambda fit: fit.with_cov("cluster", groups=np.ones(102)), "at least two groups"),
        (lambda fit: fit.with_cov("cluster", groups="type"), "'type' is missing in rows"),
        (lambda fit: lm.wls("prestige ~ income", PRESTIGE, weights=None), "needs weights="),
    ],
)
def test_bad_options_name_their_cause(fit, call, message):
    with pytest.raises(lm.LinmodError, match=message):
        call(fit)


def test_importing_linmod_loads_neither_matplotlib_nor_ipython():
    code = "import sys, linmod; print({'matplotlib', 'IPython'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
