import numpy as np
import pytest

import linmod as lm

DATA = lm.datasets.load("prestige")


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
