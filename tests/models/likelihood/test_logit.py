import pytest

import linmod as lm


@pytest.mark.parametrize("dtype", [bool, "boolean", "int8", "Int64", "float32", "category", str])
def test_binary_response_types(sample, fit, assert_same, dtype):
    data = sample("logit")
    assert_same(fit("logit", data.astype({"y": dtype})), fit("logit", data))


def test_response_written_as_a_condition(sample, assert_same):
    assert_same(lm.logit("I(y > 0) ~ x", sample("tobit")), lm.logit("y ~ x", sample("logit")))
