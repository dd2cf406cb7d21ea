import numpy as np
import pytest
import statsmodels.formula.api as smf

import linmod as lm

DATA = lm.datasets.load("duncan")


def test_validation_error_is_on_the_scale_of_the_model():
    train, test = DATA.iloc[::2], DATA.iloc[1::2]
    errors = np.log(test["prestige"]) - smf.ols("np.log(prestige) ~ income", train).fit().predict(
        test
    )
    fit = lm.ols("log(prestige) ~ income", train)
    assert lm.mspe(fit, test) == pytest.approx(np.mean(errors**2))
    with pytest.warns(lm.LinmodWarning, match="missing values: row 'pilot'"):
        gappy = lm.mspe(fit, test.assign(income=test["income"].drop("pilot")))
    assert gappy == pytest.approx(np.mean(errors.drop("pilot") ** 2))
