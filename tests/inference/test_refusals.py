import pytest

import linmod as lm

DATA = lm.datasets.load("prestige")


def fit(right, data=DATA, left="prestige", **options):
    return lm.ols(f"{left} ~ {right}", data, **options)


LINE, PLANE = fit("income"), fit("income + women")
REFUSALS = {
    "not nested": lambda: lm.compare(fit("education"), PLANE),
    "different rows": lambda: lm.compare(LINE, fit("income + type")),
    r"different rows \(101 and 101": lambda: lm.compare(
        fit("income", DATA[1:]), fit("income + women", DATA[:-1])
    ),
    "different responses": lambda: lm.compare(fit("income", left="log(prestige)"), PLANE),
    "different weights": lambda: lm.compare(fit("income", weights="education"), PLANE),
    "same columns": lambda: lm.compare(LINE, fit("I(2 * income)")),
    "call with_cov on that one": lambda: lm.compare(LINE.with_cov("HC1"), PLANE),
    "least-squares fits or two likelihood": lambda: lm.compare(
        LINE, lm.ridge("prestige ~ income + women", DATA, penalty=1)
    ),
    "type= must be one of 1, 2, 3": lambda: lm.anova(LINE, type="II"),
    "needs a least-squares fit": lambda: lm.anova(DATA),
    "'income' is not one": lambda: lm.tukey(LINE, "income"),
    "depend on other variables": lambda: lm.tukey(fit("type * income"), "type"),
    "assumes independent errors": lambda: lm.tukey(fit("type").with_cov("HC3"), "type"),
    "no pure error": lambda: lm.lack_of_fit(fit("income + census + prestige", left="women")),
    "no lack of fit": lambda: lm.lack_of_fit(fit("type")),
    "Did you mean 'income'": lambda: lm.delta_method(LINE, lambda b: b["incom"]),
    "no finite value": lambda: lm.delta_method(LINE, lambda b: b["income"] / 0),
    "each only once": lambda: lm.confidence_ellipsoid(PLANE, ["women", "women"]),
    "two dimensions": lambda: lm.confidence_ellipsoid(PLANE).boundary(),
    "one finite number for each constraint": lambda: lm.power(PLANE, "income, women", effect=1),
    "sigma= must be a positive": lambda: lm.power(LINE, "income = 0", effect=1, sigma=0),
    "reps= must be a whole number": lambda: lm.bootstrap(LINE, reps=1),
    "at= must be": lambda: LINE.partial_effects(at="median"),
}


@pytest.mark.parametrize("cause", REFUSALS)
def test_the_error_names_its_cause(cause):
    with pytest.raises(lm.LinmodError, match=cause):
        REFUSALS[cause]()


def test_type_3_is_refused_with_an_empty_cell():
    data = lm.datasets.load("warpbreaks").query("not (wool == 'A' and tension == 'H')")
    with pytest.warns(lm.LinmodWarning, match="Aliased"):
        gappy = lm.ols("breaks ~ wool * tension", data)
    assert lm.anova(gappy, type=2)["df"].tolist() == [1, 2, 1, 40]
    with pytest.raises(lm.LinmodError, match="cell is empty"):
        lm.anova(gappy, type=3)
