"""Generated formulas in R's spelling give R's fitted values. `make_r_answers.py` stored those."""

import json
import warnings
from pathlib import Path

import pandas as pd
import pytest
from numpy.testing import assert_allclose

import linmod as lm

STORED = json.loads(Path(__file__).with_name("r_answers.json").read_text(encoding="utf-8"))
DATA = pd.DataFrame(STORED["data"]).astype({"day": "datetime64[ns]"})
CASES = [
    pytest.param(case, id=str(k), marks=[pytest.mark.slow] * (k >= 40))
    for k, case in enumerate(STORED["cases"])
]


@pytest.mark.parametrize("case", CASES)
def test_the_fit_is_rs(case):
    formula = case["formula"]
    data = DATA if "gap" in formula else DATA.drop(columns="gap")
    if "cut(" in formula and "quantile" in formula and len(case["fitted"]) < len(DATA):
        with pytest.raises(lm.LinmodError, match="leave out the values"):  # R drops those rows
            lm.ols(formula, data)
        return
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", lm.LinmodWarning)
        fit = lm.ols(formula, data)
    if any("R leaves out the first" in str(each.message) for each in caught):
        assert fit.rank >= case["rank"]
        if fit.rank > case["rank"]:  # then R's model lies within ours
            with warnings.catch_warnings(action="ignore", category=lm.LinmodWarning):
                within = lm.ols("r ~" + formula.partition("~")[2], data.assign(r=case["fitted"]))
            assert_allclose(within.fitted, case["fitted"], atol=1e-6)
            return
    assert fit.rank == case["rank"]
    assert_allclose(fit.fitted, case["fitted"], rtol=1e-7, atol=1e-7)


def test_natural_splines_have_rs_coefficients_and_go_on_straight():
    # R: fit <- lm(dist ~ ns(speed, 3), cars); coef(fit); predict(fit, list(speed = c(0, 30)))
    fit = lm.ols("dist ~ ns(speed, 3)", lm.datasets.load("cars"))
    assert_allclose(fit.coef, [2.59367041, 35.959163, 96.4441935, 72.9859979], rtol=1e-7)
    with pytest.warns(lm.LinmodWarning, match=r"from 4 to 25.*straight line.*0.0, 30.0"):
        assert_allclose(fit.predict([0, 30]), [-11.9570665, 125.10235], rtol=1e-7)


def test_b_splines_go_on_as_rs_do():
    # R: predict(lm(dist ~ bs(speed, df = 5), cars), list(speed = c(2, 15, 27)))
    fit = lm.ols("dist ~ bs(speed, df = 5)", lm.datasets.load("cars"))
    with pytest.warns(lm.LinmodWarning, match="last piece") as caught:
        assert_allclose(fit.predict([2, 15, 27]), [7.7214017, 41.3604205, 154.426613], rtol=1e-7)
    assert caught[0].filename == __file__
