import numpy as np
from numpy.testing import assert_allclose

import linmod as lm

DUNCAN = lm.datasets.load("duncan")


def test_coefficient_bars_are_the_intervals():
    fit = lm.ols("prestige ~ income + type", DUNCAN)
    ax = lm.plot.coefficients(fit, "type", level=0.9, adjust="bonferroni")
    bars = np.array(ax.collections[0].get_segments())[:, :, 0]
    assert_allclose(bars, fit.conf_int(0.9, adjust="bonferroni").iloc[2:])
