"""Correct digits on NIST's certified linear regression problems.

The files are read from the folder named by NIST_DATA, by default that of Debian's gretl-data.
"""

import os
import re
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import statsmodels.api as sm
from numpy.typing import ArrayLike
from sklearn.linear_model import LinearRegression

import linmod as lm
from benchmarks.measuring import Scale, has_r, header, in_r, row

FOLDER = Path(os.environ.get("NIST_DATA", "/usr/share/gretl/data/nist"))


def table(scale: Scale) -> Iterator[str]:
    files = sorted(FOLDER.glob("*.dat"))
    if not files:
        yield f"Not run: {FOLDER} has no .dat files. Install gretl-data, or set NIST_DATA."
        return
    with_r = has_r()
    yield header("Problem", "linmod", "statsmodels", "scikit-learn", "the same, `tol=0`", "R")
    for path in files:
        X, y, certified, intercept = _read(path)
        full = sm.add_constant(X) if intercept else X
        with warnings.catch_warnings(action="ignore"):
            ours = lm.ols(X, y, intercept=intercept).coef
            stats = sm.OLS(y, full).fit().params
            # By default scikit-learn treats small singular values as zero.
            learnt = [
                LinearRegression(fit_intercept=intercept, **options).fit(X, y)
                for options in ({}, {"tol": 0})
            ]
        answers = [ours, stats, *([*[m.intercept_] * intercept, *m.coef_] for m in learnt)]
        if with_r:
            answers.append(in_r("unname(coef(lm(y ~ X - 1)))", full, y))
        digits = [f"{_fewest_digits(answer, certified):.1f}" for answer in answers]
        yield row(path.stem, *digits, *["not run"] * (not with_r))


def _read(path: Path) -> tuple[np.ndarray, np.ndarray, np.ndarray, bool]:
    """The predictors, the response, the certified coefficients, and whether B0 is one of them."""
    head, _, body = path.read_text().rpartition("Data:")
    certified = dict(re.findall(r"(?m)^\s*B(\d+)\s+(-?\d\S*)", head))
    data = np.loadtxt(body.splitlines()[1:])
    X, intercept = data[:, 1:], "0" in certified
    if X.shape[1] == 1:
        X = X ** np.arange(1, len(certified) - intercept + 1)
    return X, data[:, 0], np.array(list(certified.values()), dtype=float), intercept


def _fewest_digits(answer: ArrayLike, certified: np.ndarray) -> float:
    """−log₁₀ of the worst relative error, from 0 to the 15 digits that are certified."""
    errors = np.abs(np.asarray(answer, dtype=float) / certified - 1)
    return abs(float(np.log10(np.clip(np.nan_to_num(errors, nan=1.0).max(), 1e-15, 1))))
