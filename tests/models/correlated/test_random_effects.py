import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose

import linmod as lm

R = json.loads(Path(__file__).with_name("reference.json").read_text())
MODEL = "inv ~ value + capital"
FIRMS = lm.datasets.load("grunfeld").assign(
    size=lambda d: d.groupby("firm")["capital"].transform("first"),
    trend=lambda d: d["year"] - 1944.5,
    era=lambda d: np.select([d["year"] < 1942, d["year"] < 1948], ["a", "b"], "c"),
)
UNBALANCED = (
    FIRMS.query("year - 1935 < 2 * firm - 1")
    .assign(value=lambda d: d["value"].mask(d["year"] == 1940))
    .sample(frac=1, random_state=0)
)


def both_fits(model=MODEL, data=FIRMS, groups="firm"):
    return tuple(f(model, data, groups=groups) for f in (lm.fixed_effects, lm.random_effects))


@pytest.mark.filterwarnings("ignore:Absorbed", "ignore:The Hausman statistic is negative")
@pytest.mark.parametrize("model", R["balanced"])
@pytest.mark.parametrize("shape", ["balanced", "unbalanced"])
def test_agrees_with_plm(shape, model):
    fixed, random = both_fits(model, FIRMS if shape == "balanced" else UNBALANCED)
    expected = R[shape][model]
    for fit, peer in ((fixed, expected["fixed"]), (random, expected["random"])):
        assert_allclose(fit.coef.dropna(), peer["coef"], rtol=1e-8)
        assert_allclose(fit.se.dropna(), peer["se"], rtol=1e-8)
        assert_allclose(fit.with_cov("cluster").se.dropna(), peer["cluster"], rtol=1e-8)
        assert_allclose(fit.effects, peer["effects"], rtol=1e-7)
    assert fixed.r2 == pytest.approx(expected["fixed"]["r2"])
    assert_allclose(random.variance_components, expected["random"]["variances"], rtol=1e-8)
    assert_allclose(random.with_cov("classical").p, expected["random"]["p"], rtol=1e-6)
    assert lm.hausman(random, fixed).statistic == pytest.approx(expected["hausman"])


def test_unused_and_missing_groups_do_not_count():
    labels = pd.Categorical(FIRMS["firm"].where(FIRMS["firm"] != 3), categories=range(20))
    expected = both_fits(data=FIRMS.query("firm != 3"))
    for fit, peer in zip(both_fits(groups=labels), expected, strict=True):
        assert_allclose(fit.tidy(), peer.tidy())
        assert len(fit.effects) == 9


def test_a_negative_variance_gives_pooled_least_squares():
    with pytest.warns(lm.LinmodWarning, match="negative, so it is set to 0"):
        fit = lm.random_effects(MODEL, FIRMS, groups="year")
    assert fit.variance_components["between"] == 0
    assert not fit.theta.any()
    assert_allclose(fit.se, smf.ols(MODEL, FIRMS).fit().bse)


@pytest.mark.parametrize(
    ("model", "data", "message"),
    [
        (MODEL, FIRMS.query("year == 1940"), "has a single row"),
        (MODEL, FIRMS.query("firm <= 3"), r"needs more groups \(3\)"),
        ("size ~ value", FIRMS, "fits exactly within groups"),
        (MODEL, FIRMS.assign(firm=[[1]] * 200), "cannot label groups"),
    ],
)
def test_random_effects_refusals(model, data, message):
    with pytest.raises(lm.LinmodError, match=message):
        lm.random_effects(model, data, groups="firm")
