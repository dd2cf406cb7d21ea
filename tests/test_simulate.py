import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

import linmod as lm

X = np.random.default_rng(0).normal(size=(24, 2))
COEF = np.array([1.0, -2, 0.5])


@pytest.mark.parametrize(
    ("options", "reference"),
    [
        ({}, {}),
        ({"cov": "HC1"}, {"cov_type": "HC1"}),
        ({"cov": "HC3"}, {"cov_type": "HC3"}),
        ({"cov": "HAC", "lags": 2}, {"cov_type": "HAC", "cov_kwds": {"maxlags": 2}}),
        (
            {"cov": "cluster", "groups": np.arange(24) % 6},
            {"cov_type": "cluster", "cov_kwds": {"groups": np.arange(24) % 6}},
        ),
    ],
)
def test_each_sample_is_fitted_as_statsmodels_would(options, reference):
    noise, sigma = np.random.default_rng(1).normal(size=(3, 24)), np.linspace(1, 3, 24)
    runs = lm.simulate(X, COEF, sigma=sigma, reps=3, errors=lambda rng, shape: noise, **options)
    design = sm.add_constant(X)
    fits = [sm.OLS(design @ COEF + sigma * e, design).fit(**reference) for e in noise]
    assert_allclose(runs.coef, [fit.params for fit in fits])
    assert_allclose(runs.se, [fit.bse for fit in fits])
    assert_allclose(runs.sigma**2, [fit.scale for fit in fits])


@pytest.mark.parametrize("law", ["normal", "uniform", "laplace", "exponential", "t"])
def test_every_law_has_mean_zero_and_the_stated_variance(law):
    runs = lm.simulate(X, COEF, sigma=2, reps=50_000, seed=2, errors=law)  # more than one batch
    assert len(runs.coef) == 50_000
    assert (abs(runs.coef.mean() - COEF) < 4 * runs.coef.sem()).all()
    assert abs((runs.sigma**2).mean() - 4) < 4 * (runs.sigma**2).sem()


def test_t_intervals_have_their_coverage_and_a_seed_repeats():
    first, second = (lm.simulate(X[:6], COEF, reps=20_000, seed=3) for _ in range(2))
    assert first.coef.equals(second.coef)
    assert_allclose(first.coverage(0.9), 0.9, atol=4 * np.sqrt(0.09 / 20_000))
    assert "20000 simulated samples" in repr(first)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"coef": [1, 2]}, "needs 3 finite values.*intercept=False"),
        ({"reps": 0}, "reps="),
        ({"seed": "a"}, "seed="),
        ({"sigma": -1}, "negative"),
        ({"sigma": [1, 2]}, "2 rows"),
        ({"errors": "cauchy"}, "'laplace'"),
        ({"errors": lambda rng, shape: np.zeros(3)}, "of shape"),
        ({"X": X[:3]}, "more rows"),
        ({"X": X[:, [0, 0]]}, "aliased: 'x2'"),
        ({"X": np.vstack([X, [np.nan, 1]])}, "missing value in row 24"),
    ],
)
def test_bad_input_names_its_cause(options, message):
    with pytest.raises(lm.LinmodError, match=message):
        lm.simulate(**{"X": X, "coef": COEF} | options)
