import numpy as np
import pytest
from scipy.optimize import linprog

import linmod as lm


@pytest.mark.parametrize("kind", ["cauchy", "ties", "leverage", "rare level"])
def test_lad_on_many_rows_reaches_the_bound_of_the_whole_program(kind):
    rng, n = np.random.default_rng(0), 3000
    X, e = rng.normal(size=(n, 3)), rng.standard_cauchy(n)
    if kind == "ties":
        X, e = np.round(X), np.round(e)
    if kind == "leverage":
        X[:20] *= 1000
    if kind == "rare level":
        X[:, 0], e[:4] = np.arange(n) < 4, [900, -700, 500, 300]
    y = X[:, 1] + e
    fit = lm.lad(X, y)
    bound = -linprog(-y, A_eq=fit.X.T, b_eq=np.zeros(4), bounds=(-1, 1)).fun
    assert np.abs(y - fit.predict()).sum() == pytest.approx(bound, rel=1e-10)
