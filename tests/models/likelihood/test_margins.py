import numpy as np
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose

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
