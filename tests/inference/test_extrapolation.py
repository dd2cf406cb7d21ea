import pandas as pd
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose

import linmod as lm

DATA = lm.datasets.load("prestige")
FORMULA = "prestige ~ education + income + women"
FIT = lm.ols(FORMULA, DATA)
PEER = smf.ols(FORMULA, DATA).fit()


def test_extrapolation_compares_leverages():
    new = pd.DataFrame({"education": [10, 6.5, 30], "income": [6e3, 25e3, 6e3], "women": 30})
    table = lm.extrapolation(FIT, new)
    assert_allclose(table["leverage"], PEER.get_prediction(new).se_mean ** 2 / PEER.scale)
    assert table["extrapolates"].tolist() == [False, True, True]
    assert table["hidden"].tolist() == [False, True, False]
    assert not lm.extrapolation(FIT, DATA)["extrapolates"].any()
