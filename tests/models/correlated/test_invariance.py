import pickle
from functools import partial

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import linmod as lm

ORDERED = {"cochrane_orcutt": lm.cochrane_orcutt, "prais_winsten": lm.prais_winsten}
UNORDERED = {
    "gls": lambda model, data: lm.gls(
        model, data, cov=np.equal.outer(*[data["g"].values] * 2) + np.eye(60)
    ),
    "feasible_wls": lm.feasible_wls,
    "fixed_effects": partial(lm.fixed_effects, groups="g"),
    "random_effects": partial(lm.random_effects, groups="g"),
    "iv": partial(lm.iv, instruments="z + w"),
}
ESTIMATORS = ORDERED | UNORDERED
SLOPES = ["x", "w"]
quick = settings(max_examples=5, deadline=None, derandomize=True)


def sample(seed):
    """Multiples of 1/64, which a shift by 1e9 leaves exact."""
    rng = np.random.default_rng(seed)
    (z, w, u, e), g = np.round(64 * rng.normal(size=(4, 60))) / 64, rng.integers(10, size=60)
    return pd.DataFrame({"y": 2 * z + u - w + e + g, "x": 2 * z + u, "w": w, "z": z, "g": g})


def slopes(fit):
    return fit.tidy().loc[SLOPES, ["estimate", "se"]].to_numpy()


@pytest.mark.slow
@pytest.mark.parametrize("name", ESTIMATORS)
@quick
@given(seed=st.integers(0, 99), unit=st.sampled_from([1e-6, 1e6]))
def test_units_and_origins(name, seed, unit):
    estimator, data = partial(ESTIMATORS[name], "y ~ x + w"), sample(seed)
    fit = estimator(data)
    shifted = estimator(data + [1e9, 1e9, 1e9, 1e9, 0])  # noqa: RUF005
    assert_allclose(slopes(shifted), slopes(fit), rtol=1e-8)
    assert_allclose(shifted.residuals, fit.residuals, atol=1e-8)
    assert_allclose(slopes(shifted.with_cov("HC1")), slopes(fit.with_cov("HC1")), rtol=1e-8)
    rescaled = estimator(data.assign(x=data["x"] * unit, y=data["y"] * unit))
    assert_allclose(slopes(rescaled), slopes(fit) * [[1], [unit]], rtol=1e-8)


@pytest.mark.parametrize("name", UNORDERED)
@quick
@given(seed=st.integers(0, 99))
def test_row_order(name, seed):
    estimator, data = partial(ESTIMATORS[name], "y ~ x + w"), sample(seed)
    fit, shuffled = estimator(data), estimator(data.sample(frac=1, random_state=seed))
    assert_allclose(slopes(shuffled), slopes(fit), rtol=1e-9)
    assert_allclose(shuffled.residuals.sort_index(), fit.residuals, atol=1e-9)


@pytest.mark.parametrize("name", ESTIMATORS)
def test_an_aliased_column_changes_nothing_else(name):
    with pytest.warns(lm.LinmodWarning, match="Aliased.*'twice'"):
        fit = ESTIMATORS[name]("y ~ x + twice + w", sample(0).eval("twice = 2 * x"))
    assert np.isnan(fit.coef["twice"])
    assert_allclose(slopes(fit), slopes(ESTIMATORS[name]("y ~ x + w", sample(0))))


@pytest.mark.parametrize("name", ESTIMATORS)
def test_results_are_on_the_scale_of_the_response(name):
    data = sample(0)
    fit = pickle.loads(pickle.dumps(ESTIMATORS[name]("y ~ x + w", data)))
    assert_allclose(fit.predict(data), fit.fitted, atol=1e-10)
    assert_allclose(fit.augment().eval("fitted + residual"), data["y"], atol=1e-10)
    assert fit.glance()["sigma"].item() == fit.sigma
    assert "y ~ x + w" in repr(fit)
