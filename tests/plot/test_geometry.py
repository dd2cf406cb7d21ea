"""The marks are where the mathematics puts them."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.nonparametric.smoothers_lowess import lowess

import linmod as lm
from linmod.plot._canvas import local_lines

DUNCAN, CEMENT = lm.datasets.load("duncan"), lm.datasets.load("cement")
FIT = lm.ols("prestige ~ income + education", DUNCAN)


def dots(ax):
    return next(line for line in ax.lines if line.get_linestyle() == "None").get_xydata().T


def curves(ax, style="-"):
    drawn = [line for line in ax.lines if line.get_transform() is ax.transData]
    return [line.get_xydata().T for line in drawn if line.get_linestyle() == style]


def test_fit_holds_the_other_variables_at_their_means():
    ax = lm.plot.fit(FIT, "education", interval=["confidence", "prediction"], level=0.9)
    ((x, y),) = curves(ax)
    new = {"education": x, "income": DUNCAN["income"].mean()}
    table = FIT.predict(new, interval="prediction", level=0.9)
    assert_allclose([y, *(bound for _, bound in curves(ax, "--"))], table.T)
    band = ax.collections[0].get_paths()[0].vertices[:, 1]
    assert band.max() == pytest.approx(
        FIT.predict(new, interval="confidence", level=0.9).upper.max()
    )
    centred = DUNCAN["income"] - DUNCAN["income"].mean()
    assert_allclose(dots(ax), [DUNCAN["education"], FIT.y - FIT.coef["income"] * centred])


def test_fit_draws_a_curve_for_each_level():
    ax = lm.plot.fit(lm.ols("prestige ~ income * type", DUNCAN), by="type")
    for (x, y), (_, rows) in zip(curves(ax), DUNCAN.groupby("type", observed=True), strict=True):
        assert_allclose(y, np.polyval(np.polyfit(rows["income"], rows["prestige"], 1), x))


def test_fit_against_numbers_used_as_levels():
    data = lm.datasets.load("tooth_growth")
    ax = lm.plot.fit(lm.ols("len ~ C(dose)", data))
    assert [label.get_text() for label in ax.get_xticklabels()] == ["0.5", "1", "2"]
    assert_allclose(ax.lines[1].get_ydata(), data.groupby("dose")["len"].mean())


def test_other_fits_are_drawn_without_a_band():
    fit = lm.ridge("prestige ~ income", DUNCAN, penalty=1)
    ax = lm.plot.fit(fit)
    ((x, y),) = curves(ax)
    assert_allclose(y, fit.coef["Intercept"] + fit.coef["income"] * x)
    assert not ax.collections


def test_the_four_panels():
    first, second, third, fourth = lm.plot.diagnostics(FIT, labels=2).flat
    table = lm.influence(FIT)
    r = table["standardized"]
    assert_allclose(dots(first), [FIT.fitted, FIT.residuals])
    assert_allclose(dots(second), [stats.norm.ppf(np.arange(0.5, 45) / 45), np.sort(r)])
    assert_allclose(dots(third), [FIT.fitted, np.sqrt(r.abs())])
    assert_allclose(dots(fourth), [table["leverage"], r])
    for (h, height), D in zip(curves(fourth, "--"), [0.5, 0.5, 1, 1], strict=True):
        assert_allclose(height**2 * h / (3 * (1 - h)), D)
    assert [text.get_text() for text in fourth.texts[:2]] == ["minister", "conductor"]


def test_a_row_of_leverage_one_is_left_out_with_one_warning():
    fit = lm.ols("prestige ~ income + alone", DUNCAN.assign(alone=DUNCAN.index == "pilot"))
    with pytest.warns(lm.LinmodWarning, match="leverage is 1") as caught:
        panels = lm.plot.diagnostics(fit)
    assert len(caught) == 1
    assert dots(panels[0, 1]).shape == (2, 44)


def test_the_trend_is_lowess():
    x, y = np.random.default_rng(0).normal(size=(2, 60))
    grid, heights = local_lines(x, y)
    assert_allclose(heights, lowess(y, x, it=0, xvals=grid), atol=1e-9)
    assert_allclose(local_lines(np.repeat([0.0, 1], [8, 2]), np.arange(10.0)), [[0, 1], [3.5, 8.5]])


def test_influence_areas_follow_cooks_distance():
    bubbles, table = lm.plot.influence(FIT).collections[0], lm.influence(FIT)
    assert_allclose(bubbles.get_offsets(), table[["leverage", "studentized"]])
    assert np.corrcoef(bubbles.get_sizes(), table["cooks_d"])[0, 1] == pytest.approx(1)


@pytest.mark.parametrize("weights", [None, "education"])
def test_added_variable_points_are_two_sets_of_residuals(weights):
    fit = lm.ols("prestige ~ income + type", DUNCAN, weights=weights)
    expected = [
        lm.ols(f"{v} ~ type", DUNCAN, weights=weights).residuals for v in ("income", "prestige")
    ]
    assert_allclose(dots(lm.plot.added_variable(fit, "income")), expected)


def test_partial_residuals_have_the_multiple_regression_slope():
    x, y = dots(lm.plot.partial_residual(FIT, "income"))
    line = np.polyfit(x, y, 1)
    assert line[0] == pytest.approx(FIT.coef["income"])
    assert_allclose(y - np.polyval(line, x), FIT.residuals)


def test_coefficient_bars_are_the_intervals():
    fit = lm.ols("prestige ~ income + type", DUNCAN)
    ax = lm.plot.coefficients(fit, "type", level=0.9, adjust="bonferroni")
    bars = np.array(ax.collections[0].get_segments())[:, :, 0]
    assert_allclose(bars, fit.conf_int(0.9, adjust="bonferroni").iloc[2:])


def test_the_wald_test_just_rejects_on_the_ellipse():
    fit = FIT.with_cov("HC3")
    boundary = curves(lm.plot.ellipse(fit, ["education", "income"], level=0.8))[0].T
    for point in boundary[::50]:
        assert fit.test(([[0, 0, 1], [0, 1, 0]], point)).p == pytest.approx(0.2)


def test_box_cox_shades_the_interval():
    result = lm.box_cox(FIT, level=0.9)
    ax = lm.plot.box_cox(result)
    assert_allclose(ax.patches[0].get_bbox().intervalx, result.interval)
    assert_allclose(curves(ax)[0][1], result.profile())


def test_the_correlogram():
    ax = lm.plot.autocorrelation(FIT, lags=4, partial=True)
    assert_allclose(dots(ax)[1], lm.autocorrelation(FIT, lags=4)["pacf"])
    assert ax.patches[0].get_y() == pytest.approx(-1.959964 / 45**0.5)


@pytest.mark.parametrize(("criterion", "size"), [("cp", 2), ("r2_adj", 3), ("rss", 4)])
def test_the_best_subset_is_marked(criterion, size):
    ax = lm.plot.subsets(lm.best_subsets("y ~ .", CEMENT, best=3), criterion=criterion)
    assert ax.lines[-1].get_xdata() == [size]


def test_the_lasso_path_is_right_between_its_knots():
    drawn = curves(lm.plot.path(lm.lasso_path("y ~ .", CEMENT)))
    for k in (0, 100, 250):
        expected = lm.lasso("y ~ .", CEMENT, penalty=drawn[0][0][k]).coef[1:]
        assert_allclose([y[k] for _, y in drawn], expected, atol=1e-8)


def test_cross_validation_marks_both_rules():
    fit = lm.lasso("y ~ .", CEMENT, seed=0)
    ax = lm.plot.cross_validation(fit)
    assert_allclose(curves(ax)[0], [fit.cv.index, fit.cv["mspe"]])
    assert [line.get_xdata()[0] for line in ax.lines[1:]] == [fit.penalty_min, fit.penalty_1se]


def test_fixed_effects_are_parallel_lines():
    data = lm.datasets.load("grunfeld")
    drawn = curves(lm.plot.fit(lm.fixed_effects("inv ~ value", data, groups="firm"), by="firm"))
    slope = lm.ols("inv ~ value + C(firm)", data).coef["value"]
    assert_allclose([np.polyfit(x, y, 1)[0] for x, y in drawn], [slope] * 10)
