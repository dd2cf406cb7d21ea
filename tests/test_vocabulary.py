"""An idea that has two spellings answers to both."""

import numpy as np
import pytest
import statsmodels.formula.api as smf
from pandas.testing import assert_frame_equal, assert_series_equal

import linmod as lm

D = lm.datasets.load("duncan")
FIT = lm.ols("prestige ~ income + type", D)


def test_terms_names_the_coefficients_of_a_region_as_it_does_in_a_plot():
    by_term = lm.confidence_ellipsoid(FIT, terms="type")
    by_name = lm.confidence_ellipsoid(FIT, ["type[T.prof]", "type[T.wc]"])
    assert_frame_equal(by_term.conf_int(), by_name.intervals())
    with pytest.raises(lm.LinmodError, match="only one"):
        lm.confidence_ellipsoid(FIT, "income", terms="type")


def test_a_multivariate_fit_has_the_tests_and_intervals_of_each_response():
    both = lm.multivariate("education + prestige ~ income", D)
    peer = smf.ols("prestige ~ income", D).fit()
    np.testing.assert_allclose(both.t["prestige"], peer.tvalues)
    np.testing.assert_allclose(both.p["prestige"], peer.pvalues)
    np.testing.assert_allclose(both.conf_int(0.9).loc["prestige"], peer.conf_int(0.1))


def test_the_interval_of_a_power_ends_where_its_test_rejects():
    result = lm.box_cox(FIT)
    assert_series_equal(result.conf_int(), result.interval)
    np.testing.assert_allclose([result.test(end).p for end in result.conf_int(0.8)], 0.2)


def test_results_share_the_names_of_their_neighbours():
    resistant = lm.lms("prestige ~ income", D)
    assert resistant.glance()["sigma"].item() == resistant.scale
    assert lm.poisson("prestige ~ income", D).converged
    assert_series_equal(lm.bootstrap(FIT, reps=20, seed=0).coef, FIT.coef)
    assert_series_equal(FIT.with_cov("sandwich").se, FIT.with_cov("HC0").se)
    tobit = lm.tobit("prestige ~ income", D, left=3)
    assert_series_equal(tobit.predict(scale="link"), tobit.predict(scale="latent"))
    runs = lm.simulate(D[["income"]], [1, 2], reps=5, seed=0)
    assert_frame_equal(runs.draws, runs.coef)
