"""Models in which nothing is left to solve for, which older versions of SciPy refuse."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import linmod as lm
from linmod._solver import factorize

DATA = pd.DataFrame({"y": [1.0, 2, 4, 6, 3, 8], "unit": [0, 0, 1, 1, 2, 2]})


@pytest.mark.parametrize("columns", [0, 2])
def test_a_matrix_of_rank_zero_projects_on_nothing(columns):
    factor = factorize(np.zeros((6, columns)))
    assert factor.rank == 0
    assert not factor.project(DATA["y"].to_numpy()).any()


def test_random_effects_without_a_predictor_is_the_mean_of_a_balanced_panel():
    assert_allclose(lm.random_effects("y ~ 1", DATA, groups="unit").coef, [4])
