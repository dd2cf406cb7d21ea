"""Every diagnostic against R's car, lmtest and nortest; reference.R made the values."""

import json
from pathlib import Path

import numpy as np
import pytest

import linmod as lm

REFERENCE = json.loads(Path(__file__).with_name("reference.json").read_text())


def pair(test):
    return test.statistic, test.p


CALLS = {
    "influence": lambda fit, by: lm.influence(fit).head(4),
    "dfbetas": lambda fit, by: lm.dfbetas(fit).head(4),
    "outlier_test": lambda fit, by: pair(lm.outlier_test(fit)),
    "vif": lambda fit, by: lm.vif(fit)["vif"],
    "brown_forsythe": lambda fit, by: pair(lm.brown_forsythe(fit, by=by)),
    "shapiro": lambda fit, by: pair(lm.normality(fit)),
    "anderson": lambda fit, by: pair(lm.normality(fit, method="anderson")),
    "acf": lambda fit, by: lm.autocorrelation(fit, lags=5),
    "yule_walker": lambda fit, by: lm.yule_walker(fit, order=3).coef,
    "breusch_pagan": lambda fit, by: pair(lm.breusch_pagan(fit)),
    "breusch_pagan_original": lambda fit, by: pair(lm.breusch_pagan(fit, studentize=False)),
    "breusch_pagan_by": lambda fit, by: pair(lm.breusch_pagan(fit, by=by)),
    "breusch_pagan_weighted": lambda fit, by: pair(lm.breusch_pagan(fit, by=by, studentize=False)),
    "reset": lambda fit, by: pair(lm.reset(fit)),
    "durbin_watson": lambda fit, by: pair(lm.durbin_watson(fit)),
    "breusch_godfrey": lambda fit, by: pair(lm.breusch_godfrey(fit, order=3)),
    "box_cox": lambda fit, by: ((best := lm.box_cox(fit)).power, best.test(1).statistic),
}
# R finds these by iteration or by a polynomial approximation.
TOLERANCE = {"box_cox": 1e-3, "shapiro": 1e-6, "durbin_watson": 1e-6}


@pytest.mark.parametrize(
    ("case", "name"),
    [
        pytest.param(case, name, id=f"{case['data']}-{name}")
        for case in REFERENCE["cases"]
        for name in case["values"]
    ],
)
def test_agrees_with_r(case, name):
    data = lm.datasets.load(case["data"])
    text = data.select_dtypes("category").columns  # R read them as text, with sorted levels
    fit = lm.ols(case["formula"], data.astype(dict.fromkeys(text, str)), weights=case["weights"])
    got = np.ravel(CALLS[name](fit, case["by"]))
    rtol = TOLERANCE.get(name, 1e-8)
    np.testing.assert_allclose(got, case["values"][name], rtol=rtol, atol=1e-13)


def test_box_tidwell_agrees_with_r():
    formula = "prestige ~ income + education + type + women"
    result = lm.box_tidwell(formula, lm.datasets.load("prestige"), terms=["income", "education"])
    np.testing.assert_allclose(result.powers, REFERENCE["box_tidwell"]["powers"], atol=1e-6)
    np.testing.assert_allclose(result.t, REFERENCE["box_tidwell"]["t"], rtol=1e-8)
