import numpy as np
import pytest

import linmod as lm


def test_a_gross_error_keeps_its_digits():
    cars = lm.datasets.load("cars").astype(float)
    cars.loc[cars.index[7], "dist"] = 1e12
    shifted = lm.ols("dist ~ speed + this", cars.assign(this=np.arange(50) == 7))
    test = lm.outlier_test(lm.ols("dist ~ speed", cars))
    assert test.row == cars.index[7]
    assert test.statistic == pytest.approx(shifted.t["this"], rel=1e-9)


def test_the_only_row_off_a_line_is_infinitely_outlying():
    fit = lm.ols([1, 2, 3, 4, 5], [2, 4, 9, 8, 10])
    with pytest.warns(lm.LinmodWarning, match="infinite in row 2"):
        test = lm.outlier_test(fit)
    assert (test.row, test.statistic, test.p) == (2, np.inf, 0)
