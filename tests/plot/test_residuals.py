import numpy as np
from numpy.testing import assert_allclose
from statsmodels.nonparametric.smoothers_lowess import lowess

from linmod.plot._canvas import local_lines


def test_the_trend_is_lowess():
    x, y = np.random.default_rng(0).normal(size=(2, 60))
    grid, heights = local_lines(x, y)
    assert_allclose(heights, lowess(y, x, it=0, xvals=grid), atol=1e-9)
    assert_allclose(local_lines(np.repeat([0.0, 1], [8, 2]), np.arange(10.0)), [[0, 1], [3.5, 8.5]])
