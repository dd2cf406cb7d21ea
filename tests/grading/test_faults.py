import numpy as np
import pytest

from linmod.grading import Function, Mistake, Simulation, Value
from linmod.grading._checks import Checks
from linmod.grading._faults import faults_of


def mean(**changes):
    options = {"reference": np.mean, "inputs": lambda rng: rng.normal(size=5)}
    return Function("q", "f", **options | changes)


def faults(question):
    return faults_of(Checks("hw", "", (question,)), range(10))


def test_sound_checks_have_no_fault():
    forbid = ["linmod", "numpy.linalg.lstsq", "pandas.Series.mean", "not_installed.fit"]
    assert faults(mean(mistakes=[Mistake(np.median, "Median.")], forbid=forbid)) == []


@pytest.mark.parametrize(
    ("question", "words"),
    [
        (mean(mistakes=[Mistake(np.average, "A.")]), "passes as a right answer"),
        (mean(mistakes=[Mistake(max, "A."), Mistake(np.max, "B.")]), "cannot be told from"),
        (mean(mistakes=[Mistake(max, "A."), Mistake(min, "A.")]), "the same hint"),
        (mean(mistakes=[Mistake(lambda x, y: x, "A.")]), "same arguments"),
        (mean(mistakes=[Mistake(lambda x: None, "A.")]), "cannot be compared"),
        (mean(reference=len), "one fixed result always passes"),
        (mean(inputs=lambda rng: np.random.default_rng().normal(size=5)), "only from `rng`"),
        (mean(accept=lambda answer, x: False), "does not pass its own check"),
        *[(mean(forbid=[name]), "names nothing") for name in ("lstsq", "np.mean", "numpy.lstsq")],
        (Value("q", "x", reference=lambda: np.random.default_rng().random()), "a fixed seed"),
        (Simulation("q", "x", reference=1, within=0.1, mistakes=[Mistake(1.15, "A.")]), "twice"),
    ],
)
def test_each_fault_is_found(question, words):
    (fault,) = faults(question)
    assert words in fault
