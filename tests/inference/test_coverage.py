"""Simulations, for what has no reference. Each tolerance is four Monte Carlo standard errors."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import linmod as lm

CARS = lm.ols("dist ~ speed", lm.datasets.load("cars"))


@pytest.mark.slow
def test_regions_and_simultaneous_intervals_cover():
    rng, x, reps = np.random.default_rng(0), np.linspace(0, 1, 8), 400
    far = np.tan(np.linspace(-1.55, 1.55, 200))  # the band is for every x, however far
    hits = []
    for _ in range(reps):
        fit = lm.ols(x, 1 + 2 * x + rng.normal(size=8))
        band, sigma = fit.predict(far, interval="band", level=0.7), fit.sigma_interval(0.7)
        new = fit.predict([2.0], interval="prediction", level=0.7).iloc[0]
        hits.append(
            [
                lm.confidence_ellipsoid(fit, level=0.7).contains([1, 2]),
                pd.Series(1 + 2 * far).between(band["lower"], band["upper"]).all(),
                sigma["lower"] < 1 < sigma["upper"],
                new["lower"] < 5 + rng.normal() < new["upper"],
            ]
        )
    assert_allclose(np.mean(hits, axis=0), 0.7, atol=4 * np.sqrt(0.7 * 0.3 / reps))


@pytest.mark.parametrize(("method", "cov"), [("residual", "classical"), ("wild", "HC0")])
def test_a_fixed_design_bootstrap_tends_to_its_formula(method, cov):
    boot = lm.bootstrap(CARS, method=method, reps=40_000, seed=1)
    assert_allclose(boot.se, CARS.with_cov(cov).se, rtol=4 / np.sqrt(2 * 40_000))


def test_each_pairs_draw_is_a_refit_to_resampled_rows():
    X, y, w = CARS.X.to_numpy(), CARS.y.to_numpy(), np.linspace(1, 3, 50)
    draws = lm.bootstrap(lm.wls(X, y, weights=w), reps=20, seed=3).draws
    resamples = np.random.default_rng(3).integers(50, size=(20, 50))
    refits = [np.polyfit(X[rows, 1], y[rows], 1, w=w[rows] ** 0.5)[::-1] for rows in resamples]
    assert_allclose(draws, refits, rtol=1e-9)


def test_a_resample_that_loses_a_level_is_dropped_and_counted():
    data = lm.datasets.load("cars").assign(rare=["a"] * 48 + ["b"] * 2)
    with pytest.warns(lm.LinmodWarning, match="resamples were dropped"):
        boot = lm.bootstrap(lm.ols("dist ~ speed + rare", data), reps=2000, seed=0)
    chance = (48 / 50) ** 50
    assert boot.n_dropped / 2000 == pytest.approx(chance, abs=4 * np.sqrt(chance / 2000))
    assert len(boot.draws) == 2000 - boot.n_dropped
    assert np.isfinite(boot.conf_int()).all(axis=None)
