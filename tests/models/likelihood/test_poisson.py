import pytest
from numpy.testing import assert_allclose

import linmod as lm


def test_exposure_is_the_sum_of_like_rows(sample):
    rows = sample("poisson")
    totals = rows.groupby("g").y.agg(y="sum", t="size").reset_index()
    pooled, single = lm.poisson("y ~ g", totals, exposure="t"), lm.poisson("y ~ g", rows)
    assert_allclose(pooled.tidy(), single.tidy(), rtol=1e-8)
    assert_allclose(pooled.predict(totals), totals.y)
    assert_allclose(pooled.predict(totals, exposure=1), single.predict(totals))
    with pytest.raises(lm.LinmodError, match="different exposures"):
        lm.compare(lm.poisson("y ~ 1", totals), pooled)
    with pytest.raises(lm.LinmodError, match="need exposure="):
        lm.poisson("y ~ g", totals, exposure=totals.t).predict(totals)
    with pytest.warns(lm.LinmodWarning, match="leverage is 1|as many coefficients"):
        assert pooled.with_cov("HC3").se.isna().all()


@pytest.mark.parametrize("size", [1e6, 1e12])
def test_huge_counts(sample, fit, size):
    data = sample("poisson")
    huge = fit("poisson", data.assign(y=size * data.y))
    assert_allclose(huge.coef[1:], fit("poisson", data).coef[1:], rtol=1e-8)
