"""Units, origins, row order and dropped rows must not change a diagnosis."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import linmod as lm

ORDER_FREE = [lm.breusch_pagan, lm.white, lm.brown_forsythe, lm.reset, lm.normality]
TESTS = [*ORDER_FREE, lm.outlier_test, lm.durbin_watson, lm.breusch_godfrey]
TABLES = [lm.influence, lm.dfbetas, lm.vif, lm.collinearity]
FORMULA = "y ~ a + b + g"
seeds = st.integers(0, 2**32 - 1)


def sample(seed, n=31):
    rng = np.random.default_rng(seed)
    # Multiples of 1/1024 survive a shift by 1e9 exactly.
    a, b, noise = np.round(rng.normal(size=(3, n)) * 1024) / 1024
    return pd.DataFrame({"y": a - b + noise, "a": a, "b": b, "g": np.resize(list("uvw"), n)})


def diagnosis(fit, tests=TESTS):
    scale_free = lm.influence(fit).drop(columns=["raw", "deleted"]).sort_index()
    parts = [scale_free, lm.vif(fit), [(t.statistic, t.p) for t in (test(fit) for test in tests)]]
    return np.concatenate([np.ravel(part) for part in parts])


@pytest.mark.slow
@settings(max_examples=12)
@given(seeds, st.sampled_from("yab"), st.sampled_from([(1e6, 0), (1e-9, 0), (1, 1e9)]))
def test_units_and_origins(seed, column, change):
    data = sample(seed)
    changed = data.assign(**{column: data[column] * change[0] + change[1]})
    np.testing.assert_allclose(
        diagnosis(lm.ols(FORMULA, changed)), diagnosis(lm.ols(FORMULA, data)), rtol=1e-7
    )


@settings(max_examples=5)
@given(seeds)
def test_row_order(seed):
    data = sample(seed)
    first, second = (lm.ols(FORMULA, d) for d in (data, data.sample(frac=1, random_state=seed)))
    np.testing.assert_allclose(diagnosis(first, ORDER_FREE), diagnosis(second, ORDER_FREE))


def test_zero_weights_are_dropped_rows_and_equal_weights_are_none():
    data = sample(1)
    weighted = lm.wls(FORMULA, data, weights=np.r_[0, 0, np.full(29, 7.0)])
    np.testing.assert_allclose(diagnosis(weighted), diagnosis(lm.ols(FORMULA, data[2:])))


def test_an_aliased_column_changes_nothing():
    data = sample(2).assign(c=lambda d: d.a + d.b)
    with pytest.warns(lm.LinmodWarning, match="Aliased"):
        aliased = lm.ols(FORMULA + " + c", data)
    plain = lm.ols(FORMULA, data)
    for test in TESTS:
        assert test(aliased).p == pytest.approx(test(plain).p)
    for table in (lm.dfbetas, lm.influence):
        np.testing.assert_allclose(table(aliased).dropna(axis="columns"), table(plain))
    with pytest.warns(lm.LinmodWarning, match="Exactly collinear with earlier columns: 'c'"):
        np.testing.assert_allclose(lm.vif(aliased)["vif"], [*lm.vif(plain)["vif"], np.nan])
    with pytest.warns(lm.LinmodWarning, match="Exactly collinear"):
        np.testing.assert_allclose(lm.collinearity(aliased), lm.collinearity(plain))


def test_a_full_set_of_indicators_is_an_intercept():
    full, plain = lm.ols("y ~ 0 + g + a + b", sample(3)), lm.ols(FORMULA, sample(3))
    for test in TESTS:
        assert test(full).p == pytest.approx(test(plain).p)


@pytest.mark.parametrize("call", [*TESTS, *TABLES, lm.box_cox, lm.retransform])
def test_anything_but_a_least_squares_fit_is_refused(call):
    with pytest.raises(lm.LinmodError, match=f"{call.__name__} needs a fit from .* DataFrame"):
        call(sample(0))
    with pytest.raises(lm.LinmodError, match="got a fit by"):
        call(lm.ridge(FORMULA, sample(0), penalty=1))


@pytest.mark.parametrize("test", TESTS)
def test_an_exact_fit_is_refused(test):
    with pytest.raises(lm.LinmodError, match="The fit is exact"):
        test(lm.ols("y ~ a", sample(0).assign(y=lambda d: 2 * d.a)))
