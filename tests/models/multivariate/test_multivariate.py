import numpy as np
import pytest
import statsmodels.formula.api as smf
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.multivariate.manova import MANOVA

import linmod as lm

DATA = lm.datasets.load("rohwer")
RIGHT = "SES + n + s + ns + na"
FORMULA = f"SAT + PPVT + Raven ~ {RIGHT}"
FIT = lm.multivariate(FORMULA, DATA)


def test_each_response_has_its_own_least_squares_fit():
    peers = [smf.ols(f"{name} ~ {RIGHT}", DATA).fit() for name in FIT.coef.columns]
    assert_allclose(FIT.coef.T, [peer.params for peer in peers])
    assert_allclose(FIT.se.T, [peer.bse for peer in peers])
    assert_allclose(FIT.residual_cov, np.cov([peer.resid for peer in peers], ddof=6))
    assert_allclose(FIT.vcov.loc["PPVT", "PPVT"], peers[1].cov_params())
    law = stats.multivariate_normal(cov=np.cov(FIT.residuals.T, ddof=0))
    assert FIT.loglik == pytest.approx(law.logpdf(FIT.residuals).sum())


@pytest.mark.parametrize("q", [1, 2, 4])
@pytest.mark.parametrize("M", [None, [[1, 0], [-1, 1], [0, -1]]])
def test_the_four_criteria_agree_with_statsmodels(q, M):
    A = np.eye(6)[-q:]
    hypothesis = [("h", A, None if M is None else np.array(M, dtype=float))]
    peer = MANOVA.from_formula(FORMULA, DATA).mv_test(hypothesis)["h"]["stat"].astype(float)
    table = FIT.test(A, responses=M)
    assert_allclose(table["statistic"], peer["Value"])
    # For the Hotelling-Lawley trace statsmodels uses another approximation than R does.
    assert_allclose(table.iloc[[0, 1, 3]][["F", "p"]], peer.iloc[[0, 1, 3]][["F Value", "Pr > F"]])


def test_wilks_lambda_is_the_likelihood_ratio():
    without = lm.multivariate("SAT + PPVT + Raven ~ n + s + ns + na", DATA)
    wilks = FIT.test_term("SES").loc["wilks", "statistic"]
    assert -FIT.n * np.log(wilks) == pytest.approx(2 * (FIT.loglik - without.loglik))


@given(seed=st.integers(0, 1000))
def test_the_tests_ignore_any_invertible_map_of_the_responses(seed):
    mixing = stats.ortho_group.rvs(3, random_state=seed) * [1e-3, 1, 1e3]
    mixed = lm.multivariate(FIT.X, FIT.y.to_numpy() @ mixing)
    assert_allclose(mixed.test(np.eye(6)[2:]), FIT.test(np.eye(6)[2:]), rtol=1e-8)


@pytest.mark.slow
def test_hotelling_regions_cover():
    rng, x, reps = np.random.default_rng(0), np.linspace(0, 1, 7), 300
    root, hits = np.array([[1, 0.8], [0, 0.6]]), []
    for _ in range(reps):
        fit = lm.multivariate(x, np.outer(x, [1, 2]) + rng.normal(size=(7, 2)) @ root)
        new = [2, 4] + rng.normal(size=2) @ root
        mean, single = (
            fit.region([2], interval=k, level=0.7) for k in ("confidence", "prediction")
        )
        hits.append([mean.contains([2, 4]), single.contains(new)])
    assert_allclose(np.mean(hits, axis=0), 0.7, atol=4 * np.sqrt(0.7 * 0.3 / reps))


def test_simultaneous_intervals_are_the_shadows_of_the_region():
    shadows = FIT.region(DATA[:1], interval="prediction").intervals()
    table = FIT.predict(DATA[:1], interval="prediction").iloc[0].unstack()
    assert_allclose(table.loc[shadows.index, ["lower", "upper"]], shadows)


def test_a_response_that_is_the_sum_of_others_is_refused():
    fit = lm.multivariate("SAT + PPVT + I(SAT + PPVT) ~ n", DATA)
    with pytest.raises(lm.LinmodError, match="residual covariance is singular"):
        fit.test_term("n")


def test_too_few_rows_for_the_responses_are_refused():
    with pytest.raises(lm.LinmodError, match="at least 3 residual degrees of freedom"):
        lm.multivariate("SAT + PPVT + Raven ~ n", DATA[:4]).test_term("n")
