import numpy as np
import pytest
from numpy.testing import assert_allclose

import linmod as lm


@pytest.mark.parametrize("dtype", ["bool", "boolean", "object"])
@pytest.mark.parametrize(
    ("term", "column"),
    [
        ("I(b + (x > 5) + (z > 0))", lambda d: 1 * d.b + 1 * (d.x > 5) + 1 * (d.z > 0)),
        ("I((x > 5) - (z > 0))", lambda d: 1 * (d.x > 5) - 1 * (d.z > 0)),
        ("np.add(x > 5, z > 0)", lambda d: 1 * (d.x > 5) + 1 * (d.z > 0)),
        ("I(x * np.exp(z > 0))", lambda d: d.x * np.exp(1.0 * (d.z > 0))),
        ("I(~b | (x > 5))", lambda d: ~d.b | (d.x > 5)),
        ("I(b and not x > 5)", lambda d: d.b & (d.x <= 5)),
        ("I(b ^ (x > 5))", lambda d: d.b ^ (d.x > 5)),
        ("I(x^(z > 0))", lambda d: d.x ** (1 * (d.z > 0))),
        ("I(3 < x < 7)", lambda d: d.x.between(3, 7)),
        ("x.where(b, 0)", lambda d: d.x * d.b),
        ("I(x > x[b].mean())", lambda d: d.x > d.x[d.b].mean()),
        ("ifelse(z > 0, log(z) > -1, 2)", lambda d: np.where(d.z > 0, d.z > np.exp(-1), 2)),
    ],
)
def test_conditions_in_arithmetic_and_logic(d, assert_fits, dtype, term, column):
    data = d.astype({"b": dtype})
    fit = lm.ols(f"y ~ {term}", data)
    assert_fits(fit, d.y, column(d))
    assert_allclose(fit.predict(data.tail(3)), fit.fitted.tail(3))


@pytest.mark.parametrize(
    ("right", "names"),
    [
        ("x * b", ["Intercept", "x", "b", "x:b"]),
        ("x:b", ["Intercept", "x:b[False]", "x:b[True]"]),
        ("b/x", ["Intercept", "b", "b[False]:x", "b[True]:x"]),
        ("0 + b + x", ["b[False]", "b[True]", "x"]),
        ("0 + I(x > 5)", ["I(x > 5)[False]", "I(x > 5)[True]"]),
        ("0 + b + g", ["b", "g[p]", "g[q]", "g[r]"]),
        ("x:z + x:b", ["Intercept", "x:z", "x:b"]),
    ],
)
def test_false_gets_a_column_only_where_it_needs_one(d, right, names):
    assert list(lm.ols(f"y ~ {right}", d).coef.index) == names


def test_without_an_intercept_each_condition_has_its_mean(d):
    assert_allclose(lm.ols("y ~ b", d, intercept=False).coef, d.groupby("b").y.mean())


def test_the_effect_of_a_condition_is_a_difference(d):
    fit = lm.ols("y ~ x:b + I(b & z > 0)", d)
    change = fit.predict(d.assign(b=True)) - fit.predict(d.assign(b=False))
    with pytest.warns(lm.LinmodWarning, match="'z' enters only through steps"):
        assert_allclose(fit.partial_effects().loc["b", "estimate"], change.mean())
    with pytest.raises(lm.LinmodError, match="not a share"):
        fit.partial_effects(at="means")


def test_type_3_treats_a_condition_as_a_factor(d):
    as_factor = lm.anova(lm.ols("y ~ x * C(b)", d), type=3)
    assert_allclose(lm.anova(lm.ols("y ~ x * b", d), type=3), as_factor)


def test_the_broken_stick_keeps_its_one_extra_slope(d):
    fit = lm.ols("y ~ x + I(x > 5):I(x - 5)", d)
    assert fit.coef.index[-1] == "I(x > 5):I(x - 5)"
    assert_allclose(fit.coef, lm.ols(np.c_[d.x, np.maximum(d.x - 5, 0)], d.y).coef)


@pytest.mark.parametrize(
    ("term", "groups"), [("cut(x, c(0, 4, 7, 10))", [0, 4, 7, 10]), ("b", None)]
)
def test_tukey_compares_levels_that_a_formula_makes(d, term, groups):
    level = d.b.astype(str) if groups is None else np.digitize(d.x, groups)
    by_hand = lm.tukey(lm.ols("y ~ C(level)", d.assign(level=level)), "level")
    assert_allclose(lm.tukey(lm.ols(f"y ~ {term}", d), term), by_hand)
