from numpy.testing import assert_allclose

import linmod as lm

CEMENT = lm.datasets.load("cement")


def test_the_lasso_path_is_right_between_its_knots(curves):
    drawn = curves(lm.plot.path(lm.lasso_path("y ~ .", CEMENT)))
    for k in (0, 100, 250):
        expected = lm.lasso("y ~ .", CEMENT, penalty=drawn[0][0][k]).coef[1:]
        assert_allclose([y[k] for _, y in drawn], expected, atol=1e-8)
