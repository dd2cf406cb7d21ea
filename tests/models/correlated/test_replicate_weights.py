import numpy as np
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose

import linmod as lm

CARS = lm.datasets.load("cars")
TEETH = lm.datasets.load("tooth_growth")


def test_replicate_weights_are_inverse_sample_variances():
    data = TEETH.assign(len=TEETH["len"].mask(TEETH.index == 4)).set_axis([0, 1] * 30)
    expected = 1 / data.groupby(["supp", "dose"])["len"].transform("var")
    weights = lm.replicate_weights("len ~ supp + log(dose)", data)
    assert_allclose(weights, np.where(data["len"].isna(), np.nan, expected))
    assert lm.wls("len ~ supp + log(dose)", data, weights=weights).n == 59


def test_near_neighbours_are_pooled_by_their_residuals():
    groups = CARS["speed"] // 10
    expected = 1 / smf.ols("dist ~ speed", CARS).fit().resid.groupby(groups).transform("var")
    assert_allclose(lm.replicate_weights("dist ~ speed", CARS, groups=groups), expected)


def test_replicates_must_exist_and_vary():
    with pytest.raises(lm.LinmodError, match="no replicate of rows 4, 5"):
        lm.replicate_weights("dist ~ speed", CARS)
    with pytest.raises(lm.LinmodError, match="rows 0, 1 do not vary"):
        lm.replicate_weights([1, 1, 2, 2, 3, 3], [0.1, 0.1, 1, 2, 4, 7])
