"""A list of names, or a level of the index, serves wherever columns are named."""

import pytest
from numpy.testing import assert_allclose

import linmod as lm

DATA = lm.datasets.load("grunfeld")
FIT = lm.ols("inv ~ value", DATA)


@pytest.mark.parametrize("listed", [list, tuple])
def test_instruments_and_variance_may_be_lists(listed):
    data = DATA.rename(columns={"capital": "plant (net)"})
    names, terms = listed(["plant (net)", "log(year)"]), "`plant (net)` + log(year)"
    for estimate, option in ((lm.iv, "instruments"), (lm.feasible_wls, "variance")):
        fits = [estimate("inv ~ value", data, **{option: given}) for given in (names, terms)]
        assert_allclose(fits[0].tidy(), fits[1].tidy())


def test_a_list_of_one_name_and_a_level_of_the_index_are_columns():
    expected = FIT.with_cov("cluster", groups="firm").se
    indexed = lm.ols("inv ~ value", DATA.set_index(["firm", "year"]))
    assert_allclose(FIT.with_cov("cluster", groups=["firm"]).se, expected)
    assert_allclose(indexed.with_cov("cluster", groups="firm").se, expected)
    assert_allclose(FIT.with_cov("cluster", groups=list(DATA["firm"].astype(str))).se, expected)


@pytest.mark.parametrize(
    "call",
    [
        lambda names: lm.ols("inv ~ value", DATA, weights=names),
        lambda names: lm.random_effects("inv ~ value", DATA, groups=names),
        lambda names: lm.brown_forsythe(FIT, by=names),
        lambda names: lm.ridge("inv ~ value", DATA, folds=names),
        lambda names: lm.poisson("year ~ value", DATA, exposure=names),
    ],
)
def test_two_names_for_one_column_are_refused_as_such(call):
    with pytest.raises(lm.LinmodError, match="one column here, but 2 are named: 'firm', 'year'"):
        call(["firm", "year"])


def test_a_misspelt_name_in_a_list_is_pointed_out():
    with pytest.raises(lm.LinmodError, match="Did you mean 'capital'"):
        lm.iv("inv ~ value", DATA, instruments=["capitol", "year"])
