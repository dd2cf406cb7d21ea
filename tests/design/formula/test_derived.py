import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import linmod as lm


def shifted(d, column, k=1):
    """By a merge on the year, which knows nothing of the order of the rows."""
    earlier = d.assign(year=d.year + k, value=column)[["unit", "year", "value"]]
    return d.merge(earlier, how="left", on=["unit", "year"])["value"].set_axis(d.index)


@pytest.fixture
def ragged(d):
    """Shuffled, with a year absent and a response missing."""
    return d.assign(y=d.y.mask(d.index == 20)).drop([3, 12]).sample(frac=1, random_state=1)


def test_in_the_order_of_the_rows(d, assert_fits):
    d = d.drop(columns="year")
    d.loc[10, "y"] = np.nan  # its x is still the next row's lag
    fit = lm.ols("diff(y) ~ lag(x) + lag(diff(log(x)), 2) + lead(z) + lag(g) + lag(b)", d)
    g = d.g.shift()
    others = np.log(d.x).diff().shift(2), d.z.shift(-1), g == "q", g == "r", (1 * d.b).shift()
    assert_fits(fit, d.y.diff(), d.x.shift(), *others)
    assert "lag(x) takes the rows to be in time order." in str(fit)


@pytest.mark.parametrize(
    "place", ["groups=unit, time=year", "unit, year", "by='unit', order_by=year"]
)
def test_within_units_and_across_gaps(ragged, assert_fits, place):
    fit = lm.ols(f"y ~ lag(x, 2, {place}) + diff(z, 1, {place})", ragged)
    assert_fits(fit, ragged.y, shifted(ragged, ragged.x, 2), ragged.z - shifted(ragged, ragged.z))
    assert "time order" not in str(fit)
    assert_allclose(fit.predict(ragged.loc[fit.fitted.index[:3]]), fit.fitted[:3])


def test_the_index_tells_units_and_times(ragged, assert_fits):
    panel = ragged.set_index(["unit", "year"])
    fit = lm.ols("y ~ lag(x)", panel)
    assert_fits(fit, ragged.y, shifted(ragged, ragged.x))
    with pytest.raises(lm.LinmodError, match="needs the time of each new row"):
        fit.predict(ragged)


def test_a_panel_fit_lags_within_its_groups(d):
    fit = lm.fixed_effects("y ~ lag(x)", d, groups="unit")
    by_hand = lm.fixed_effects("y ~ past", d.assign(past=shifted(d, d.x)), groups="unit")
    assert_allclose(fit.tidy(), by_hand.tidy())


def test_new_dates_continue_the_fitted_series(d):
    series = d.set_axis(pd.date_range("2020-01-01", periods=len(d), freq="MS"))
    fit = lm.ols("y ~ lag(x, 2)", series.head(40).iloc[::-1])
    assert_allclose(fit.predict(series.tail(8)), fit.coef @ np.c_[np.ones(8), d.x[38:46]].T)


def test_new_rows_without_a_time(d):
    d = d.drop(columns="year")
    fit = lm.ols("y ~ lag(x)", d)
    a, b = fit.coef
    assert_allclose(fit.predict(d.iloc[[9, 4]]), fit.fitted[[9, 4]])
    assert_allclose(fit.predict({"lag(x)": [2]}), a + 2 * b)
    assert_allclose(fit.partial_effects().loc["lag(x)", "estimate"], b)
    with pytest.warns(lm.LinmodWarning, match="series of their own"):
        assert_allclose(fit.predict({"x": [2, 7]}), [np.nan, a + 2 * b])


def test_a_lag_warns_if_the_data_look_like_a_panel_or_out_of_order(d):
    for data in (d, d[d.unit == "A"].iloc[::-1]):
        with pytest.warns(lm.LinmodWarning, match="'year'"):
            lm.ols("y ~ lag(x)", data)


@pytest.mark.parametrize(
    ("term", "message"),
    [
        ("lag(x, -1)", "lead"),
        ("lag(x, 1:3)", "one whole number"),
        ("lag(x, unit)", "groups=unit"),
        ("lag(x, time=year)", "occurs more than once"),
        ("lag(x, periods=2)", "Cannot read"),
        ("lag(poly(x, 2))", "Put the lag inside"),
        ("lag(log(z))", "infinite or undefined"),
        ("diff(g)", "must hold numbers"),
    ],
)
def test_a_bad_lag_names_its_cause(d, term, message):
    with pytest.raises(lm.LinmodError, match=message):
        lm.ols(f"y ~ {term}", d)


@pytest.mark.parametrize(
    "right",
    [
        "x.fillna(x.mean()) + x.isna()",
        "ifelse(is.na(x), mean(x, na.rm=TRUE), x) + is.na(x)",
        "np.where(np.isnan(x), 0, x) + I(1 - pd.notna(x))",
    ],
)
def test_a_formula_that_fills_gaps_keeps_their_rows(d, assert_fits, right):
    d.loc[[2, 5, 11], "x"] = np.nan
    fit = lm.ols(f"y ~ {right}", d)
    assert_fits(fit, d.y, d.x.fillna(0), d.x.isna())
    assert_allclose(fit.predict(d.iloc[[5, 6]]), fit.fitted[[5, 6]])


@pytest.mark.parametrize(
    ("term", "column"),
    [
        ("ifelse(b, w, 0)", lambda d: d.w.fillna(0)),
        ("np.where(b, log(w), 0)", lambda d: np.log(d.w).fillna(0)),
        ("ifelse(z > 0, w, 1)", lambda d: d.w.where(d.z > 0, 1)),
        ("I(b & w > 5)", lambda d: d.w > 5),
        ("pmax(w, 3, na.rm=TRUE)", lambda d: np.fmax(d.w, 3)),
        ("w.add(z, fill_value=0)", lambda d: d.w.fillna(0) + d.z),
        ("I(h %in% c('p'))", lambda d: d.h == "p"),
        ("ifelse(b, x, NA)", lambda d: d.w),
        # In these a gap is no answer, although NumPy and pandas would say False.
        ("np.where(w > 5, 1, 0)", lambda d: (1.0 * (d.w > 5)).where(d.b)),
        ("ifelse(w.between(3, 6), 1, 0)", lambda d: (1.0 * d.w.between(3, 6)).where(d.b)),
        ("I(h == 'p' & z < 9)", lambda d: (1.0 * (d.h == "p")).where(d.b)),
    ],
)
def test_a_gap_costs_its_row_only_if_the_value_needs_it(d, assert_fits, term, column):
    d = d.assign(w=d.x.where(d.b), h=d.g.where(d.b))
    fit = lm.ols(f"y ~ {term}", d)
    assert_fits(fit, d.y, column(d))
    assert_allclose(fit.predict(d.loc[fit.fitted.index[:6]]), fit.fitted[:6])


def test_a_function_that_may_be_meant_to_fill_gaps_is_pointed_out(d):
    def fill(v):
        return v.fillna(0)

    with pytest.warns(lm.LinmodWarning, match=r"'fill\(x\)' has a value in rows.*dropped"):
        assert lm.ols("y ~ fill(x)", d.assign(x=d.x.where(d.b))).n == d.b.sum()


def test_a_lag_warns_of_row_numbers_that_go_back_or_skip(d):
    d = d[["y", "x"]]
    for data in (d.sort_values("x"), d.iloc[::-1], d.drop([10, 20])):
        with pytest.warns(lm.LinmodWarning, match="go back or skip"):
            lm.ols("y ~ lag(x)", data)
