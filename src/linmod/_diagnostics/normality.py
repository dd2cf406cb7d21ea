"""Tests that the errors are normal."""

from __future__ import annotations

import warnings
from typing import Literal, get_args

import numpy as np
from scipy import stats

from linmod._diagnostics.auxiliary import testable_residuals, unit_scale
from linmod._errors import LinmodError, require_choice, warn
from linmod._models.hypothesis import HypothesisTest
from linmod._models.linear import LinearFit
from linmod._types import Floats

NormalityMethod = Literal["shapiro", "anderson", "jarque_bera"]


_NORMAL = "the errors are normal"


def normality(fit: LinearFit, *, method: NormalityMethod = "shapiro") -> HypothesisTest:
    """Test the residuals (√w·e after a weighted fit) for normality.

    - `"shapiro"`: Shapiro and Wilk's W, nearly the squared correlation in a Q-Q plot.
    - `"anderson"`: Anderson and Darling's A², a distance between distribution functions that
      stresses the tails, with D'Agostino and Stephens' p-value, as in R's `nortest`.
    - `"jarque_bera"`: n(skewness² + (kurtosis − 3)²/4)/6, which is χ²(2) in large samples.

    Each treats the residuals as an independent sample, which is nearly true when n ≫ p.

    >>> test = lm.normality(lm.ols("dist ~ speed", lm.datasets.load("cars")))
    >>> round(test.statistic, 3), round(test.p, 3)
    (0.945, 0.022)
    """
    e = testable_residuals(fit, "normality")
    require_choice("method", method, get_args(NormalityMethod))
    if fit.n < (least := 8 if method == "anderson" else 3):
        raise LinmodError(f"method={method!r} needs at least {least} rows; there are {fit.n}.")
    if e.std() < 1e-10:
        raise LinmodError("The residuals are all equal, so they have no distribution to test.")
    tests = {"shapiro": _shapiro_wilk, "anderson": _anderson_darling, "jarque_bera": _jarque_bera}
    return tests[method](unit_scale(e - e.mean()))


def _shapiro_wilk(z: Floats) -> HypothesisTest:
    if len(z) > 5000:
        warn("Above 5,000 rows the Shapiro-Wilk p-value is unreliable. Use method='anderson'.")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*N > 5000")
        W, p = stats.shapiro(z)
    return HypothesisTest("Shapiro-Wilk test", _NORMAL, "W", float(W), None, float(p))


def _anderson_darling(z: Floats) -> HypothesisTest:
    n, z = len(z), np.sort(z) / z.std(ddof=1)
    logs = stats.norm.logcdf(z) + stats.norm.logsf(z[::-1])
    A2 = float(-n - np.mean((2 * np.arange(1, n + 1) - 1) * logs))
    a = min(A2 * (1 + 0.75 / n + 2.25 / n**2), 10)  # the fitted curve turns upwards far out
    if a < 0.2:
        p = 1 - np.exp(-13.436 + 101.14 * a - 223.73 * a**2)
    elif a < 0.34:
        p = 1 - np.exp(-8.318 + 42.796 * a - 59.938 * a**2)
    elif a < 0.6:
        p = np.exp(0.9177 - 4.279 * a - 1.38 * a**2)
    else:
        p = np.exp(1.2937 - 5.709 * a + 0.0186 * a**2)
    return HypothesisTest("Anderson-Darling test", _NORMAL, "A²", A2, None, float(p))


def _jarque_bera(z: Floats) -> HypothesisTest:
    skewness, kurtosis = np.mean(z**3), np.mean(z**4)
    statistic = len(z) * (skewness**2 + (kurtosis - 3) ** 2 / 4) / 6
    return HypothesisTest._chi2("Jarque-Bera test", _NORMAL, statistic, 2)
