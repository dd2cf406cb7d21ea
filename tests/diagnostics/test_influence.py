import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import linmod as lm


def refit(X, y, w):
    inverse = np.linalg.inv(X.T * w @ X)
    coef = inverse @ (X.T * w @ y)
    return coef, np.sqrt(w @ (y - X @ coef) ** 2 / (len(y) - X.shape[1])), inverse


@given(st.integers(0, 2**32 - 1), st.booleans(), st.integers(0, 11))
def test_formulas_equal_refits(seed, intercept, i):
    rng = np.random.default_rng(seed)
    X, y, w = rng.normal(size=(12, 2)), rng.normal(size=12), rng.uniform(0.2, 5, 12)
    fit = lm.wls(X, y, weights=w, intercept=intercept)
    X, others = fit.X.to_numpy(), np.arange(12) != i
    (b, s, c), (bi, si, ci) = refit(X, y, w), refit(X[others], y[others], w[others])
    miss = y[i] - X[i] @ bi
    expected = {
        "deleted": miss,
        "studentized": miss / si / np.sqrt(1 / w[i] + X[i] @ ci @ X[i]),
        "cooks_d": w @ (X @ (b - bi)) ** 2 / (len(b) * s**2),
        "dffits": X[i] @ (b - bi) / si / np.sqrt(X[i] @ c @ X[i]),
        "covratio": np.linalg.det(si**2 * ci) / np.linalg.det(s**2 * c),
    }
    assert lm.influence(fit).loc[i, list(expected)].to_dict() == pytest.approx(expected)
    np.testing.assert_allclose(lm.dfbetas(fit).loc[i], (b - bi) / si / np.sqrt(np.diag(c)))


def test_leverage_one_is_nan_and_is_not_counted():
    data = lm.datasets.load("duncan").assign(alone=lambda d: d.index == "pilot")
    fit = lm.ols("prestige ~ income + alone", data)
    with pytest.warns(lm.LinmodWarning, match="leverage is 1 in row 'pilot'"):
        table, changes, test = lm.influence(fit), lm.dfbetas(fit), lm.outlier_test(fit)
    assert list(table.loc["pilot"].dropna().index) == ["leverage", "raw", "semi_studentized"]
    assert changes.loc["pilot"].isna().all()
    assert table.drop("pilot").notna().all(axis=None)
    assert test.p == pytest.approx(44 * 2 * stats.t.sf(abs(test.statistic), 41))


def test_too_few_degrees_of_freedom():
    fit = lm.ols([1, 2, 4], [1, 3, 2])
    with pytest.warns(lm.LinmodWarning, match="leaves no degree of freedom"):
        table = lm.influence(fit)
    np.testing.assert_allclose(table["standardized"].abs(), 1)
    assert table["studentized"].isna().all()
    with pytest.raises(lm.LinmodError, match="at least 2 residual degrees"):
        lm.outlier_test(fit)


def test_an_exact_fit_still_has_leverages():
    with pytest.warns(lm.LinmodWarning, match="The fit is exact"):
        table = lm.influence(lm.ols([1, 2, 3], [2, 4, 6]))
    np.testing.assert_allclose(table["leverage"], [5 / 6, 1 / 3, 5 / 6])
    assert table["cooks_d"].isna().all()


def test_labels_survive_repeats_and_missing_rows():
    data = pd.DataFrame({"x": range(7), "y": [0, 1.1, None, 2.9, 9, 5.2, 6]}, list("aabbcdd"))
    fit = lm.ols("y ~ x", data)
    assert list(lm.influence(fit).index) == list(lm.dfbetas(fit).index) == list("aabcdd")
    assert "is 'c'" in repr(lm.outlier_test(fit))


def test_many_rows_need_no_square_matrix():
    rng = np.random.default_rng(0)
    fit = lm.ols(rng.normal(size=(200_000, 2)), rng.normal(size=200_000))
    assert lm.influence(fit)["leverage"].sum() == pytest.approx(3)
