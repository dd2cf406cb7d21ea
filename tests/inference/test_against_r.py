"""ANOVA, comparisons and power against R's stats, car and lmtest; reference.R made the values."""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import linmod as lm

R = json.loads(Path(__file__).with_name("reference.json").read_text())
WAGES = lm.datasets.load("cps1985")


def fit_case(case):
    data = lm.datasets.load(case["data"])
    text = data.select_dtypes("category").columns  # R read them as text, with sorted levels
    data = data.astype(dict.fromkeys(text, "string"))
    return lm.ols(case["formula"], data, weights=case.get("weights"))


@pytest.mark.parametrize("case", R["anova"], ids=lambda case: case["formula"])
@pytest.mark.parametrize("kind", [1, 2, 3])
def test_anova(case, kind):
    table = lm.anova(fit_case(case), type=kind)[["df", "sum_sq", "F", "p"]]
    assert_allclose(table, np.array(case[f"type{kind}"], dtype=float), rtol=1e-8)


@pytest.mark.parametrize("case", R["anova"], ids=lambda case: case["formula"])
def test_anova_under_a_robust_covariance(case):
    table = lm.anova(fit_case(case).with_cov("HC3"), type=3)
    assert_allclose(table["F"].iloc[:-1], case["robust3"], rtol=1e-8)


@pytest.mark.parametrize("case", R["tukey"], ids=lambda case: case["formula"])
def test_tukey(case):
    table = lm.tukey(fit_case(case), case["term"], level=0.9)
    # R inverts the studentized range to four decimals.
    assert_allclose(table[["estimate", "lower", "upper", "p"]], case["values"], atol=1e-4)


@pytest.mark.parametrize(
    ("name", "cov", "method"),
    [("f", "classical", None), ("lr", "classical", "lr"), ("robust", "HC3", "wald")],
)
def test_compare(name, cov, method):
    small = lm.ols("log(wage) ~ education + experience", WAGES)
    large = lm.ols("log(wage) ~ education + experience + I(experience**2) + sector", WAGES)
    for pair in [(small, large.with_cov(cov)), (large.with_cov(cov), small)]:
        test = lm.compare(*pair, method=method)
        assert_allclose([test.statistic, test.p], R["compare"][name], rtol=1e-9)


def test_delta_method():
    data = WAGES.assign(square=WAGES["experience"] ** 2)
    fit = lm.ols("log(wage) ~ education + experience + square", data)
    peak = lm.delta_method(fit, lambda b: -b["experience"] / (2 * b["square"]))
    assert_allclose(peak[["estimate", "se"]].iloc[0], R["peak"], rtol=1e-8)


def test_lack_of_fit():
    test = lm.lack_of_fit(lm.ols("len ~ dose + supp", lm.datasets.load("tooth_growth")))
    assert_allclose([test.statistic, test.p, test.pure_error_ss], R["lack_of_fit"], rtol=1e-9)


def test_power():
    two = lm.ols("len ~ supp", lm.datasets.load("tooth_growth"))
    three = lm.ols("weight ~ group", lm.datasets.load("plant_growth"))
    powers = [
        lm.power(two, [0, 1], effect=4, sigma=7),
        lm.power(three, "group[T.trt1] = 0, group[T.trt2] = 0", effect=[0.3, 0.8], sigma=0.6),
    ]
    assert_allclose(powers, R["power"], rtol=1e-7)
