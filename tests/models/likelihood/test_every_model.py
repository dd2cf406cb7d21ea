"""What users trip over, for every regression fitted by maximum likelihood."""

import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import linmod as lm

MODELS = ["logit", "probit", "poisson", "tobit", "ordered", "multinomial"]
each_model = pytest.mark.parametrize("model", MODELS)


@pytest.mark.slow
@each_model
@pytest.mark.parametrize(("unit", "origin"), [(1e6, 0), (1e-6, 0), (1, 1e9)])
def test_units_and_origins(sample, fit, model, unit, origin):
    data = sample(model)
    moved = data.assign(x=data.x * unit + origin)
    plain, other = fit(model, data), fit(model, moved)
    slopes = plain.coef.index.get_level_values("term") != "Intercept"
    assert other.loglik == pytest.approx(plain.loglik, rel=1e-12)
    assert_allclose(other.with_cov("HC0").t[slopes], plain.with_cov("HC0").t[slopes], rtol=1e-8)
    assert_allclose(other.predict(moved), plain.predict(data), rtol=1e-6)
    assert_allclose(other.partial_effects().statistic, plain.partial_effects().statistic, rtol=1e-5)
    for method in ("lr", "wald", "score"):
        a = lm.compare(fit(model, data, "y ~ x"), plain, method=method)
        b = lm.compare(fit(model, moved, "y ~ x"), other, method=method)
        assert b.statistic == pytest.approx(a.statistic, rel=1e-8)


@each_model
def test_column_types(sample, fit, assert_same, model):
    data, formula = sample(model), "y ~ x + I(x**2)"
    for dtype in ("int8", "float32", "Int64"):
        assert_same(fit(model, data.astype({"x": dtype}), formula), fit(model, data, formula))


@each_model
def test_arrays(sample, fit, assert_same, model):
    data = sample(model)
    X, by_formula = data[["x", "z"]].to_numpy(), fit(model, data, "y ~ x + z")
    assert_same(getattr(lm, model)(X, data.y.to_numpy()), by_formula)
    constant_last = getattr(lm, model)(np.column_stack([X, np.full(len(X), 2.0)]), data.y)
    assert_allclose(constant_last.predict(), by_formula.predict(), rtol=1e-8)


