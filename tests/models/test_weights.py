"""Weights in the panel, instrumental and robust estimators. options.R made R's answers."""

import json
import pickle
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import linmod as lm

R = json.loads(Path(__file__).with_name("options.json").read_text())
MODEL = "inv ~ value + capital"
WAGE, TOOLS = "log(wage) ~ education + experience", "meducation + feducation + experience"


def with_weights(data):
    row = np.arange(1, len(data) + 1)
    return data.assign(w=1 + row % 7 / 2, batch=row % 9)


PANEL = with_weights(lm.datasets.load("grunfeld"))
WORKERS = with_weights(lm.datasets.load("psid1976").query("wage > 0"))


def standard_errors(fit, kind):
    as_one_series = {"lags": 2, "time": np.arange(fit.n), "groups": np.zeros(fit.n)}
    options = {"HAC": as_one_series, "cluster": {"groups": "batch"}}.get(kind, {})
    return fit.with_cov(kind, **options).se


@pytest.mark.parametrize("kind", ["classical", "HC0", "HC1", "HC2", "HC3", "HAC", "cluster"])
def test_fixed_effects_agree_with_dummies_in_r(kind):
    fit = lm.fixed_effects(MODEL, PANEL, groups="firm", weights="w")
    assert_allclose([*fit.coef, *fit.effects], R["fixed"]["coef"], rtol=1e-9)
    assert_allclose(standard_errors(fit, kind), R["fixed"][kind][:2], rtol=1e-8)


def test_fixed_effects_predict_and_explain_as_dummies_do():
    fit = lm.fixed_effects(MODEL, PANEL, groups="firm", weights="w")
    full, means = (lm.wls(f"{m} + C(firm)", PANEL, weights="w") for m in (MODEL, "inv ~ 1"))
    new = PANEL.assign(value=PANEL["value"] + 50).iloc[::17]
    assert_allclose(fit.predict(new), full.predict(new))
    assert_allclose(fit.residuals, full.residuals, atol=1e-9)
    assert_allclose([fit.r2, fit.sigma], [1 - full.rss / means.rss, full.sigma])


def test_random_effects_are_gls_with_their_own_variances():
    fit = lm.random_effects(MODEL, PANEL, groups="firm", weights="w")
    between, within = fit.variance_components
    same = PANEL["firm"].to_numpy()[:, None] == np.unique(PANEL["firm"])
    omega = between * (same @ same.T) + np.diag(within / PANEL["w"])
    peer = lm.gls(MODEL, PANEL, cov=omega)
    assert_allclose([fit.coef, fit.se], [peer.coef, peer.se], rtol=1e-8)
    assert_allclose(fit.effects, between * same.T @ np.linalg.solve(omega, fit.residuals))


def test_the_variance_between_groups_solves_its_moment_equation():
    fit = lm.random_effects(MODEL, PANEL, groups="firm", weights="w")
    between, within = fit.variance_components
    w, same = PANEL["w"].to_numpy(), np.equal.outer(*[PANEL["firm"].to_numpy()] * 2)
    means = np.sqrt(w)[:, None] * same * w / (same @ w)[:, None]
    X = means @ fit.X.to_numpy()
    to_residuals = (np.eye(len(w)) - X @ np.linalg.pinv(X)) @ means
    expected = np.trace(to_residuals @ (between * same + np.diag(within / w)) @ to_residuals.T)
    assert np.sum((to_residuals @ fit.y) ** 2) == pytest.approx(expected)


def test_hausman_needs_the_same_weights_in_any_unit():
    def test(*weights):
        estimators = zip((lm.fixed_effects, lm.random_effects), weights, strict=True)
        return lm.hausman(*(f(MODEL, PANEL, groups="firm", weights=w) for f, w in estimators))

    assert test("w", 1000 * PANEL["w"]).statistic == pytest.approx(test("w", "w").statistic)
    with pytest.raises(lm.LinmodError, match="same weights"):
        test("w", None)


