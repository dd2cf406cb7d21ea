"""Choosing a power of the response by maximum likelihood."""

from __future__ import annotations

from dataclasses import dataclass, replace
from numbers import Real

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import optimize, special, stats

from linmod._design import columns
from linmod._diagnostics.auxiliary import require_least_squares
from linmod._display import Report, Reportable
from linmod._errors import LinmodError, warn
from linmod._models.hypothesis import HypothesisTest
from linmod._models.linear import LinearFit, classical_covariance
from linmod._options import require_level
from linmod._solver import least_squares
from linmod._types import Floats

# Powers are searched as far as their squares stay well inside the range of float64.
LARGEST_EXPONENT = 150.0


@dataclass(frozen=True, eq=False, repr=False)
class PowerFit(LinearFit):
    """A least-squares fit to (y^λ − 1)/λ, which remembers λ for `retransform`."""

    _power: float


class _Likelihood:
    """The log-likelihood of y as a function of λ, with β and σ at their best values."""

    def __init__(self, fit: LinearFit) -> None:
        self.fit, y = fit, fit._design.y
        # Where a constant is in the model, y may be divided by its geometric mean g. That keeps
        # the digits of y^λ − 1, and only moves the log-likelihood by n·log g.
        unit = float(np.exp(np.log(y).mean())) if fit._centred else 1.0
        self.logs = np.log(y / unit)
        self.constant = np.log(fit._weights).sum() / 2 - np.log(y).sum()
        self.limit = LARGEST_EXPONENT / np.abs(self.logs).max()

    def __call__(self, power: float) -> float:
        if abs(power) > self.limit:
            return -np.inf
        factor, n = self.fit._solution.factor, self.fit.n
        z = factor.root_weights * self.logs * special.exprel(power * self.logs)  # (y^λ − 1)/λ
        e = z - factor.basis @ (factor.basis.T @ z)
        rss = max(e @ e, 1e-30 * (z @ z))  # anything smaller is rounding
        normal = -n / 2 * (np.log(2 * np.pi * rss / n) + 1)
        # ℓ(λ) = −(n/2)·log(RSS(λ)/n) + (λ − 1)·Σ log yᵢ + a constant
        return float(normal + power * self.logs.sum() + self.constant)

    def grid(self) -> Floats:
        """Powers that cover the whole range, most finely near 0."""
        return np.asarray(self.limit * np.sinh(np.linspace(-7, 7, 57)) / np.sinh(7.001))


@dataclass(frozen=True, eq=False, repr=False)
class BoxCox(Reportable):
    """The Box-Cox power of a response.

    Attributes:
        power: the maximum-likelihood estimate of λ.
        interval: `lower` and `upper`, the powers that a likelihood-ratio test does not reject.
        level: the interval's confidence level.
        loglik: the log-likelihood at `power`.
    """

    power: float
    interval: pd.Series
    level: float
    loglik: float
    _likelihood: _Likelihood

    def profile(self, powers: ArrayLike | None = None) -> pd.Series:
        """The log-likelihood at each of `powers`, by default at 101 around the interval."""
        if powers is None:
            reach = np.minimum(np.abs(self.interval - self.power), self._likelihood.limit / 4).max()
            powers = self.power + 3 * reach * np.linspace(-1, 1, 101)
        values = [checked_power(power) for power in np.ravel(powers).tolist()]
        index = pd.Index(values, name="power")
        return pd.Series(map(self._likelihood, values), index, dtype=float, name="loglik")

    def conf_int(self, level: float | None = None) -> pd.Series:
        """`interval`, or the same at another confidence level."""
        return (self if level is None else box_cox(self._likelihood.fit, level=level)).interval

    def test(self, power: float) -> HypothesisTest:
        """The likelihood-ratio test of one power, such as 1 (no change) or 0 (the logarithm)."""
        statistic = max(2 * (self.loglik - self._likelihood(checked_power(power))), 0.0)
        return HypothesisTest._chi2("Likelihood-ratio test", f"λ = {power:g}", statistic, 1)

    def refit(self, power: float | None = None) -> PowerFit:
        """The same model fitted to (y^λ − 1)/λ, at `power` or else at the estimate.

        Its standard errors are classical and treat λ as known.
        """
        power = self.power if power is None else checked_power(power)
        design = self._likelihood.fit._design
        name = f"box_cox({design.responses[0]}, {power:.4g})"
        z = special.boxcox(design.y, power)
        columns.require_finite(z[:, None], [name], design.index)
        if np.ptp(z) < 1e-8 * np.abs(z).max():
            warn(f"Rounding has flattened {name}. Divide the response by a typical value first.")
        solution = least_squares(design.X, z, design.weights)
        coef = np.where(solution.factor.kept, solution.coef, np.nan)
        design = replace(design, y=z, responses=(name,))
        return PowerFit(design, coef, classical_covariance(solution), solution, power)

    def summary(self) -> Report:
        """The power and its interval, with tests of the logarithm and of no transformation."""
        tests = {"λ = 0 (logarithm)": self.test(0), "λ = 1 (no change)": self.test(1)}
        table = pd.DataFrame([(t.statistic, t.p) for t in tests.values()], list(tests), ["χ²", "p"])
        facts = {f"{100 * self.level:g}% {end}": value for end, value in self.interval.items()}
        title = f"Box-Cox power: {self._likelihood.fit._design.formula}"
        return Report(title, table, {"λ": self.power, **facts})


