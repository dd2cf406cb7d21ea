import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose
from scipy import stats

import linmod as lm

DATA = lm.datasets.load("prestige")
FORMULA = "prestige ~ education + income + women"
FIT = lm.ols(FORMULA, DATA)
PEER = smf.ols(FORMULA, DATA).fit()


def test_a_linear_combination_includes_the_covariance():
    table = lm.linear_combination(FIT, "education - 1000 * income, 2 * women + education")
    peer = PEER.t_test([[0, 1, -1000, 0], [0, 1, 0, 2]]).summary_frame()
    assert_allclose(table, peer, rtol=1e-9)


@pytest.mark.parametrize(
    ("adjust", "multiple"),
    [
        ("bonferroni", stats.t.ppf(1 - 0.05 / 6, 98)),
        ("scheffe", (2 * stats.f.ppf(0.95, 2, 98)) ** 0.5),
    ],
)
def test_adjusted_combinations_count_the_list_or_its_span(adjust, multiple):
    table = lm.linear_combination(FIT, "women, income, women - income", adjust=adjust)
    assert_allclose((table["upper"] - table["estimate"]) / table["se"], multiple)
