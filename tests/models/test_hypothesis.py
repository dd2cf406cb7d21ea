import numpy as np
import pytest
from numpy.testing import assert_allclose

import linmod as lm
from linmod._models.hypothesis import read_constraints

NAMES = ["a", "ab", "poly(x, 2)[1]", "I(x ** 2)", "a:g[T.b c]", "my col"]


@pytest.mark.parametrize(
    ("text", "A", "c"),
    [
        ("a", [[1, 0, 0, 0, 0, 0]], [0]),
        ("ab = -1", [[0, 1, 0, 0, 0, 0]], [-1]),
        ("a == 1e3 * ab + 2.5e-1", [[1, -1000, 0, 0, 0, 0]], [0.25]),
        ("a = ab = 0", [[1, 0, 0, 0, 0, 0], [0, 1, 0, 0, 0, 0]], [0, 0]),
        ("poly(x,2)[1] = I(x**2), a", [[0, 0, 1, -1, 0, 0], [1, 0, 0, 0, 0, 0]], [0, 0]),
        (["a:g[T.b c] / 2 = 1", "`my col`"], [[0, 0, 0, 0, 0.5, 0], [0, 0, 0, 0, 0, 1]], [1, 0]),
        ("-a + 2*(ab - 1) = 0", [[-1, 2, 0, 0, 0, 0]], [2]),
        ("a + ab = a + a + 1 + 1", [[-1, 1, 0, 0, 0, 0]], [2]),
        (([1, 0, 0, 0, 0, -2], 3), [[1, 0, 0, 0, 0, -2]], [3]),
    ],
)
def test_reads_equations_in_awkward_names(text, A, c):
    constraints = read_constraints(text, NAMES)
    assert_allclose(constraints.A, A)
    assert_allclose(constraints.c, c)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("abb = 0", "Did you mean 'ab'"),
        ("a * ab = 0", "linear equations"),
        ("a > 0", "linear equations"),
        ("a = 0, 2 * a = 1", "not linearly independent"),
        (" ", "empty"),
        (np.eye(2), "each of the 6"),
        ((np.eye(6), [1, 2]), "one value in c"),
        ((np.eye(6), np.nan), "undefined"),
    ],
)
def test_refuses_what_is_not_a_linear_hypothesis(text, message):
    with pytest.raises(lm.LinmodError, match=message):
        read_constraints(text, NAMES)


def test_the_wald_statistic_is_the_extra_sum_of_squares_f():
    data = lm.datasets.load("prestige").dropna()
    full = lm.ols("prestige ~ education + log(income) + type", data)
    small = lm.ols("prestige ~ log(income) + I(type == 'prof')", data)
    result = full.test("education = 0, type[T.wc] = 0")
    assert result.statistic == pytest.approx((small.rss - full.rss) / 2 / full.sigma**2)
    assert "education = 0, type[T.wc] = 0" in repr(result)
