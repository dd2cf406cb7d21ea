import pytest
from numpy.testing import assert_allclose

import linmod as lm

DUNCAN = lm.datasets.load("duncan")


@pytest.mark.parametrize("weights", [None, "education"])
def test_added_variable_points_are_two_sets_of_residuals(dots, weights):
    fit = lm.ols("prestige ~ income + type", DUNCAN, weights=weights)
    expected = [
        lm.ols(f"{v} ~ type", DUNCAN, weights=weights).residuals for v in ("income", "prestige")
    ]
    assert_allclose(dots(lm.plot.added_variable(fit, "income")), expected)
