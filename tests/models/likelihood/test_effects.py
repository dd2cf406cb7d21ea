"""Partial effects, against statsmodels and against differences of predictions."""

import numpy as np
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose
from scipy import integrate, special, stats

import linmod as lm

WOMEN = lm.datasets.load("psid1976").assign(
    works=lambda d: 1 * (d.hours > 0), grade=lambda d: np.digitize(d.hours, [1, 1000, 1800])
)
MODELS = {"logit": "works", "probit": "works", "poisson": "youngkids", "multinomial": "grade"}


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(("at", "their_at"), [("average", "overall"), ("means", "mean")])
def test_against_statsmodels(model, at, their_at):
    formula = f"{MODELS[model]} ~ age + education"
    peer = getattr(smf, model.replace("multinomial", "mnlogit"))(formula, WOMEN).fit(disp=0)
    fit = getattr(lm, model)(formula, WOMEN).with_cov("observed")
    ours, theirs = fit.partial_effects(at=at), peer.get_margeff(their_at)
    assert_allclose(fit.se, np.ravel(peer.bse, order="F"), rtol=1e-6)
    assert_allclose(ours["estimate"], theirs.margeff.ravel(), rtol=1e-6)
    assert_allclose(ours["se"], theirs.margeff_se.ravel(), rtol=1e-6)


@pytest.mark.parametrize(
    ("model", "response"), [*MODELS.items(), ("ordered", "grade"), ("tobit", "hours")]
)
def test_effects_pass_through_every_term(model, response):
    fit = getattr(lm, model)(f"{response} ~ log(age) * city + I(age**2)", WOMEN)

    def mean(**changes):
        return np.atleast_1d(fit.predict(WOMEN.assign(**changes)).mean())

    effects = fit.partial_effects()["estimate"]
    slope = (mean(age=WOMEN.age + 1e-4) - mean(age=WOMEN.age - 1e-4)) / 2e-4
    assert_allclose(effects["age"], slope, rtol=1e-5)
    assert_allclose(effects["city[T.yes]"], mean(city="yes") - mean(city="no"), rtol=1e-9)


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


def test_multinomial_score_test_is_pearsons_statistic():
    small, large = (lm.multinomial(f"grade ~ {terms}", WOMEN) for terms in ("1", "city"))
    pearson = stats.chi2_contingency(WOMEN.groupby(["grade", "city"]).size().unstack())
    assert lm.compare(small, large, method="score").statistic == pytest.approx(pearson.statistic)
    by_name = large.test([f"{k}:city[T.yes] = 0" for k in (1, 2, 3)])
    assert lm.compare(small, large, method="wald").statistic == pytest.approx(by_name.statistic)
