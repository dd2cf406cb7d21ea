import numpy as np
import pytest
from numpy.testing import assert_allclose

import linmod as lm

DUNCAN = lm.datasets.load("duncan")
FIT = lm.ols("prestige ~ income + education", DUNCAN)


def test_partial_residuals_have_the_multiple_regression_slope(dots):
    x, y = dots(lm.plot.partial_residual(FIT, "income"))
    line = np.polyfit(x, y, 1)
    assert line[0] == pytest.approx(FIT.coef["income"])
    assert_allclose(y - np.polyval(line, x), FIT.residuals)
