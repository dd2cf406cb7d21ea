import numpy as np
import pytest

import linmod as lm

MODEL = "inv ~ value + capital"
FIRMS = lm.datasets.load("grunfeld").assign(
    size=lambda d: d.groupby("firm")["capital"].transform("first"),
    trend=lambda d: d["year"] - 1944.5,
    era=lambda d: np.select([d["year"] < 1942, d["year"] < 1948], ["a", "b"], "c"),
)


def both_fits(model=MODEL, data=FIRMS, groups="firm"):
    return tuple(f(model, data, groups=groups) for f in (lm.fixed_effects, lm.random_effects))


def test_hausman_refuses_fits_that_do_not_match():
    fixed, random = both_fits()
    others = {
        "got FixedEffectsFit and LinearFit": lm.ols(MODEL, FIRMS),
        "same rows": both_fits(data=FIRMS.iloc[1:])[1],
        "same groups": both_fits(groups=FIRMS.index // 10)[1],
        "same predictors": both_fits(f"{MODEL} + year")[1],
        "classical covariances": random.with_cov("cluster"),
    }
    for message, other in others.items():
        with pytest.raises(lm.LinmodError, match=message):
            lm.hausman(fixed, other)
    with pytest.raises(lm.LinmodError, match="no slopes to compare"):
        lm.hausman(*both_fits("inv ~ 1"))


def test_a_negative_hausman_statistic_is_not_quiet():
    rng, groups = np.random.default_rng(0), np.repeat(np.arange(10), 4)
    effect, x = rng.normal(size=10)[groups], rng.normal(size=40)
    data = {"x": x + effect, "y": x + 5 * effect + rng.normal(size=40), "g": groups}
    with pytest.warns(lm.LinmodWarning, match="statistic is negative"):
        test = lm.hausman(*both_fits("y ~ x", data, "g"))
    assert "not positive definite" in test.notes[0]
