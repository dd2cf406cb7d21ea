"""The Tobit model: a normal linear model whose response is seen only between two limits."""

from __future__ import annotations

from dataclasses import dataclass, replace
from numbers import Real
from typing import Literal, Self, get_args

import numpy as np
import pandas as pd
from scipy import linalg

from linmod._design import Design, build_design
from linmod._design.columns import name_rows
from linmod._errors import LinmodError, require_choice, warn
from linmod._intercept import constant_column
from linmod._models.effects import At
from linmod._models.hypothesis import HypothesisTest
from linmod._models.likelihood.concave import Cone, Likelihood
from linmod._models.likelihood.coordinates import coordinates
from linmod._models.likelihood.estimation import estimate, row_weights
from linmod._models.likelihood.latent import NORMAL
from linmod._models.likelihood.margins import Response, partial_effects
from linmod._models.likelihood.result import RegressionFit
from linmod._models.wald import critical_value
from linmod._solver import least_squares
from linmod._types import Column, Data, Floats, Model

Scale = Literal["response", "latent", "link", "uncensored"]  # "link" is logit's word for "latent"


@dataclass(frozen=True, eq=False)
class TobitLikelihood(Likelihood):
    """In Olsen's parameters θ = (β/σ, 1/σ), which make ℓ concave, rᵢ = (yᵢ − zᵢᵀβ)/σ is linear.

    ℓᵢ is log(φ(rᵢ)/σ) between the limits, log Φ(rᵢ) at the left one and log Φ(−rᵢ) at the right.

    Attributes:
        y: the response less Z·origin, in multiples of `unit`.
        side: (n,) 1 at the left limit, −1 at the right one, and 0 between them.
    """

    side: Floats
    origin: Floats
    unit: float

    @property
    def rows(self) -> Floats:
        """∂rᵢ/∂θ."""
        return np.column_stack([-self.Z, self.y])

    @property
    def precision_rows(self) -> Floats:
        """∂(1/σ)/∂θ in the uncensored rows."""
        return np.column_stack([np.zeros_like(self.Z), self.side == 0])

    def start(self) -> Floats:
        return np.append(least_squares(self.Z, self.y, self.weights).coef, 1)

    def contributions(self, theta: Floats) -> Floats:
        r = self.rows @ theta
        density = NORMAL.log_pdf(r) + np.log(theta[-1] / self.unit)  # log(φ(r)/σ)
        return np.where(self.side == 0, density, NORMAL.log_cdf(self.side * r))

    def scores(self, theta: Floats) -> Floats:
        r = self.rows @ theta
        slope = np.where(self.side == 0, -r, self.side * NORMAL.mills(self.side * r))
        return np.asarray(slope[:, None] * self.rows + self.precision_rows / theta[-1])

    def observed(self, theta: Floats) -> Floats:
        curvature = np.where(self.side == 0, 1, NORMAL.curvature(self.side * (self.rows @ theta)))
        return np.stack([np.sqrt(curvature)[:, None] * self.rows, self.precision_rows / theta[-1]])

    def cone(self) -> Cone:
        censored, precision = self.side != 0, self.precision_rows.max(axis=0)
        rising = np.vstack([(self.side[:, None] * self.rows)[censored], precision])
        return Cone(rising, self.rows[~censored], np.append(np.flatnonzero(censored), -1))

    def lift(self, M: Floats) -> Floats:
        return np.asarray(linalg.block_diag(M, 1))

    def natural(self, theta: Floats) -> tuple[Floats, Floats]:
        sigma, ratios = self.unit / theta[-1], np.append(theta[:-1], 1)
        jacobian = sigma * np.eye(len(theta))
        jacobian[:, -1] = -sigma * ratios / theta[-1]
        return np.append(self.origin, 0) + sigma * ratios, jacobian

    def working(self, natural: Floats) -> Floats:
        return np.asarray(np.append(natural[:-1] - self.origin, self.unit) / natural[-1])