@each_model
def test_missing_values_and_zero_weights(sample, fit, assert_same, model):
    data = sample(model).assign(w=1.0).set_axis(np.arange(120) // 2)
    data.iloc[0, 0] = data.iloc[1, 1] = data.iloc[2, 4] = np.nan
    data.iloc[3, [0, 4]] = 7, 0
    result = fit(model, data, weights="w")
    assert_same(result, fit(model, data[4:]))
    assert result.augment().index.equals(data.index[4:])
    assert "3 rows dropped for missing values" in repr(result)
    assert "1 row dropped for zero weight" in result._repr_html_()


@pytest.mark.slow
@each_model
@given(seed=st.integers(0, 1000))
def test_weights_are_repeated_rows_in_any_order(sample, model, seed):
    data, rng = sample(model), np.random.default_rng(seed)
    w = rng.integers(1, 4, len(data))
    X, y, rows = data[["x", "z"]].to_numpy(), data.y.to_numpy(), np.repeat(np.arange(120), w)
    rng.shuffle(rows)
    weighted, repeated = getattr(lm, model)(X, y, weights=w), getattr(lm, model)(X[rows], y[rows])
    assert_allclose(weighted.tidy(), repeated.tidy(), rtol=1e-7)
    assert weighted.loglik == pytest.approx(repeated.loglik)


@each_model
@pytest.mark.parametrize("weight", [1e-9, 1e9])
def test_the_size_of_the_weights_leaves_the_estimates(sample, fit, model, weight):
    data = sample(model)
    assert_allclose(fit(model, data.assign(w=weight), weights="w").coef, fit(model, data).coef)


@pytest.mark.slow
@each_model
def test_aliased_column(sample, fit, model):
    data = sample(model).assign(both=lambda d: d.x + d.z)
    with pytest.warns(lm.LinmodWarning, match="Aliased.*'both'"):
        result = fit(model, data, "y ~ x + z + both + g")
    assert_allclose(result.tidy().dropna(), fit(model, data).tidy(), rtol=1e-8)
    assert result.aic == pytest.approx(fit(model, data).aic)
    with pytest.warns(lm.LinmodWarning, match="not estimable"):
        assert np.isnan(result.predict(data.head(1).assign(both=0)).to_numpy()).all()
    with pytest.warns(lm.LinmodWarning, match="aliased"):
        effects = result.partial_effects()["estimate"]
    assert effects[["x", "z", "both"]].isna().all()
    assert_allclose(effects["g[T.b]"], fit(model, data).partial_effects()["estimate"]["g[T.b]"])


@each_model
def test_new_data(sample, fit, assert_same, model):
    data = sample(model)
    result = fit(model, data)
    assert_allclose(result.predict(data.iloc[[5], ::-1]), result.predict().iloc[[5]])
    assert np.isnan(result.predict(data.head(1).assign(x=np.nan)).to_numpy()).all()
    with pytest.raises(lm.LinmodError, match="never saw: 'd'"):
        result.predict(data.assign(g="d"))
    assert_same(pickle.loads(pickle.dumps(result)), result)


@pytest.mark.parametrize("model", ["logit", "ordered", "multinomial"])
def test_unused_categories(sample, fit, assert_same, model):
    data = sample(model)
    spare = data.assign(
        y=pd.Categorical(data.y, [-1, 0, 0.5, 1, 2]), g=pd.Categorical(data.g, list("zabc"))
    )
    assert_same(fit(model, spare), fit(model, data))


@each_model
def test_intercept_alone(sample, fit, model):
    result = fit(model, sample(model), "y ~ 1")
    assert "log-likelihood" in repr(result.with_cov("HC0"))
    assert result.loglik < fit(model, sample(model)).loglik


@each_model
def test_no_convergence_is_an_error(sample, fit, model):
    with pytest.raises(lm.LinmodError, match="did not converge in 2 steps"):
        fit(model, sample(model), max_iter=2)


@each_model
def test_comparisons_that_make_no_sense(sample, fit, model):
    data = sample(model)
    small, large = fit(model, data, "y ~ x"), fit(model, data)
    for other, message in [
        (fit(model, data, "y ~ z + g"), "not nested"),
        (fit(model, data[1:]), "different rows"),
        (lm.ols("y ~ x + z", data), "different families"),
        (large.with_cov("HC0"), "Use method='wald'"),
    ]:
        with pytest.raises(lm.LinmodError, match=message):
            lm.compare(small, other)


@pytest.mark.parametrize(
    ("model", "y", "options", "message"),
    [
        ("logit", [0, 1, 2, 1], {}, "must have two values"),
        ("logit", [0.2, 0.7, 0.2, 0.7], {}, "For proportions"),
        ("probit", [1, 1, 1, 1], {}, "is 1 in every row"),
        ("logit", [0, 1, np.inf, 1], {}, "infinite"),
        ("logit", [0, 1, 0, 1], {"weights": [1, -1, 1, 1]}, "negative"),
        ("poisson", [0, -1, 2, 1], {}, "cannot be negative.*row 1"),
        ("poisson", [0, 0, 0, 0], {}, "0 in every row"),
        ("poisson", [0, 1, 2, 1], {"exposure": [1, 0, 1, 1]}, "must be positive.*row 1"),
        ("tobit", [0, 0, 0, 0], {}, "censored in every row"),
        ("tobit", [0, 1, 3, 1], {"right": 0}, "must lie below"),
        ("tobit", [0, 1, 3, 1], {"left": "0"}, "must be a number"),
        ("ordered", [0, 1, 0, 1], {"link": "cloglog"}, "link= must be"),
        ("multinomial", range(60), {}, "60 different values"),
    ],
)
def test_bad_input(model, y, options, message):
    with pytest.raises(lm.LinmodError, match=message):
        getattr(lm, model)(np.arange(len(y)), list(y), **options)


@pytest.mark.parametrize(
    ("model", "y", "message"),
    [
        ("poisson", [0, 1.5, 2, 1], "not a whole number in row 1"),
        ("tobit", [-1, 1.5, 2, 1], "beyond the limits.*row 0"),
        ("ordered", ["low", "high", "low", "high"], "alphabetical order"),
    ],
)
def test_doubtful_input(model, y, message):
    with pytest.warns(lm.LinmodWarning, match=message):
        getattr(lm, model)(np.arange(len(y)), y)
