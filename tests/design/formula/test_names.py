import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import linmod as lm

BARE = "yield return class lambda in if C I T F Q c np log scale pi contr Sum a.b x.mean µg x² 1st"


@pytest.mark.parametrize("name", BARE.split())
def test_a_column_may_have_any_bare_name(d, assert_fits, name):
    data = d.rename(columns={"x": name})
    right = f"{name} + np.log({name}) + I({name}^2) + C(g, Sum) + poly(z, 2, raw=T)"
    fit = lm.ols(f"y ~ {right}", data)
    assert_fits(fit, d.y, d.x, np.log(d.x), d.x**2, d.g == "q", d.g == "r", d.z, d.z**2)
    assert_allclose(fit.predict(data.tail(2)), fit.fitted.tail(2))
    assert_fits(lm.ols(f"sqrt({name}) ~ z", data), np.sqrt(d.x), d.z)


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.text(st.characters(exclude_characters="`\0"), min_size=1, max_size=6))
def test_backticks_quote_any_name(name):
    x = np.arange(1.0, 9)
    data = {"the response": x**2 + np.sin(x), name: x}
    fit = lm.ols(f"`the response` ~ `{name}` + scale(exp(`{name}`/9))", data)
    assert fit.coef.index[1] == name
    assert_allclose(fit.fitted, lm.ols(np.c_[x, np.exp(x / 9)], data["the response"]).fitted)


def test_coefficients_are_named_as_before(d):
    data = d.rename(columns={"z": "a.b"})
    right = 'I(x**2) + np.exp( a.b ) + {x*a.b} + I((x>3)&b) + C(g,Treatment("q")) + I(x^3)'
    assert list(lm.ols(f"y ~ {right}", data).coef.index[1:]) == [
        "I(x ** 2)",
        "np.exp(`a.b`)",
        "x * `a.b`",
        "I((x > 3) & b)",
        "C(g, Treatment('q'))[T.p]",
        "C(g, Treatment('q'))[T.r]",
        "I(x^3)",
    ]


def test_the_callers_own_names_come_first(d, assert_fits):
    def log(v):
        return v**3

    scale, F = 10, 2.5  # noqa: F841
    fit = lm.ols("y ~ log(x) + scale(sin(x / scale * F)) + poly(z, 2, raw=F)", d)
    assert_fits(fit, d.y, d.x**3, np.sin(d.x / 4), d.z, d.z**2)
    assert fit.coef.index[-1].endswith("[2]")


def test_an_import_does_not_take_over_a_function(d):
    from math import log  # noqa: F401

    from sklearn.preprocessing import scale  # noqa: F401

    with pytest.warns(lm.LinmodWarning, match="not the one that was imported from sklearn"):
        fit = lm.ols("y ~ scale(log(x))", d)
    assert_allclose(fit.coef.iloc[1], np.polyfit(np.log(d.x) / np.log(d.x).std(), d.y, 1)[0])


def test_a_constant_keeps_the_value_that_it_had(d):
    knots = [4.0, 6.0]
    fit = lm.ols("y ~ np.interp(x, knots, [0, 1])", d)
    knots[0] = 1.0
    assert_allclose(fit.predict(d), fit.fitted)


@pytest.mark.parametrize("column", ["other.z", "other['z']", "other$z"])
def test_a_column_of_another_table_is_matched_by_label(d, assert_fits, column):
    other = d.sample(frac=1, random_state=1)
    data = other.drop(columns="z").assign(y=d.y.mask(d.index == 3))
    fit = lm.ols(f"y ~ I(x - {column})", data)
    assert_fits(fit, data.y, other.x - other.z)
    with pytest.raises(lm.LinmodError, match=r"no column 'other\.z'"):
        fit.predict(data)


def test_a_level_of_the_index_is_a_variable(d):
    indexed = d.set_index(["unit", "year"])
    fit = lm.ols("y ~ C(unit) + year", indexed)
    assert_allclose(fit.predict(indexed.tail(3)), lm.ols("y ~ C(unit) + year", d).fitted.tail(3))


def test_a_fit_pickles_with_the_modules_that_it_uses(d):
    from scipy import special  # noqa: F401

    fit = lm.ols("y ~ special.erf(z) + pd.qcut(x, 3) + lag(z, 1, unit, year) + ns(z, 2)", d)
    assert_allclose(pickle.loads(pickle.dumps(fit)).predict(d.tail(4)), fit.fitted.tail(4))


@pytest.mark.parametrize(
    ("right", "message"),
    [
        ("log(Sale.Prise)", "no column 'Sale.Prise'. Did you mean 'Sale.Price'"),
        ("Sale.Prise", "no column 'Sale.Prise'. Did you mean 'Sale.Price'"),
        ("speed (km/h)", r"backticks: `speed \(km/h\)`"),
        ("per-cent", "backticks: `per-cent`"),
        ("2019", "backticks: `2019`"),
        ("as.numerc(g)", "no function .as.numerc.. Did you mean .as.numeric"),
        ("log(g)", "'g' holds text or categories, such as"),
        ("I(x if x > 0 else 0)", "ifelse"),
        ("max(x - 5, 0)", "single value.*pmax"),
        ("np.log(x, z)", "takes 1 argument"),
        ("I(log(z) > 0)", "infinite or undefined"),
        ("x.shift(1)", r"missing in row 0.*lag\(x\)"),
        ("pd.cut(x, [2, 5, 10])", "no level for rows.*outside its bins"),
        ("cut(x, quantile(x))", "include.lowest=TRUE"),
        ("factor(g, levels=c('p', 'q'))", "levels= leaves out: 'r'"),
        ("relevel(factor(year - 2000 + 1), ref=3)", "in quotes"),
        ("poly(b, 2)", "more than 2 different values"),
        ("bs(x, knots=c(5, 50))", "knots 50.0 lie outside"),
        ("as.numeric(g)", r"as.numeric\(factor"),
        ("log(day)", r"'day' holds dates.*as.numeric\(day\)"),
    ],
)
def test_an_error_names_the_real_cause(d, right, message):
    more = dict.fromkeys(("Sale.Price", "speed (km/h)", "per-cent", "2019"), d.x)
    with pytest.raises(lm.LinmodError, match=message):
        lm.ols(f"y ~ {right}", d.assign(**more, day=pd.date_range("2020", periods=len(d))))


@pytest.mark.parametrize("mean", ["d.x.mean()", "mean(d$x)", "np.mean(d['x'])"])
def test_a_summary_of_another_table_is_a_constant(d, mean):
    fit = lm.ols(f"y ~ I(x - {mean})", d)
    assert_allclose(fit.predict({"x": [d.x.mean()]}), d.y.mean())


def test_counting_from_one_is_pointed_out(d):
    with pytest.warns(lm.LinmodWarning, match=r"x.iloc\[0\] for R's meaning"):
        lm.ols("y ~ I(x / x[1])", d)


def test_rs_names_for_codings(d):
    assert_allclose(lm.ols("y ~ C(g, sum)", d).coef, lm.ols("y ~ C(g, Sum)", d).coef)
    with pytest.raises(lm.LinmodError, match=r"C\(g, Treatment\('q'\)\)"):
        lm.ols("y ~ C(g, 'q')", d)
