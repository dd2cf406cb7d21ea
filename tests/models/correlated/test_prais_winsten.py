import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy.signal import lfilter

import linmod as lm

CRIME = lm.datasets.load("hartnagel")
MODEL = "fconvict ~ tfr + partic"
X, Y = sm.add_constant(CRIME[["tfr", "partic"]].to_numpy(float)), CRIME["fconvict"].to_numpy()
both = pytest.mark.parametrize("estimator", [lm.cochrane_orcutt, lm.prais_winsten])


def lag_slope(e):
    return sm.OLS(e[1:], e[:-1]).fit().params[0]


@both
def test_rho_comes_from_the_first_residuals_or_is_a_fixed_point(estimator):
    once, settled = estimator(MODEL, CRIME, iterate=False), estimator(MODEL, CRIME)
    assert once.rho == pytest.approx(lag_slope(sm.OLS(Y, X).fit().resid), rel=1e-10)
    assert once.iterations == 1
    assert settled.converged
    assert settled.rho == pytest.approx(lag_slope(Y - X @ settled.coef.to_numpy()), abs=1e-9)
    assert_allclose(settled.residuals, Y - X @ settled.coef.to_numpy(), rtol=1e-9)


def test_cochrane_orcutt_agrees_with_statsmodels():
    fit = lm.cochrane_orcutt(MODEL, CRIME)
    model = sm.GLSAR(Y, X, rho=np.array([fit.rho]))
    peer = sm.OLS(model.wendog, model.wexog)
    assert_allclose([fit.coef, fit.p], [peer.fit().params, peer.fit().pvalues], rtol=1e-8)
    assert_allclose(fit.with_cov("HC3").se, peer.fit().HC3_se, rtol=1e-8)
    spell = CRIME["year"].to_numpy() // 5
    clustered = peer.fit(cov_type="cluster", cov_kwds={"groups": spell[1:]})
    assert_allclose(fit.with_cov("cluster", groups=spell).se, clustered.bse, rtol=1e-8)


def test_prais_winsten_is_generalized_least_squares():
    fit, t = lm.prais_winsten(MODEL, CRIME), np.arange(38)
    peer = sm.GLS(Y, X, sigma=fit.rho ** np.abs(t[:, None] - t) / (1 - fit.rho**2)).fit()
    assert_allclose([fit.coef, fit.se], [peer.params, peer.bse], rtol=1e-8)
    assert fit.sigma**2 == pytest.approx(peer.scale)


@pytest.mark.slow
def test_intervals_cover_under_autocorrelation():
    rng, covered = np.random.default_rng(1), []
    for _ in range(200):
        x, e = lfilter([1], [1, -0.7], rng.normal(size=(2, 150)))
        lower, upper = lm.prais_winsten(x, x + e, iterate=False).conf_int().iloc[1]
        covered.append(lower < 1 < upper)
    assert 0.9 < np.mean(covered) < 0.99


@both
def test_a_gap_is_reported_but_a_shorter_series_is_not(estimator):
    def without(rows):
        return CRIME.assign(tfr=CRIME["tfr"].mask(CRIME.index.isin(rows)))

    assert estimator(MODEL, without([0, 1, 37])).n == 35
    with pytest.warns(lm.LinmodWarning, match="gap in the series at row 9"):
        fit = estimator(MODEL, without([0, 9]))
    assert "gap" in repr(fit)
    assert_allclose(fit.coef, estimator(MODEL, CRIME.drop([0, 9]).drop(columns="year")).coef)


@both
def test_says_when_rho_has_not_settled(estimator):
    with pytest.warns(lm.LinmodWarning, match="did not converge in 2 iterations"):
        assert not estimator(MODEL, CRIME, max_iter=2).converged


def test_explosive_errors():
    x, y = np.sin(np.arange(40)), 1.2 ** np.arange(40)
    with pytest.raises(lm.LinmodError, match=r"needs \|ρ\| < 1"):
        lm.prais_winsten(x, y)
    with pytest.warns(lm.LinmodWarning, match="not stationary"):
        assert lm.cochrane_orcutt(x, y).rho == pytest.approx(1.2)


@both
def test_an_exact_fit_has_no_rho(estimator):
    fit = estimator(CRIME["tfr"], 3 - 2 * CRIME["tfr"])
    assert np.isnan(fit.rho)
    assert_allclose(fit.coef, [3, -2])


def test_too_few_rows():
    with pytest.raises(lm.LinmodError, match="at least 3 rows"):
        lm.prais_winsten([1, 2], [1, 3])
    with pytest.raises(lm.LinmodError, match="do not determine all 3"):
        lm.cochrane_orcutt(MODEL, CRIME.iloc[[0, 10, 20]])
