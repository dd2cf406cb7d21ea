import statsmodels.formula.api as smf
from numpy.testing import assert_allclose
from scipy import stats

import linmod as lm

DATA = lm.datasets.load("prestige")
FORMULA = "prestige ~ education + income + women"
FIT = lm.ols(FORMULA, DATA)


def test_standardized_coefficients_are_those_of_z_scores():
    scores = DATA.select_dtypes("number").apply(stats.zscore)
    assert_allclose(lm.standardized_coef(FIT), smf.ols(FORMULA, scores).fit().params.iloc[1:])
