import numpy as np
import pytest
from numpy.testing import assert_allclose

import linmod as lm

DUNCAN = lm.datasets.load("duncan")
FIT = lm.ols("prestige ~ income + education", DUNCAN)


def test_fit_holds_the_other_variables_at_their_means(dots, curves):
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


def test_fit_draws_a_curve_for_each_level(curves):
    ax = lm.plot.fit(lm.ols("prestige ~ income * type", DUNCAN), by="type")
    for (x, y), (_, rows) in zip(curves(ax), DUNCAN.groupby("type", observed=True), strict=True):
        assert_allclose(y, np.polyval(np.polyfit(rows["income"], rows["prestige"], 1), x))


def test_fit_against_numbers_used_as_levels():
    data = lm.datasets.load("tooth_growth")
    ax = lm.plot.fit(lm.ols("len ~ C(dose)", data))
    assert [label.get_text() for label in ax.get_xticklabels()] == ["0.5", "1", "2"]
    assert_allclose(ax.lines[1].get_ydata(), data.groupby("dose")["len"].mean())


def test_other_fits_are_drawn_without_a_band(curves):
    fit = lm.ridge("prestige ~ income", DUNCAN, penalty=1)
    ax = lm.plot.fit(fit)
    ((x, y),) = curves(ax)
    assert_allclose(y, fit.coef["Intercept"] + fit.coef["income"] * x)
    assert not ax.collections


def test_fixed_effects_are_parallel_lines(curves):
    data = lm.datasets.load("grunfeld")
    drawn = curves(lm.plot.fit(lm.fixed_effects("inv ~ value", data, groups="firm"), by="firm"))
    slope = lm.ols("inv ~ value + C(firm)", data).coef["value"]
    assert_allclose([np.polyfit(x, y, 1)[0] for x, y in drawn], [slope] * 10)
