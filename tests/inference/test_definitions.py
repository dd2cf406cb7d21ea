"""Effect sizes, combinations and regions against their definitions, computed by brute force."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

import linmod as lm

DATA = lm.datasets.load("prestige")
FORMULA = "prestige ~ education + income + women"
FIT, PEER = lm.ols(FORMULA, DATA), smf.ols(FORMULA, DATA).fit()


def test_a_partial_correlation_is_the_correlation_of_two_sets_of_residuals():
    y, x = (smf.ols(f"{v} ~ income + women", DATA).fit().resid for v in ("prestige", "education"))
    assert lm.partial_correlation(FIT)["education"] == pytest.approx(np.corrcoef(x, y)[0, 1])


def test_standardized_coefficients_are_those_of_z_scores():
    scores = DATA.select_dtypes("number").apply(stats.zscore)
    assert_allclose(lm.standardized_coef(FIT), smf.ols(FORMULA, scores).fit().params.iloc[1:])


def test_a_linear_combination_includes_the_covariance():
    table = lm.linear_combination(FIT, "education - 1000 * income, 2 * women + education")
    peer = PEER.t_test([[0, 1, -1000, 0], [0, 1, 0, 2]]).summary_frame()
    assert_allclose(table, peer, rtol=1e-9)


@pytest.mark.parametrize(
    ("adjust", "multiple"),
    [
        ("bonferroni", stats.t.ppf(1 - 0.05 / 6, 98)),
        ("scheffe", (2 * stats.f.ppf(0.95, 2, 98)) ** 0.5),
    ],
)
def test_adjusted_combinations_count_the_list_or_its_span(adjust, multiple):
    table = lm.linear_combination(FIT, "women, income, women - income", adjust=adjust)
    assert_allclose((table["upper"] - table["estimate"]) / table["se"], multiple)


@pytest.mark.parametrize("cov", ["classical", "HC3"])
def test_the_boundary_of_an_ellipse_is_where_the_test_just_rejects(cov):
    fit = FIT.with_cov(cov)
    region = lm.confidence_ellipsoid(fit, ["education", "income"], level=0.9)
    ends = [*region.boundary(7).to_numpy(), *(region.center + region.axes).to_numpy()]
    for point in ends:
        assert fit.test((np.eye(4)[1:3], point)).p == pytest.approx(0.1)
        assert region.contains(point)
        assert not region.contains(region.center + 1.001 * (point - region.center))


def test_extrapolation_compares_leverages():
    new = pd.DataFrame({"education": [10, 6.5, 30], "income": [6e3, 25e3, 6e3], "women": 30})
    table = lm.extrapolation(FIT, new)
    assert_allclose(table["leverage"], PEER.get_prediction(new).se_mean ** 2 / PEER.scale)
    assert table["extrapolates"].tolist() == [False, True, True]
    assert table["hidden"].tolist() == [False, True, False]
    assert not lm.extrapolation(FIT, DATA)["extrapolates"].any()


def test_the_score_test_is_n_times_the_r2_of_the_restricted_residuals():
    small = lm.ols("prestige ~ education", DATA)
    residuals = smf.ols("prestige ~ education", DATA).fit().resid
    statistic = 102 * smf.ols(FORMULA, DATA.assign(prestige=residuals)).fit().rsquared
    expected = [statistic, stats.chi2.sf(statistic, 2), 2]
    test = lm.compare(small, FIT, method="score")
    assert_allclose([test.statistic, test.p, test.df], expected)


def test_partial_effects_go_through_every_term():
    data = DATA.dropna()
    fit = lm.ols("prestige ~ log(income) * type + education + I(education**2)", data)
    effects = fit.partial_effects()
    for name, h in [("income", 1e-2), ("education", 1e-4)]:
        up, down = (fit.predict(data.assign(**{name: data[name] + d})) for d in (h, -h))
        assert effects.loc[name, "estimate"] == pytest.approx((up - down).mean() / (2 * h))
    switch = fit.predict(data.assign(type="wc")) - fit.predict(data.assign(type="bc"))
    assert effects.loc["type[T.wc]", "estimate"] == pytest.approx(switch.mean())
    gradient = np.zeros(fit.rank)
    gradient[[4, 5]] = 1, 2 * data["education"].mean()
    assert list(fit.coef.index[[4, 5]]) == ["education", "I(education ** 2)"]
    assert effects.loc["education", "se"] == pytest.approx((gradient @ fit.vcov @ gradient) ** 0.5)


def test_the_effect_at_the_means_is_not_the_average_effect():
    fit = lm.ols("prestige ~ log(income)", DATA)
    slope, income = fit.coef.iloc[1], DATA["income"]
    assert fit.partial_effects(at="means")["estimate"].item() == pytest.approx(
        slope / income.mean()
    )
    assert fit.partial_effects()["estimate"].item() == pytest.approx((slope / income).mean())


@given(seed=st.integers(0, 1000), scale=st.sampled_from([1e-6, 1e6]), kind=st.integers(1, 3))
def test_anova_ignores_row_order_units_and_reference_levels(seed, scale, kind):
    data = lm.datasets.load("moore")
    levels = np.random.default_rng(seed).permutation(data["fcategory"].cat.categories)
    other = data.sample(frac=1, random_state=seed)
    other = other.assign(
        fscore=other["fscore"] * scale, fcategory=other["fcategory"].cat.reorder_categories(levels)
    )
    formula = "conformity ~ fscore + fcategory * partner_status"
    tables = [lm.anova(lm.ols(formula, rows), type=kind) for rows in (data, other)]
    assert_allclose(*tables, rtol=1e-9)
