import pytest
from numpy.testing import assert_allclose

import linmod as lm

DUNCAN = lm.datasets.load("duncan")
FIT = lm.ols("prestige ~ income + education", DUNCAN)


def test_the_correlogram(dots):
    ax = lm.plot.autocorrelation(FIT, lags=4, partial=True)
    assert_allclose(dots(ax)[1], lm.autocorrelation(FIT, lags=4)["pacf"])
    assert ax.patches[0].get_y() == pytest.approx(-1.959964 / 45**0.5)
