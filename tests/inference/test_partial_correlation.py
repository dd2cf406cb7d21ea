import numpy as np
import pytest
import statsmodels.formula.api as smf

import linmod as lm

DATA = lm.datasets.load("prestige")
FORMULA = "prestige ~ education + income + women"
FIT = lm.ols(FORMULA, DATA)


def test_a_partial_correlation_is_the_correlation_of_two_sets_of_residuals():
    y, x = (smf.ols(f"{v} ~ income + women", DATA).fit().resid for v in ("prestige", "education"))
    assert lm.partial_correlation(FIT)["education"] == pytest.approx(np.corrcoef(x, y)[0, 1])
