"""The one-standard-error rule, against cv.glmnet on the same folds and penalties."""

import json
from pathlib import Path

import numpy as np
import pytest

import linmod as lm
from linmod._models.penalized.tuning import Curve

CASES = json.loads(Path(__file__).with_name("reference.json").read_bytes())


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['data']}-{case['folds']}")
def test_the_lasso_chooses_as_glmnet_does(case):
    data = lm.datasets.load(case["data"])
    fit = lm.lasso(
        case["formula"],
        data,
        penalty=np.logspace(1, -2, 600),
        folds=np.arange(len(data)) % case["folds"],
        weights=case["weights"],
        rule="1se",
    )
    assert fit.penalty == fit.penalty_1se == pytest.approx(case["one_se"])
    assert fit.penalty_min == pytest.approx(case["min"])
    assert fit.cv["se"][fit.penalty_min] == pytest.approx(case["se"], rel=1e-6)


def test_the_simplest_candidate_that_reaches_the_bound_of_the_best_is_taken():
    mspe, se = np.array([5.001, 5, 6, 4.5, 4, 4.2]), np.array([9, 0.1, 9, 9, 1, 9])
    assert Curve(np.arange(6.0), mspe, se, "", "1se").choice == 1