@pytest.mark.parametrize("kind", ["classical", "HC0", "HC1", "HAC", "cluster"])
def test_iv_agrees_with_r(kind):
    fit = lm.iv(WAGE, WORKERS, instruments=TOOLS, weights="w")
    assert_allclose(fit.coef, R["iv"]["coef"], rtol=1e-9)
    assert_allclose([fit.r2, fit.sigma], [R["iv"]["r2"], R["iv"]["sigma"]], rtol=1e-9)
    assert_allclose(standard_errors(fit, kind), R["iv"][kind], rtol=1e-8)


@pytest.mark.parametrize(("kind", "key"), [("classical", "tests"), ("HC0", "robust_tests")])
def test_the_tests_of_the_instruments_agree_with_r(kind, key):
    fit = lm.iv(WAGE, WORKERS, instruments=TOOLS, weights="w").with_cov(kind)
    found = [fit.first_stage["F"].item(), fit.wu_hausman().statistic, fit.sargan().statistic]
    assert_allclose(found, R["iv"][key], rtol=1e-8)


def test_iv_is_the_unweighted_fit_of_scaled_rows():
    fit, root = lm.iv(WAGE, WORKERS, instruments=TOOLS, weights="w"), np.sqrt(WORKERS["w"])
    Z = WORKERS[TOOLS.split(" + ")].assign(one=1).mul(root, axis=0)
    peer = lm.iv(fit.X.mul(root, axis=0), fit.y * root, instruments=Z, intercept=False)
    assert_allclose(fit.with_cov("HC3").se, peer.with_cov("HC3").se)
    assert_allclose(fit.first_stage, peer.first_stage)
    assert_allclose(fit.residuals * root, peer.residuals)


@pytest.mark.parametrize("psi", ["huber", "bisquare"])
def test_m_estimates_agree_with_r(psi):
    fit = lm.m_estimate(MODEL, PANEL, psi=psi, weights="w")
    for name in ("coef", "scale", "weights", "residuals"):
        assert_allclose(getattr(fit, name), R[psi][name], rtol=1e-6, atol=1e-7)
    for kind in ("classical", "HC0", "HC1", "HAC", "cluster"):
        assert_allclose(standard_errors(fit, kind), R[psi][kind], rtol=1e-6, err_msg=kind)
    assert_allclose(pickle.loads(pickle.dumps(fit.with_cov("HC0"))).se, R[psi]["HC0"], rtol=1e-6)


def test_lad_agrees_with_r():
    fit = lm.lad(MODEL, PANEL, weights="w")
    assert_allclose([*fit.coef, fit.loss], [*R["lad"]["coef"], R["lad"]["loss"]], rtol=1e-9)
    assert_allclose(fit.fitted, fit.predict(PANEL), atol=1e-9)


def test_a_weight_in_lad_repeats_the_row_in_a_large_sample():
    rng = np.random.default_rng(0)
    x, counts = rng.normal(size=1500), rng.integers(1, 5, 1500)
    y = x + rng.standard_t(2, 1500)
    repeated = lm.lad(np.repeat(x, counts), np.repeat(y, counts))
    assert_allclose(lm.lad(x, y, weights=counts).coef, repeated.coef, rtol=1e-9)


@pytest.mark.parametrize("unit", [1e-12, 1e12])
@pytest.mark.parametrize(
    "estimate",
    [
        lambda w: lm.lad(MODEL, PANEL, weights=w),
        lambda w: lm.m_estimate(MODEL, PANEL, weights=w),
        lambda w: lm.iv("inv ~ value", PANEL, instruments="capital", weights=w),
        lambda w: lm.fixed_effects(MODEL, PANEL, groups="firm", weights=w),
        lambda w: lm.random_effects(MODEL, PANEL, groups="firm", weights=w),
    ],
)
def test_the_unit_of_the_weights_changes_nothing(estimate, unit):
    assert_allclose(estimate(unit * PANEL["w"]).tidy(), estimate("w").tidy(), rtol=1e-7, atol=1e-12)
