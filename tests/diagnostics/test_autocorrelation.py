import numpy as np
import pandas as pd
import pytest

import linmod as lm

HARTNAGEL = lm.datasets.load("hartnagel")


@pytest.mark.parametrize("call", [lm.durbin_watson, lm.breusch_godfrey, lm.autocorrelation])
def test_a_gap_in_the_series_is_pointed_out(call):
    data = HARTNAGEL.assign(tfr=HARTNAGEL["tfr"].mask(HARTNAGEL["year"] == 1950))
    with pytest.warns(lm.LinmodWarning, match="dropped 1 row from the middle"):
        call(lm.ols("fconvict ~ tfr", data))


def test_missing_ends_of_a_series_are_dropped():
    changes = HARTNAGEL["tfr"].diff()
    pd.testing.assert_frame_equal(lm.autocorrelation(changes), lm.autocorrelation(changes.dropna()))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: lm.autocorrelation([1, 2, 4], lags=3), "from 1 to 2"),
        (lambda: lm.autocorrelation([1, np.nan, 4]), "undefined in row 1"),
        (lambda: lm.autocorrelation([1]), "at least 2 values"),
        (lambda: lm.autocorrelation(["a", "b"]), "must hold numbers"),
    ],
)
def test_errors_name_the_cause(call, message):
    with pytest.raises(lm.LinmodError, match=message):
        call()
