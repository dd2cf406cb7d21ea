"""Labelled vectors and matrices are matched by their labels, or refused."""

from contextlib import nullcontext

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import linmod as lm

DATA = lm.datasets.load("duncan")
MODEL = "prestige ~ income + education"
FIT = lm.ols(MODEL, DATA)
A = pd.DataFrame([[0, 1, -1], [0, 0, 2]], ["gap", "double"], FIT.coef.index)
C = pd.Series([0.1, 1.0], A.index)


@pytest.mark.parametrize(
    "given",
    [
        (A.iloc[:, ::-1], C),
        (A, C[::-1]),
        (A.drop(columns="Intercept"), C.to_dict()),
        (A.rename(columns={"Intercept": "const"}).iloc[::-1, ::-1], C),
        ([A.iloc[0, ::-1], {"education": 2}], C.to_numpy()),
        (pd.DataFrame(A.to_numpy()), pd.Series(C.to_numpy())),
        (A.rename(columns={"Intercept": "one"}), C),
    ],
)
def test_a_hypothesis(given):
    expected = FIT.test("income - education = 0.1, 2 * education = 1")
    assert FIT.test(given).statistic == pytest.approx(expected.statistic)


@pytest.mark.parametrize(
    "given", [A.iloc[:, ::-1], A.iloc[0, ::-1], {"education": -1, "income": 1}, [A.iloc[0, ::-1]]]
)
def test_a_combination(given):
    estimate = lm.linear_combination(FIT, given)["estimate"].iloc[0]
    assert estimate == pytest.approx(FIT.coef["income"] - FIT.coef["education"])


def test_the_parameters_of_a_likelihood():
    def loglik(p):
        return -((DATA["income"] - p["a"]) ** 2 + (DATA["education"] - p["b"]) ** 2) / 1000

    fit = lm.mle(loglik, pd.Series({"b": 1, "a": 1}))
    found = fit.test((pd.Series({"a": 1, "b": 0}), 40), method="lr")
    assert found.statistic == pytest.approx(fit.test("a = 40").statistic, rel=1e-5)
    held = lm.mle(loglik, {"b": 1, "a": 1}, fixed=pd.Series({"a": 3}))
    assert held.coef.to_dict() == pytest.approx({"b": DATA["education"].mean()})


def test_the_pairs_of_a_multinomial_fit():
    fit = lm.multinomial("type ~ income", DATA)
    row = pd.Series([0, 1, 0, 0], fit.coef.index)
    assert fit.test(row[::-1]).statistic == pytest.approx(fit.t.iloc[1] ** 2)


def test_the_effects_for_power():
    both, effect = "income = 0, education = 0", {"education": 0.05, "income": 0.2}
    expected = lm.power(FIT, both, effect=[0.2, 0.05])
    for given in (effect, pd.Series(effect), pd.DataFrame([effect]), pd.Series([0.2, 0.05])):
        assert_allclose(lm.power(FIT, both, effect=given), expected)
    assert lm.power(FIT, A, effect=C[::-1] / 4) == lm.power(FIT, A, effect=list(C / 4))
    sizes = pd.Series({"small": 0.1, "large": 0.3})
    assert_allclose(*(lm.power(FIT, "income = 0", effect=e) for e in (sizes, list(sizes))))


@pytest.mark.parametrize("form", [dict, pd.Series, pd.DataFrame, lambda s: s.to_frame().T])
def test_the_coefficients_of_a_simulation(form):
    runs = lm.simulate(DATA[["income", "education"]], form(FIT.coef[::-1]), reps=1)
    assert_allclose(runs.truth, FIT.coef)


@pytest.mark.parametrize(
    "index", [np.arange(45), np.arange(45) + 1900, [f"r{i}" for i in range(45)]]
)
def test_a_covariance(index):
    data, k = DATA.set_axis(index), np.arange(45)
    omega = pd.DataFrame(0.5 ** abs(k[:, None] - k) + np.diag(k), index, index)
    rows, columns = (np.random.default_rng(seed).permutation(45) for seed in (0, 1))
    mixed, header_only = omega.iloc[rows, columns], omega.iloc[rows, rows].reset_index(drop=True)
    expected = lm.gls(MODEL, data, cov=omega.to_numpy()).coef
    for cov in (mixed, mixed.rename(columns=str), *[header_only] * int(index[0] != 0)):
        may_be_row_numbers = pytest.warns(lm.LinmodWarning, match="matched by label")
        with may_be_row_numbers if index[0] == 0 else nullcontext():
            assert_allclose(lm.gls(MODEL, data, cov=cov).coef, expected)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: FIT.test(A.rename(columns={"income": "incom"}).iloc[:, ::-1]), "do not match"),
        (lambda: FIT.test(pd.Series([1, 0, 0])[::-1]), "do not match"),
        (lambda: FIT.test((A, C[["gap"]])), "c has no entry for 'double'"),
        (lambda: lm.linear_combination(FIT, {"a": 1, "b": 0, "c": 0}), "do not match"),
        (lambda: lm.power(FIT, "income = education, Intercept = 0", effect=C), "which constraint"),
        (lambda: lm.power(FIT, "income = 0", effect=FIT.coef), "which constraint"),
        (lambda: lm.simulate(DATA[["income"]], {"income": 1}), "no entry for 'Intercept'"),
    ],
)
def test_labels_that_do_not_match_are_refused(call, message):
    with pytest.raises(lm.LinmodError, match=message):
        call()
