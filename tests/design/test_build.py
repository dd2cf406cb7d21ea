import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import linmod as lm
from linmod._design import build_design

X = np.array([10, 50, 90, 120, 30, 70])
DATA = pd.DataFrame(
    {"y": [1.0, 3, 2, 5, 4, 7], "x": X, "z": [2.0, 1, 4, 3, 6, 9], "g": list("bacabc")},
    index=list("pqrstu"),
)


@pytest.mark.parametrize("dtype", ["int8", "uint8", "Int8", "float32", "Float64", "object"])
def test_numbers_of_any_type_become_float64_before_terms_are_computed(dtype):
    design = build_design("y ~ I(x**2)", DATA.astype({"x": dtype}))
    assert_array_equal(design.X[:, 1], X**2)


@pytest.mark.parametrize("dtype", ["bool", "boolean", "object"])
def test_true_is_one(dtype):
    design = build_design("big ~ small", {"big": X > 60, "small": pd.Series(X < 40, dtype=dtype)})
    assert design.names == ("Intercept", "small")
    assert_array_equal(
        np.column_stack([design.y, design.X[:, 1]]), np.column_stack([X > 60, X < 40])
    )


@pytest.mark.parametrize(
    ("term", "column", "names"),
    [
        ("g", list("bacabc"), ["g[T.b]", "g[T.c]"]),
        ("g", pd.array(list("bacabc"), dtype="string"), ["g[T.b]", "g[T.c]"]),
        ("g", pd.Categorical(list("bacabc"), list("zcba")), ["g[T.b]", "g[T.a]"]),
        ("C(g)", [10, 9, 10, 9, 100, 100], ["C(g)[T.10]", "C(g)[T.100]"]),
        ("C(g)", list("121233"), ["C(g)[T.2]", "C(g)[T.3]"]),
    ],
)
def test_the_first_level_that_occurs_is_the_reference(term, column, names):
    data = DATA.assign(g=column)
    design = build_design(f"y ~ {term}", data)
    assert list(design.names[1:]) == names
    assert_array_equal(design.encode(data.tail(1))[0], design.X[-1:])


def test_one_mask_covers_everything_and_keeps_a_repeated_index():
    data = DATA.assign(y=[None, 3, 2, 5, 4, 7], g=["b", None, *"cabc"], unused=np.nan)
    data.index = list("aabbcc")
    weights, groups = [1, 1, np.nan, 1, 1, 1], [1, 1, 1, None, 2, 2]
    design = build_design("y ~ x + g", data, weights=weights, extras={"groups": groups})
    assert (design.rows.tolist(), design.n_missing, list(design.index)) == ([4, 5], 4, ["c", "c"])
    assert design.names == ("Intercept", "x", "g[T.c]")


def test_a_zero_weight_is_a_dropped_row_even_for_stateful_terms():
    weighted = lm.wls("y ~ poly(x, 2)", DATA, weights=[1, 1, 0, 1, 1, 1])
    dropped = lm.ols("y ~ poly(x, 2)", DATA.drop("r"))
    assert_allclose(weighted.tidy(), dropped.tidy())
    assert_allclose(weighted.glance(), dropped.glance())
    assert "1 row dropped for zero weight" in repr(weighted)


def test_series_are_matched_by_label():
    shuffled = DATA.iloc[::-1]
    assert_array_equal(build_design("y ~ x", DATA, weights=shuffled["z"]).weights, DATA["z"])
    assert_array_equal(build_design(DATA[["x"]], shuffled["y"]).y, DATA["y"])


def test_arrays_get_an_intercept_unless_they_have_a_constant():
    y = DATA["y"]
    assert build_design(X, y).names == ("Intercept", "x1")
    assert list(build_design(X, y).index) == list(DATA.index)
    assert build_design(X, y, intercept=False).names == ("x1",)
    with_constant = build_design(np.column_stack([X, np.full(6, 2)]), y.to_numpy()[:, None])
    assert (with_constant.names, with_constant.intercept) == (("x1", "x2"), 1)
    assert build_design(DATA[["x", "g"]], y).names == ("Intercept", "x", "g[T.b]", "g[T.c]")


def test_formulas_use_the_callers_functions_constants_and_vectors():
    cutoff, extra, C = 40, np.arange(6.0), "not the contrast function"  # noqa: F841

    def hinge(v):
        return np.maximum(v, 0)

    data = DATA.assign(y=[np.nan, 3, 2, 5, 4, 7])
    design = build_design("y ~ hinge(x - cutoff) + sqrt(extra) + abs(z) + C(g)", data)
    assert_array_equal(design.X[:, 1:3], np.column_stack([hinge(X - 40), np.sqrt(extra)])[1:])


