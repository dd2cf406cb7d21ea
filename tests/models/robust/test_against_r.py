import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import linmod as lm

CASES = json.loads(Path(__file__).with_name("reference.json").read_text())
pytestmark = pytest.mark.parametrize("case", CASES, ids=lambda c: f"{c['data']}-{c['rows']}")


def arguments(case):
    return case["formula"], lm.datasets.load(case["data"]).head(case["rows"])


@pytest.mark.parametrize("psi", ["huber", "bisquare"])
def test_m_estimate_agrees_with_rlm(case, psi):
    fit, peer = lm.m_estimate(*arguments(case), psi=psi), case[psi]
    assert_allclose(fit.coef, peer["coef"], rtol=1e-7)
    assert_allclose(fit.se, peer["se"], rtol=1e-7)
    assert_allclose(fit.weights[:10], peer["weights"], atol=1e-7)
    assert fit.scale == pytest.approx(peer["scale"], rel=1e-7)


def test_lad_agrees_with_rq(case):
    fit = lm.lad(*arguments(case))
    assert fit.loss == pytest.approx(case["lad"], rel=1e-11)
    assert np.abs(fit.y - fit.predict()).sum() == pytest.approx(fit.loss, rel=1e-11)
    assert (fit.residuals == 0).sum() >= fit.rank


@pytest.mark.slow
def test_lms_is_no_worse_than_lqs(case):
    fit = lm.lms(*arguments(case))
    assert fit.loss <= case["lms"] * (1 + 1e-9)
    assert np.sort((fit.y - fit.predict()) ** 2)[(fit.n - 1) // 2] == pytest.approx(fit.loss)
    assert fit.scale**2 / fit.loss == pytest.approx(case["lms_scale"] ** 2 / case["lms"])
