import statsmodels.formula.api as smf
from numpy.testing import assert_allclose
from scipy import stats

import linmod as lm

DATA = lm.datasets.load("prestige")
FORMULA = "prestige ~ education + income + women"
FIT = lm.ols(FORMULA, DATA)


def test_the_score_test_is_n_times_the_r2_of_the_restricted_residuals():
    small = lm.ols("prestige ~ education", DATA)
    residuals = smf.ols("prestige ~ education", DATA).fit().resid
    statistic = 102 * smf.ols(FORMULA, DATA.assign(prestige=residuals)).fit().rsquared
    expected = [statistic, stats.chi2.sf(statistic, 2), 2]
    test = lm.compare(small, FIT, method="score")
    assert_allclose([test.statistic, test.p, test.df], expected)