@dataclass(frozen=True, eq=False, repr=False)
class TobitFit(RegressionFit):
    """A Tobit fit. `coef` describes the latent response, and `fitted` the observed one."""

    _limits: tuple[float, float]

    @property
    def sigma(self) -> float:
        """The standard deviation of the latent error."""
        return float(self._maximum.parameters[-1])

    def sigma_interval(self, level: float = 0.95) -> pd.Series:
        """The Wald interval for log σ, taken back to σ."""
        margin = critical_value(level, self._cov.df) * np.linalg.norm(self._parameter_root[-1])
        bounds = self.sigma * np.exp(np.array([-1, 1]) * margin / self.sigma)
        return pd.Series(bounds, ["lower", "upper"], name="sigma")

    def predict(self, data: Data | None = None, *, scale: Scale = "response") -> pd.Series:
        """The mean of the observed y at each row of `data`, or at the rows used if it is left out.

        With one limit at 0 that is Φ(z)xᵀβ + σφ(z), for z = xᵀβ/σ. `scale="latent"` gives xᵀβ̂,
        as R's predict does, and `"uncensored"` the probability of falling between the limits.

        >>> fit = lm.tobit("hours ~ education", lm.datasets.load("psid1976"))
        >>> scales = ["response", "latent"]
        >>> [round(fit.predict({"education": [8]}, scale=s).item()) for s in scales]
        [500, -92]
        """
        X, index = self._rows_at(data)
        mean = self._response(scale).mean(X @ self._known_coef, np.array([self.sigma]))
        return pd.Series(mean, index, name="fit")

    def partial_effects(
        self, *, at: At = "average", scale: Scale = "response", level: float = 0.95
    ) -> pd.DataFrame:
        """The slope of the observed mean: the latent slope times P(uncensored | x).

        `scale` is as in `predict`. `at="average"` averages over the rows, `"means"` evaluates at
        the means, and a dict fixes some variables and averages over the rest. The delta-method
        standard errors allow for the error in σ.

        >>> fit = lm.tobit("hours ~ education", lm.datasets.load("psid1976"))
        >>> round(fit.coef["education"]), round(fit.partial_effects()["estimate"].item())
        (93, 55)
        """
        return partial_effects(self, self._response(scale), at, level)

    def _response(self, scale: Scale) -> Response:
        require_choice("scale", scale, get_args(Scale))
        left, right = self._limits

        def index(X: Floats, parameters: Floats) -> Floats:
            return X @ parameters[:-1]

        def inside(eta: Floats, sigma: Floats) -> Floats:
            return np.exp(NORMAL.log_between((left - eta) / sigma, (right - eta) / sigma))

        def density_gap(eta: Floats, sigma: Floats) -> Floats:
            return NORMAL.pdf((left - eta) / sigma) - NORMAL.pdf((right - eta) / sigma)

        def observed(eta: Floats, sigma: Floats) -> Floats:
            at_left = left * NORMAL.cdf((left - eta) / sigma) if np.isfinite(left) else 0
            at_right = right * NORMAL.cdf((eta - right) / sigma) if np.isfinite(right) else 0
            return at_left + at_right + eta * inside(eta, sigma) + sigma * density_gap(eta, sigma)

        if scale in ("latent", "link"):
            return Response(index, lambda eta, _: eta, lambda _, change, __: change)
        if scale == "uncensored":
            return Response(index, inside, lambda eta, d, s: density_gap(eta, s) / s * d)
        return Response(index, observed, lambda eta, d, s: inside(eta, s) * d)

    def _compare(self, smaller: Self, method: str) -> HypothesisTest:
        if self._limits != smaller._limits:
            raise LinmodError("The fits have different limits, so neither is nested in the other.")
        return super()._compare(smaller, method)

    @property
    def _method(self) -> str:
        return "Tobit"

    @property
    def _fitted(self) -> Floats:
        return self.predict().to_numpy()

    def _facts(self) -> dict[str, object]:
        return super()._facts() | {"σ": self.sigma}

    def _notes(self) -> list[str]:
        counts = [
            f"Rows censored on the {side}, at {limit:.15g}: {np.sum(self._design.y == limit)}."
            for side, limit in zip(("left", "right"), self._limits, strict=True)
            if np.isfinite(limit)
        ]
        return counts + super()._notes()


def tobit(
    model: Model,
    data: Data,
    *,
    left: float | None = 0,
    right: float | None = None,
    weights: Column | None = None,
    intercept: bool = True,
    max_iter: int = 100,
) -> TobitFit:
    """Censored regression: y* = xᵀβ + ε is seen as `left` below it and as `right` above it.

    An uncensored row contributes the density φ((y − xᵀβ)/σ)/σ, and a censored row the probability
    of lying beyond its limit. None means no limit on that side. A response beyond a limit is set
    to it, with a warning. A weight says how many times its row counts.

    The errors must be independent and normal with equal variance, or even β̂ is inconsistent.
    Standard errors use the observed information. If no maximum exists, or the fit does not
    converge in `max_iter` steps, that is an error.

    >>> fit = lm.tobit("hours ~ youngkids + age + education", lm.datasets.load("psid1976"))
    >>> fit.coef.round(1).tolist(), round(fit.sigma, 1)
    ([646.8, -1049.3, -32.3, 103.6], 1294.2)
    """
    limits = _limit("left", left, -np.inf), _limit("right", right, np.inf)
    if limits[0] >= limits[1]:
        raise LinmodError(f"left= must lie below right=; got {left} and {right}.")
    design = _censor(build_design(model, data, weights=weights, intercept=intercept), *limits)
    side = (design.y == limits[0]).astype(float) - (design.y == limits[1])
    if side.all():
        raise LinmodError(
            f"{design.responses[0]!r} is censored in every row used, so σ cannot be estimated. "
            "Check left= and right=."
        )
    basis = coordinates(design)
    centre = 0.0 if constant_column(design.X) is None else float(np.median(design.y))
    unit = float(np.abs(design.y - centre).mean()) or 1.0
    origin = centre * least_squares(basis.Z, np.ones(design.n)).coef
    y = (design.y - centre) / unit
    likelihood = TobitLikelihood(basis.Z, y, row_weights(design), side, origin, unit)
    return TobitFit(design, *estimate(design, basis, likelihood, max_iter), limits)


def _limit(option: str, value: object, absent: float) -> float:
    if value is None:
        return absent
    if not isinstance(value, Real) or np.isnan(float(value)):
        raise LinmodError(f"{option}= must be a number, or None for no limit; got {value!r}.")
    return float(value)


def _censor(design: Design, left: float, right: float) -> Design:
    """Set the response to its limit beyond it, and within single-precision rounding of it."""
    y = np.clip(design.y, left, right)
    if (y.astype(np.float32) == y).all():
        for limit in (left, right):
            y[(y == np.float32(limit)) & (limit % 1 > 0)] = limit
    if (beyond := ~np.isclose(y, design.y, rtol=1e-7, atol=0)).any():
        warn(
            f"{design.responses[0]!r} lies beyond the limits, {left:.15g} and {right:.15g}, in "
            f"{name_rows(design.index[beyond])}. Such rows count as censored at the limit."
        )
    return replace(design, y=y)
