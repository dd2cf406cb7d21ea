import datetime

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import linmod as lm

LIMIT = 5


def centred(v):
    return v - v.mean()


def capped(v):
    return np.minimum(v, LIMIT)


def trimmed(v):
    """It changes no fitted row, nor any part of them."""
    return v.clip(upper=v.min() + 100)


@pytest.mark.parametrize(
    ("term", "column"),
    [
        ("I(x - x.mean())", lambda x, d: x - d.x.mean()),
        ("I((x - min(x)) / np.ptp(x))", lambda x, d: (x - d.x.min()) / np.ptp(d.x)),
        ("I(x / len(x) / x.shape[0])", lambda x, d: x / len(d) ** 2),
        ("I(x / x.iloc[0])", lambda x, d: x / d.x[0]),
        ("I(x / x.describe()['std'])", lambda x, d: x / d.x.std()),
        ("I(x / np.linalg.norm(x))", lambda x, d: x / np.linalg.norm(d.x)),
        ("I(x / sqrt(x @ x))", lambda x, d: x / np.linalg.norm(d.x)),
        ("x.clip(*x.quantile([0.2, 0.8]))", lambda x, d: x.clip(*d.x.quantile([0.2, 0.8]))),
        ("np.digitize(x, quantile(x))", lambda x, d: np.digitize(x, d.x.describe()[3:])),
        ("pd.qcut(x, 2, labels=False)", lambda x, d: x > d.x.median()),
        ("pd.cut(x, 2)", lambda x, d: x > (d.x.min() + d.x.max()) / 2),
        ("cut(x, 2)", lambda x, d: x > (d.x.min() + d.x.max()) / 2),
        ("capped(x)", lambda x, d: np.minimum(x, LIMIT)),
    ],
)  # fmt: skip
def test_a_summary_is_that_of_the_fitted_rows(d, term, column):
    fit, new = lm.ols(f"y ~ {term}", d), pd.Series([2.0, 3.0, 8.5])
    assert_allclose(fit.predict({"x": new}), fit.coef.iloc[0] + fit.coef.iloc[1] * column(new, d))


@pytest.mark.parametrize(
    "term",
    [
        "centred(x)",
        "x.rank()",
        "x.cumsum()",
        "x.shift(1, fill_value=0)",
        "x.groupby(g, observed=True).transform('mean')",
        "x.rolling(3, min_periods=1).mean()",
        "np.arange(len(x))",
        "pd.factorize(g)[0]",
        "I([v / max(x) for v in x])",
    ],
)
def test_what_cannot_be_replayed_is_refused_by_name(d, term):
    fit = lm.ols(f"y ~ z + {term}", d)
    name = fit.terms[1]
    for work in (lambda: fit.predict(d), fit.partial_effects, lambda: lm.mspe(fit, d)):
        with pytest.raises(lm.LinmodError, match="depends on the other rows") as caught:
            work()
        assert repr(name) in str(caught.value)
    for work in (
        lambda: lm.cross_validate(fit, seed=1),
        lambda: lm.bootstrap(fit, reps=20, seed=1),
        lambda: lm.ridge(f"y ~ z + {term}", d, seed=1),
    ):
        with pytest.warns(lm.LinmodWarning, match="depends on the other rows") as warned:
            work()
        assert repr(name) in str(warned[0].message)


def test_a_dependence_that_only_the_new_rows_show_is_refused(d):
    fit = lm.ols("y ~ trimmed(x)", d)
    assert_allclose(fit.predict(d.head(3)), fit.fitted.head(3))
    with pytest.raises(lm.LinmodError, match="depends on the other rows"):
        fit.predict({"x": [500]})


def test_a_function_that_has_changed_is_refused(d, monkeypatch):
    fit = lm.ols("y ~ capped(x)", d)
    monkeypatch.setitem(globals(), "LIMIT", 7)
    with pytest.raises(lm.LinmodError, match="changed since the fit"):
        fit.predict(d)


def test_centring_by_hand_changes_no_effect_or_error(d):
    by_hand = lm.ols("y ~ I(x - x.mean()) + I((x - mean(x))^2)", d)
    plain = lm.ols("y ~ x + I(x**2)", d)
    assert_allclose(by_hand.partial_effects(), plain.partial_effects(), rtol=1e-6, atol=1e-9)
    assert_allclose(lm.cross_validate(by_hand, seed=1).mspe, lm.cross_validate(plain, seed=1).mspe)


def test_a_scaled_response_is_scaled_as_in_the_fit(d):
    fit = lm.ols("scale(y) ~ x", d)
    assert_allclose(lm.mspe(fit, d.head(7)), np.mean(fit.residuals.head(7) ** 2))


def test_a_group_mean_that_is_looked_up_is_replayed(d):
    fit = lm.ols("y ~ g.map(x.groupby(g, observed=True).mean()).astype(float)", d)
    assert_allclose(fit.predict(d.head(2)), fit.fitted.head(2))


@pytest.mark.parametrize("right", ["C(day)", "factor(day)", "x * C(day)"])
@pytest.mark.parametrize(
    "as_time",
    [
        lambda days: days,
        lambda days: days.dt.tz_localize("Europe/Paris"),
        lambda days: days.dt.date,
        lambda days: days.dt.to_period("D"),
        lambda days: days - days.min(),
        lambda days: days.astype("category"),
    ],
    ids=["datetime", "zoned", "date", "period", "duration", "categorical"],
)
def test_dates_are_levels(d, right, as_time):
    data = d.assign(day=as_time(pd.to_datetime(d.year.astype(str))))
    fit, plain = lm.ols(f"y ~ {right}", data), lm.ols(f"y ~ {right}", d.assign(day=d.year))
    assert_allclose(fit.predict(data.tail(3)), plain.fitted.tail(3))
    assert_allclose(fit.partial_effects(), plain.partial_effects(), rtol=1e-6)


def test_a_new_date_may_be_text_but_must_be_a_fitted_level(d):
    fit = lm.ols("y ~ C(day)", d.assign(day=pd.to_datetime(d.year.astype(str))))
    for day in ("2003-01-01", datetime.date(2003, 1, 1)):
        assert_allclose(fit.predict({"day": [day]}), d.y[d.year == 2003].mean())
    with pytest.raises(lm.LinmodError, match=r"never saw.*2030"):
        fit.predict({"day": ["2030-01-01"]})
    with pytest.raises(lm.LinmodError, match="held dates"):
        fit.predict({"day": [2003]})


def test_expressions_of_a_date_reach_new_dates(d):
    days = pd.Series(pd.date_range("2021-01-04", periods=len(d)))
    fit = lm.ols("y ~ I((day - day.min()).dt.days) + C(day.dt.day_of_week)", d.assign(day=days))
    plain = lm.ols("y ~ t + C(t % 7)", d.assign(t=d.index))
    assert_allclose(fit.predict({"day": ["2021-03-05"]}), plain.predict({"t": [60]}))


def test_the_summary_says_which_rows_gave_the_knots(d):
    printed = " ".join(str(lm.ols("y ~ ns(x, 3) + factor(g)", d.assign(y=d.y[2:]))).split())
    assert "knots or bins of 'ns(x, 3)' are from the rows used" in printed