def box_cox(fit: LinearFit, *, level: float = 0.95) -> BoxCox:
    """The power λ for which z = (y^λ − 1)/λ, or log y at λ = 0, best follows the fit's model.

    λ maximizes −(n/2)·log RSS(λ) + (λ − 1)·Σ log yᵢ, whose second term is the Jacobian. That
    assumes some power makes the errors normal with constant variance. The response must be
    positive. The interval is the likelihood-ratio one; R's `car::powerTransform` prints Wald's.
    The result has `power`, `interval`, `profile()`, `test(power)` and `refit(power)`.

    >>> result = lm.box_cox(lm.ols("Volume ~ Girth + Height", lm.datasets.load("trees")))
    >>> round(result.power, 2), result.interval.round(2).tolist()
    (0.31, [0.12, 0.49])
    >>> result.test(1 / 3).p > 0.05
    True
    """
    require_least_squares(fit, "box_cox")
    require_level(level)
    _require_transformable(fit)
    likelihood = _Likelihood(fit)
    grid = likelihood.grid()
    values = np.array([likelihood(power) for power in grid])
    best = int(np.argmax(values))
    if best in (0, len(grid) - 1):
        raise LinmodError("The likelihood keeps rising towards an infinite power: none is best.")
    power = optimize.minimize_scalar(
        lambda power: -likelihood(power), bounds=grid[[best - 1, best + 1]], options={"xatol": 1e-9}
    ).x
    cut = likelihood(power) - stats.chi2.ppf(level, 1) / 2  # ℓ(λ̂) − χ²/2
    rejected = grid[values < cut]
    lower, upper = -np.inf, np.inf
    if (below := rejected[rejected < power]).size:
        lower = optimize.brentq(lambda power: likelihood(power) - cut, below[-1], power)
    if (above := rejected[rejected > power]).size:
        upper = optimize.brentq(lambda power: likelihood(power) - cut, power, above[0])
    interval = pd.Series({"lower": lower, "upper": upper}, name="power")
    return BoxCox(float(power), interval, level, likelihood(power), likelihood)


def checked_power(power: object) -> float:
    """Refuse a power that is not a finite number."""
    if not isinstance(power, Real) or not np.isfinite(float(power)):
        raise LinmodError(f"A power must be a finite number; got {power!r}.")
    return float(power)


def _require_transformable(fit: LinearFit) -> None:
    design = fit._design
    if (design.y <= 0).any():
        raise LinmodError(
            f"box_cox needs a positive response, but {design.responses[0]!r} is zero or negative "
            f"in {columns.name_rows(design.index[design.y <= 0])}. Add a constant to it first."
        )
    if np.ptp(design.y) == 0:
        raise LinmodError(f"The response {design.responses[0]!r} is constant, so no power is best.")
    if fit.df_resid < 2:
        raise LinmodError(
            f"box_cox needs at least 2 residual degrees of freedom; the fit has {fit.df_resid}."
        )
