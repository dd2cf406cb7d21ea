import numpy as np
import pytest
from numpy.testing import assert_allclose

import linmod as lm

STACK = "stack_loss ~ .", lm.datasets.load("stackloss")


def sample(seed, n=21):
    """Multiples of 1/4096, which a shift by 1e9 leaves exact."""
    x, w, e = np.round(4096 * np.random.default_rng(seed).normal(size=(3, n))) / 4096
    return np.c_[x, w], 1 + x - 2 * w + e


def test_a_large_tuning_constant_gives_least_squares():
    assert_allclose(lm.m_estimate(*STACK, tuning=100).tidy(), lm.ols(*STACK).tidy())


def test_non_convergence_is_reported():
    with pytest.warns(lm.LinmodWarning, match="did not converge in 2 iterations"):
        fit = lm.m_estimate(*STACK, max_iter=2)
    assert not fit.converged
    assert "did not converge" in repr(fit)


def test_a_level_whose_rows_are_all_rejected_has_no_standard_error():
    X, y = sample(0, 40)
    y[:2] = 100, -100
    with pytest.warns(lm.LinmodWarning, match="too few rows keep their weight"):
        fit = lm.m_estimate(np.c_[X, np.arange(40) < 2], y, psi="bisquare")
    assert fit.se.isna().all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"psi": "tukey"}, "psi= must be one of"),
        ({"tuning": 0}, "tuning= must be a positive"),
        ({"max_iter": 0}, "max_iter= must be"),
        ({"psi": "bisquare", "tuning": 1e-6}, "every row has weight 0"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(lm.LinmodError, match=message):
        lm.m_estimate(*STACK, **options)
