import pytest

import linmod as lm

HARTNAGEL = lm.datasets.load("hartnagel")
FIT = lm.ols("fconvict ~ tfr + partic", HARTNAGEL)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: lm.breusch_godfrey(FIT, order=0), "order= must be a whole number"),
        (lambda: lm.breusch_godfrey(FIT, order=35), "less than the 35 residual"),
    ],
)
def test_errors_name_the_cause(call, message):
    with pytest.raises(lm.LinmodError, match=message):
        call()
