from numpy.testing import assert_allclose

import linmod as lm

CEMENT = lm.datasets.load("cement")


def test_cross_validation_marks_both_rules(curves):
    fit = lm.lasso("y ~ .", CEMENT, seed=0)
    ax = lm.plot.cross_validation(fit)
    assert_allclose(curves(ax)[0], [fit.cv.index, fit.cv["mspe"]])
    assert [line.get_xdata()[0] for line in ax.lines[1:]] == [fit.penalty_min, fit.penalty_1se]
