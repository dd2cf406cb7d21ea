import numpy as np
import pytest
from numpy.testing import assert_allclose

import linmod as lm

DUNCAN = lm.datasets.load("duncan")
FIT = lm.ols("prestige ~ income + education", DUNCAN)


def test_influence_areas_follow_cooks_distance():
    bubbles, table = lm.plot.influence(FIT).collections[0], lm.influence(FIT)
    assert_allclose(bubbles.get_offsets(), table[["leverage", "studentized"]])
    assert np.corrcoef(bubbles.get_sizes(), table["cooks_d"])[0, 1] == pytest.approx(1)