def test_names_with_spaces_dots_and_the_dot_for_all_others():
    data = DATA.rename(columns={"y": "the y", "x": "x (cm)", "z": "a.b"})
    assert list(build_design("`the y` ~ .", data).terms) == ["x (cm)", "a.b", "g"]
    design = build_design("log(`the y`) ~ log(`x (cm)`) + Q('a.b') + log(a.b)", data)
    assert_allclose(design.X[:, 1:], np.column_stack([np.log(X), DATA["z"], np.log(DATA["z"])]))


def test_a_column_may_share_its_name_with_a_function():
    data = DATA.rename(columns={"x": "scale", "z": "C"})
    assert_array_equal(build_design("y ~ scale + C", data).X[:, 1:], DATA[["x", "z"]])


@pytest.mark.parametrize(
    ("column", "message"),
    [
        (["1", "2", "?", "4", "5", "6"], r"not numbers: '\?'"),
        (["1,5", "2,5", "3", "4", "5", "6"], "not numbers: '1,5', '2,5'"),
        ([1.5, 2, "n/a", 4, 5, 6], "not numbers: 'n/a'"),
        (["1", "1", "1", "?", "-", "n/a"], r"not numbers: '\?'"),
        (list("123456"), "stored as text"),
    ],
)
def test_numbers_stored_as_text_are_reported(column, message):
    with pytest.warns(lm.LinmodWarning, match=f"'x' became a categorical.*{message}"):
        build_design("y ~ x", DATA.assign(x=column))


@pytest.mark.parametrize("power", ["x^2", "x ** 2"])
def test_a_bare_power_is_reported(power):
    with pytest.warns(lm.LinmodWarning, match=r"I\(x\*\*2\)"):
        build_design(f"y ~ {power}", DATA)


@pytest.mark.parametrize(
    ("model", "data", "options", "message"),
    [
        ("y ~ x", DATA.assign(x=[1, np.inf, 3, 4, 5, 6]), {}, "'x' is infinite.* row 'q'"),
        ("y ~ x", DATA.assign(y=-np.inf), {}, "'y' is infinite.* and 1 more"),
        ("y ~ log(x - 30)", DATA, {}, r"'log\(x - 30\)' is infinite.* rows 'p', 't'"),
        ("log(y - 1) ~ x", DATA, {}, r"'log\(y - 1\)' is infinite.* row 'p'"),
        ("y ~ poly(log(x - 10), 2)", DATA, {}, r"'log\(x - 10\)'.* row 'p'"),
        ("y ~ x", DATA.head(0), {}, "no rows"),
        ("y ~ x", DATA.assign(x=np.nan), {}, "No rows are left.*'x'"),
        ("y ~ X", DATA, {}, "no column 'X'. Did you mean 'x'"),
        ("y ~ log(zz)", DATA, {}, "no column 'zz'. Did you mean 'z'"),
        ("y ~ logg(z)", DATA, {}, "no function 'logg'. Did you mean 'log'"),
        ("y ~ x +", DATA, {}, "Cannot read the formula"),
        ("y ~ a b", DATA.rename(columns={"x": "a b"}), {}, "backticks"),
        ("y ~ x | z", DATA, {}, "several parts"),
        ("x + z", DATA, {}, "no response"),
        ("y ~ y + x", DATA, {}, "both sides"),
        ("cbind(y, z) ~ x", DATA, {}, "one response"),
        ("g ~ x", DATA, {}, "'g' must hold numbers"),
        ("y ~ g", DATA.assign(g="a"), {}, "only one level"),
        ("y ~ x", DATA.assign(x=pd.date_range("2020", periods=6)), {}, "dates or times"),
        ("y ~ x", DATA.assign(x=1j), {}, "complex"),
        ("y ~ x", DATA.rename(columns={"z": "x"}), {}, "2 columns are called 'x'"),
        ("y ~ Intercept", DATA.assign(Intercept=X), {}, "same name"),
        ("y ~ x", X, {}, "needs a DataFrame"),
        ("y ~ x", {"y": [1, 2], "x": [1]}, {}, "one length"),
        (DATA, "y ~ x", {}, "formula comes first"),
        (X, X[:5], {}, "y has 5 rows"),
        (X.reshape(1, 2, 3), X, {}, "3 dimensions"),
        (DATA[["x"]], DATA["y"].set_axis(list("abcdef")), {}, "row labels"),
        ("y ~ x", DATA, {"weights": [1, -1, 1, 1, 1, 1]}, "negative.* row 'q'"),
        ("y ~ x", DATA, {"weights": np.zeros(6)}, "every weight is zero"),
        ("y ~ x", DATA, {"weights": np.full(6, np.inf)}, "'weights' is infinite"),
        ("y ~ x", DATA, {"weights": "zz"}, "Did you mean 'z'"),
        ("y ~ x", DATA, {"weights": np.ones((6, 2))}, "single column"),
    ],
)
def test_bad_input_names_its_cause(model, data, options, message):
    with pytest.raises(lm.LinmodError, match=message):
        build_design(model, data, **options)
