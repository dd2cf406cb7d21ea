import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose
from scipy import sparse

import linmod as lm

CRIME = lm.datasets.load("hartnagel")
MODEL = "fconvict ~ tfr + partic"
LAGS = np.abs(np.subtract.outer(np.arange(38), np.arange(38)))
OMEGA = 0.6**LAGS * np.sqrt(np.outer(np.arange(1, 39), np.arange(1, 39)))


def test_agrees_with_statsmodels():
    fit, peer = lm.gls(MODEL, CRIME, cov=OMEGA), smf.gls(MODEL, CRIME, sigma=OMEGA).fit()
    assert_allclose(fit.coef, peer.params, rtol=1e-9)
    assert_allclose(fit.p, peer.pvalues, rtol=1e-8)
    assert_allclose(fit.residuals, peer.resid, rtol=1e-8)
    assert_allclose(fit.fitted, peer.fittedvalues, rtol=1e-9)
    assert_allclose([fit.sigma**2, fit.loglik, fit.aic - 2], [peer.scale, peer.llf, peer.aic])
    whitened = sm.OLS(peer.model.wendog, peer.model.wexog).fit()
    assert_allclose(fit.with_cov("HC3").se, whitened.HC3_se, rtol=1e-8)


def test_a_dropped_row_takes_its_covariances_with_it():
    data = CRIME.assign(tfr=CRIME["tfr"].mask(CRIME.index.isin([3, 20])))
    kept = data["tfr"].notna().to_numpy()
    peer = smf.gls(MODEL, data[kept], sigma=OMEGA[kept][:, kept]).fit()
    spoilt = np.where(np.outer(kept, kept), OMEGA, np.nan)
    for cov in (OMEGA, spoilt, OMEGA[kept][:, kept], sparse.csr_array(OMEGA)):
        assert_allclose(lm.gls(MODEL, data, cov=cov).se, peer.bse, rtol=1e-9)


def test_variances_alone_give_weighted_least_squares():
    with pytest.warns(lm.LinmodWarning, match="matched by label"):
        fit = lm.gls(MODEL, CRIME, cov=CRIME["degrees"][::-1])
    weighted = lm.wls(MODEL, CRIME, weights=1 / CRIME["degrees"])
    assert_allclose(fit.tidy(), weighted.tidy(), rtol=1e-9)
    assert fit.bic == pytest.approx(weighted.bic)


def test_a_band_matrix_gives_what_the_dense_one_does():
    band = np.where(LAGS <= 2, 0.3**LAGS, 0)
    dense, banded = (lm.gls(MODEL, CRIME, cov=cov) for cov in (band, sparse.csr_array(band)))
    assert_allclose(banded.tidy(), dense.tidy(), rtol=1e-9)


def test_a_labelled_matrix_follows_the_rows():
    with pytest.warns(lm.LinmodWarning, match="matched by label"):
        fit = lm.gls(MODEL, CRIME.sample(frac=1, random_state=1), cov=pd.DataFrame(OMEGA))
    assert_allclose(fit.tidy(), lm.gls(MODEL, CRIME, cov=OMEGA).tidy(), rtol=1e-8)


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
@pytest.mark.parametrize(
    ("cov", "message"),
    [
        (np.tril(OMEGA), "not symmetric: it gives rows 0, 1"),
        (1e-20 * np.tril(OMEGA), "not symmetric"),
        (np.where(LAGS <= 1, 0.9**LAGS, 0), "not positive definite"),
        (np.ones((38, 38)), "not positive definite"),
        (np.eye(38) - 1 / 38, "not positive definite"),
        (np.diag(np.arange(38.0)), "zero or negative in row 0"),
        (OMEGA[1:, 1:], "each of the 38 rows"),
        (OMEGA * np.nan, "missing or infinite"),
    ],
)
def test_refuses_what_is_no_covariance(form, cov, message):
    with pytest.raises(lm.LinmodError, match=message):
        lm.gls(MODEL, CRIME, cov=form(cov))


@pytest.mark.parametrize(("cov", "message"), [("ar1", "of numbers"), (None, "each of the 38")])
def test_refuses_what_is_no_matrix(cov, message):
    with pytest.raises(lm.LinmodError, match=message):
        lm.gls(MODEL, CRIME, cov=cov)


def test_refuses_a_band_too_wide_to_store():
    n = 20_000
    corners = sparse.coo_array(([0.5, 0.5], ([0, n - 1], [n - 1, 0])))
    with pytest.raises(lm.LinmodError, match="too wide a band"):
        lm.gls(np.arange(n), np.sin(np.arange(n)), cov=sparse.eye_array(n) + corners)
