import numpy as np
import pytest

import linmod as lm

DATA = lm.datasets.load("prestige")
FORMULA = "prestige ~ education + income + women"
FIT = lm.ols(FORMULA, DATA)


@pytest.mark.parametrize("cov", ["classical", "HC3"])
def test_the_boundary_of_an_ellipse_is_where_the_test_just_rejects(cov):
    fit = FIT.with_cov(cov)
    region = lm.confidence_ellipsoid(fit, ["education", "income"], level=0.9)
    ends = [*region.boundary(7).to_numpy(), *(region.center + region.axes).to_numpy()]
    for point in ends:
        assert fit.test((np.eye(4)[1:3], point)).p == pytest.approx(0.1)
        assert region.contains(point)
        assert not region.contains(region.center + 1.001 * (point - region.center))
