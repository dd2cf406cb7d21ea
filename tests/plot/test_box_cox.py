from numpy.testing import assert_allclose

import linmod as lm

DUNCAN = lm.datasets.load("duncan")
FIT = lm.ols("prestige ~ income + education", DUNCAN)


def test_box_cox_shades_the_interval(curves):
    result = lm.box_cox(FIT, level=0.9)
    ax = lm.plot.box_cox(result)
    assert_allclose(ax.patches[0].get_bbox().intervalx, result.interval)
    assert_allclose(curves(ax)[0][1], result.profile())
