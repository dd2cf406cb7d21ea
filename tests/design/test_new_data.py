import numpy as np
import pytest
from numpy.testing import assert_allclose

import linmod as lm

DATA = lm.datasets.load("prestige").dropna()
NUMBERS = DATA[["education", "income"]]


@pytest.mark.parametrize(
    "new",
    [DATA.head(1), DATA.head(1).iloc[:, ::-1], DATA.iloc[0], DATA.iloc[0].to_dict()],
    ids=["one row", "reordered", "series", "dict"],
)
def test_one_row_replays_the_fitted_encoding(new):
    fit = lm.ols("prestige ~ poly(income, 2) + scale(education) * type", DATA)
    assert_allclose(fit.predict(new), fit.fitted.head(1))


def test_arrays_go_by_position_and_tables_by_name():
    for fit in lm.ols(NUMBERS, DATA["prestige"]), lm.ols(NUMBERS.to_numpy(), DATA["prestige"]):
        assert_allclose(fit.predict(NUMBERS), fit.fitted)
        assert_allclose(fit.predict(NUMBERS.to_numpy()), fit.fitted)
        assert_allclose(fit.predict(NUMBERS.to_numpy()[0]), fit.fitted.head(1))
    named = lm.ols(NUMBERS, DATA["prestige"])
    assert_allclose(named.predict(NUMBERS.iloc[:, ::-1]), named.fitted)


def test_a_single_predictor_takes_bare_values():
    fit = lm.ols("prestige ~ log(income)", DATA)
    assert_allclose(fit.predict(1), fit.coef.iloc[0])
    assert_allclose(fit.predict([1, np.e]), fit.coef.cumsum())


def test_a_missing_value_gives_nan_in_its_own_row():
    fit = lm.ols("prestige ~ income + type", DATA)
    predicted = fit.predict(DATA.head(3).assign(type=["prof", None, "prof"]), interval="prediction")
    assert predicted.isna().all(axis=1).tolist() == [False, True, False]
    assert predicted.index.equals(DATA.index[:3])
    assert fit.predict(DATA.head(0)).empty


@pytest.mark.parametrize(
    ("terms", "new", "message"),
    [
        ("type", {"type": ["farm"]}, "'type' has a level that the fit never saw: 'farm'"),
        ("C(census // 5000)", {"census": [35000]}, "never saw: 7"),
        ("income", {"income": ["?"]}, r"'income' must hold numbers.*'\?'"),
        ("income", {"incomes": [1]}, "no column 'income'"),
        ("log(income)", {"income": [0]}, "infinite or undefined in row 0"),
        ("income + women", np.ones((2, 2)), "named columns"),
        ("income", np.ones((2, 2)), "2 columns"),
    ],
)
def test_bad_new_data_name_their_cause(terms, new, message):
    with pytest.raises(lm.LinmodError, match=message):
        lm.ols(f"prestige ~ {terms}", DATA).predict(new)
