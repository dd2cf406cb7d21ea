"""A coefficient or term is found however it is spelt, and never mistaken for another."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import linmod as lm
from linmod._models.hypothesis import read_constraints

PRESTIGE = lm.datasets.load("prestige")
FIT = lm.ols("prestige ~ education * type + I(women**2) + poly(income, 2)", PRESTIGE)


def row(text, names):
    constraints = read_constraints(text, names)
    return [*constraints.A[0], constraints.c[0]]


@pytest.mark.parametrize(
    ("typed", "name"),
    [
        ("z:x", "x:z"),
        ("z : x", "x:z"),
        ("(Intercept)", "Intercept"),
        ("const", "Intercept"),
        ("typeprof", "type[T.prof]"),
        ("type[prof]", "type[T.prof]"),
        ("typeblue collar:x", "x:type[T.blue collar]"),
        ("I(x^2)", "I(x ** 2)"),
        ("I(x**2)", "I(x ^ 2)"),
        ("factor(time)1", "C(time)[T.1]"),
        ("C(time)[T.1]", "factor(time)[T.1]"),
        ("lag(x,1,by = unit)", "lag(x, 1, by=unit)"),
        ("poly(x, 2)1", "poly(x, 2)[1]"),
        ("np.log(x)", "log(x)"),
        ("bTRUE", "b"),
        ("bTRUE", "b[T.True]"),
        ("cut(x, c(0, 5, 10))(5,10]", "cut(x, c(0, 5, 10))[T.(5, 10]]"),
        ("`my x`:z", "z:my x"),
        ("Q('my x')", "my x"),
        ("% of GDP ($)", "% of GDP ($)"),
        ("I(x > 5):g[T.a=b]", "g[T.a=b]:I(x > 5)"),
    ],
)
def test_spellings(typed, name):
    assert row(f"2 * {typed} - x = 1e-3", ["x", "z", name]) == [-1, 0, 2, 0.001]


def test_the_names_that_r_prints():
    # car::linearHypothesis, with R's names, on the same model
    typed = "typeprof:education = 0, typewc = 2 (Intercept), I(women^2) = 0"
    assert FIT.test(typed).statistic == pytest.approx(5.169182934, rel=1e-7)


def test_the_closest_spelling_wins_and_a_tie_is_refused():
    assert row("ga", ["g[T.a]", "ga"]) == [0, 1, 0]
    assert row("a b", ["ab", "a b"]) == [0, 1, 0]
    assert row("a-b", ["a", "b", "a-b"]) == [0, 0, 1, 0]
    assert row("a - b", ["a", "b", "a-b"]) == row("`a`-`b`", ["a", "b", "a-b"]) == [1, -1, 0, 0]
    with pytest.raises(lm.LinmodError, match="could be any of"):
        row("g11", ["g[T.11]", "g1[T.1]"])


def test_a_number_that_is_also_a_name():
    with pytest.warns(lm.LinmodWarning, match="0 was read as the name"):
        assert row("1 = 0", ["0", "1"]) == [-1, 1, 0]
    assert row("1 = 0.0", ["0", "1"]) == [0, 1, 0]


@pytest.mark.parametrize(
    ("typed", "says"),
    [
        ("education:income", "no coefficient 'education:income'"),
        ("(educaton + 1)", "no coefficient 'educaton'. Did you mean 'education'"),
        ("education * 2 + my x", "no coefficient 'my x'"),
        ("type", r"'type' is a term. Name a coefficient of it: 'type\[T.prof\]', 'type\[T.wc\]'"),
        ("type[T.bc]", r"no coefficient 'type\[T.bc\]'. Its term has 'type\[T.prof\]', "),
        ("poly(income,2)", "is a term"),
    ],
)
def test_an_unknown_name_is_quoted_whole(typed, says):
    with pytest.raises(lm.LinmodError, match=says):
        FIT.test(f"{typed} = 0")


def test_every_function_that_takes_a_name():
    typed, name = "typeprof:education", "education:type[T.prof]"
    assert lm.linear_combination(FIT, typed)["estimate"].item() == FIT.coef[name]
    assert lm.confidence_ellipsoid(FIT, [typed, "(Intercept)"]).center.index[0] == name
    assert lm.plot.added_variable(FIT, typed).get_xlabel() == f"{name} | others"
    assert len(lm.plot.coefficients(FIT, "type:education").get_yticks()) == 2
    with pytest.raises(lm.LinmodError, match=r"Did you mean 'education:type\[T.prof\]'"):
        lm.delta_method(FIT, lambda b: b[typed])
    both = lm.multivariate("prestige + women ~ education * type", PRESTIGE)
    pd.testing.assert_frame_equal(
        both.test_term("type:education"), both.test_term("education:type")
    )
    kept = lm.stepwise("prestige ~ women * census", PRESTIGE, keep=["census:women"])
    assert "women:census" in kept.terms


NAMES = st.text("ab1 _.%$+-*/=,:()[]é", min_size=1, max_size=6).filter(lambda s: s == s.strip())


@pytest.mark.slow
@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.lists(NAMES, min_size=2, max_size=4, unique=True), st.integers(2, 9))
@example(["11", "11-"], 2)
def test_any_name_can_be_given_in_backticks(names, k):
    expected = np.r_[k, -1, np.zeros(len(names) - 2), 3]
    assert row(f"{k} * `{names[0]}` - `{names[1]}` = 3", names) == expected.tolist()
