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


def test_fixed_effects_equal_the_regression_on_dummies():
    data = FIRMS.query("year - 1935 < 2 * firm").sample(frac=1, random_state=0)
    fit, dummies = lm.fixed_effects(MODEL, data, groups="firm"), smf.ols(f"{MODEL} + C(firm)", data)
    peer, slopes = dummies.fit(), ["value", "capital"]
    assert_allclose(fit.fitted, peer.fittedvalues)
    assert_allclose(fit.with_cov("HC1").se, peer.HC1_se[slopes])
    assert_allclose(fit.with_cov("HC3").se, peer.HC3_se[slopes])
    by_year = dummies.fit(cov_type="cluster", cov_kwds={"groups": data["year"]})
    assert_allclose(fit.with_cov("cluster", groups="year").se, by_year.bse[slopes])
    assert_allclose(fit.predict(FIRMS), peer.predict(FIRMS))
    assert_allclose(fit.predict(FIRMS[slopes], groups=FIRMS["firm"]), peer.predict(FIRMS))


def test_absorbed_and_aliased_columns_are_told_apart():
    data = FIRMS.assign(age=FIRMS["year"] - 0.37 * FIRMS["firm"] - 1e5 / 3)
    with pytest.warns(lm.LinmodWarning) as caught:
        fit = lm.fixed_effects("inv ~ log(size) + year + age", data, groups="firm")
    assert [str(w.message).split(". ")[0] for w in caught] == [
        "Absorbed by the group effects, with coefficient NaN: 'log(size)'",
        "Aliased, with coefficient NaN: 'age'",
    ]
    assert_allclose(fit.predict(data), smf.ols("inv ~ year + C(firm)", data).fit().fittedvalues)
    with pytest.warns(lm.LinmodWarning, match="NaN in row 0.*not estimable"):
        assert fit.predict(data.head(1).assign(size=5)).isna().all()


def test_prediction_needs_a_fitted_group():
    fit, new = lm.fixed_effects(MODEL, FIRMS, groups="firm"), FIRMS.head(2)
    assert fit.predict(new.assign(firm=[1, np.nan])).isna().tolist() == [False, True]
    with pytest.raises(lm.LinmodError, match="no effect for the group 99"):
        fit.predict(new.assign(firm=99))
    with pytest.raises(lm.LinmodError, match="add the column 'firm'"):
        fit.predict(new.drop(columns="firm"))
    with pytest.raises(lm.LinmodError, match="needs data"):
        fit.predict(groups="firm")


def test_effects_alone_are_the_group_means():
    fit = lm.fixed_effects("inv ~ 1", FIRMS, groups="firm")
    assert_allclose(fit.effects, FIRMS.groupby("firm")["inv"].mean())
    assert "groups = 10" in repr(fit)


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


def test_hausman_refuses_fits_that_do_not_match():
    fixed, random = both_fits()
    others = {
        "got FixedEffectsFit and LinearFit": lm.ols(MODEL, FIRMS),
        "same rows": both_fits(data=FIRMS.iloc[1:])[1],
        "same groups": both_fits(groups=FIRMS.index // 10)[1],
        "same predictors": both_fits(f"{MODEL} + year")[1],
        "classical covariances": random.with_cov("cluster"),
    }
    for message, other in others.items():
        with pytest.raises(lm.LinmodError, match=message):
            lm.hausman(fixed, other)
    with pytest.raises(lm.LinmodError, match="no slopes to compare"):
        lm.hausman(*both_fits("inv ~ 1"))


def test_a_negative_hausman_statistic_is_not_quiet():
    rng, groups = np.random.default_rng(0), np.repeat(np.arange(10), 4)
    effect, x = rng.normal(size=10)[groups], rng.normal(size=40)
    data = {"x": x + effect, "y": x + 5 * effect + rng.normal(size=40), "g": groups}
    with pytest.warns(lm.LinmodWarning, match="statistic is negative"):
        test = lm.hausman(*both_fits("y ~ x", data, "g"))
    assert "not positive definite" in test.notes[0]
