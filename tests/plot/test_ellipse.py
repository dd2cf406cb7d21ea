import pytest

import linmod as lm

DUNCAN = lm.datasets.load("duncan")
FIT = lm.ols("prestige ~ income + education", DUNCAN)


def test_the_wald_test_just_rejects_on_the_ellipse(curves):
    fit = FIT.with_cov("HC3")
    boundary = curves(lm.plot.ellipse(fit, ["education", "income"], level=0.8))[0].T
    for point in boundary[::50]:
        assert fit.test(([[0, 0, 1], [0, 1, 0]], point)).p == pytest.approx(0.2)
