import numpy as np
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose

import linmod as lm

MODEL = "inv ~ value + capital"
FIRMS = lm.datasets.load("grunfeld").assign(
    size=lambda d: d.groupby("firm")["capital"].transform("first"),
    trend=lambda d: d["year"] - 1944.5,
    era=lambda d: np.select([d["year"] < 1942, d["year"] < 1948], ["a", "b"], "c"),
)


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
