import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from linmod._diagnostics.quadratic_form import probability_negative


@given(st.integers(1, 40), st.integers(1, 40), st.floats(-12, 12))
def test_two_distinct_weights_give_the_f_law_far_into_the_tail(a, b, exponent):
    ratio = 10.0**exponent
    got = probability_negative(np.r_[np.ones(a), np.full(b, -ratio)])
    assert got == pytest.approx(stats.f.cdf(ratio * b / a, a, b), rel=1e-9, abs=0)


def test_paired_weights_give_a_closed_form():
    # Each pair is an exponential variable.
    positive = np.linspace(0.1, 4, 60)
    expected = np.prod(0.01 / (0.01 + positive))
    assert expected < 1e-120
    got = probability_negative(np.repeat(np.r_[positive, -0.01], 2))
    assert got == pytest.approx(expected, rel=1e-10, abs=0)
    assert [probability_negative(sign * positive) for sign in (1, -1)] == [0, 1]
