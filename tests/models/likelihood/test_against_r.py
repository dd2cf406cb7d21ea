import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import linmod as lm

CASES = json.loads(Path(__file__).with_name("reference.json").read_text())
pytestmark = pytest.mark.filterwarnings("ignore:.*beyond the limits")


def cases(*models):
    chosen = [case for case in CASES if case["model"] in models or not models]
    return pytest.mark.parametrize("case", chosen, ids=lambda c: f"{c['model']}-{c['data']}")


def fitted(case, which="formula"):
    data = lm.datasets.load(case["data"])
    weights = 1 + np.arange(len(data)) % 3 if case["weighted"] else None
    return getattr(lm, case["model"])(case[which], data, weights=weights, **case.get("options", {}))


@cases()
def test_estimates(case):
    fit = fitted(case)
    # polr and multinom use a general optimizer, which stops short of full precision.
    rtol = 2e-5 if case["model"] in ("ordered", "multinomial") else 1e-7
    assert_allclose(fit.coef, case["coef"], rtol=rtol)
    assert_allclose(fit.se, case["se"], rtol=rtol)
    assert_allclose([fit.loglik, fit.aic], [case["loglik"], case["aic"]], rtol=1e-11)


@cases("logit", "probit", "poisson")
def test_generalized_linear_models(case):
    fit = fitted(case)
    assert_allclose([fit.deviance, fit.bic], [case["deviance"], case["bic"]], rtol=1e-10)
    for kind, se in case["robust"].items():
        assert_allclose(fit.with_cov(kind).se, se, rtol=1e-6)
    clustered = fit.with_cov("cluster", groups=np.arange(fit.n) % 11)
    assert_allclose(clustered.se, case["cluster"], rtol=1e-6)
    assert_allclose(clustered.p, 2 * stats.t.sf(abs(clustered.t), 10))
    assert_allclose(fit.with_cov("HAC", lags=2).se, case["hac"], rtol=1e-6)
    first = lm.datasets.load(case["data"]).head(3)
    assert_allclose(fit.predict(first, interval="confidence")["lower"], case["lower"], rtol=1e-6)
    assert_allclose(fit.augment()["pearson_residual"][:3], case["pearson"], rtol=1e-6)
    assert_allclose(fit.augment()["deviance_residual"][:3], case["residual"], rtol=1e-6)


@cases("poisson")
def test_quasi_poisson(case):
    assert_allclose(fitted(case).with_cov("quasi").se, case["quasi"], rtol=1e-7)


@cases("logit", "probit", "poisson", "tobit")
def test_nested_models(case):
    small, large = fitted(case, "smaller"), fitted(case)
    for method in {"lr", "wald", "score"} & case.keys():
        test = lm.compare(large, small, method=method)
        assert test.statistic == pytest.approx(case[method], rel=1e-6)
        assert test.df == large.rank - small.rank


@cases("tobit")
def test_tobit_scale(case):
    fit = fitted(case)
    margin = stats.norm.ppf([0.025, 0.975]) * case["log_sigma_se"]
    assert fit.sigma == pytest.approx(case["sigma"], rel=1e-8)
    assert_allclose(fit.sigma_interval(), case["sigma"] * np.exp(margin), rtol=1e-7)
    assert_allclose(fit.with_cov("sandwich").se, case["sandwich"], rtol=1e-6)


@cases("ordered", "multinomial")
def test_probabilities(case):
    assert_allclose(fitted(case).predict()[:3], case["probabilities"], rtol=2e-5)


@cases("ordered")
def test_cut_points(case):
    cuts = fitted(case).cutpoints
    assert_allclose(cuts[["estimate", "se"]].T, [case["cuts"], case["cuts_se"]], rtol=2e-5)
