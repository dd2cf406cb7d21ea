"""Poisson regression: E(y | x) = t·exp(xᵀβ), for an exposure t."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar, Literal, Self

import numpy as np
import pandas as pd
from scipy import special

from linmod._design import Design, build_design
from linmod._design.columns import as_numbers, name_rows, require_finite
from linmod._design.tables import column_or_values
from linmod._errors import LinmodError, warn
from linmod._models.covariance import Covariance
from linmod._models.effects import At
from linmod._models.hypothesis import HypothesisTest
from linmod._models.likelihood.concave import Cone, Likelihood
from linmod._models.likelihood.coordinates import coordinates
from linmod._models.likelihood.estimation import estimate, row_weights
from linmod._models.likelihood.glm import GlmFit, Scale
from linmod._models.likelihood.information import Kind
from linmod._models.likelihood.margins import Response, partial_effects
from linmod._solver import least_squares
from linmod._types import Column, Data, Floats, Model


@dataclass(frozen=True, eq=False)
class PoissonLikelihood(Likelihood):
    """ℓᵢ = yᵢ log μᵢ − μᵢ − log yᵢ!, with log μᵢ = offsetᵢ + zᵢᵀθ."""

    offset: Floats

    def start(self) -> Floats:
        mean = self.y + self.y.mean() / 10
        return least_squares(self.Z, np.log(mean) - self.offset, self.weights * mean).coef

    def contributions(self, theta: Floats) -> Floats:
        eta = self.offset + self.Z @ theta
        return np.asarray(self.y * eta - np.exp(eta) - special.gammaln(self.y + 1))

    def scores(self, theta: Floats) -> Floats:
        return (self.y - np.exp(self.offset + self.Z @ theta))[:, None] * self.Z  # (y − μ)x

    def observed(self, theta: Floats) -> Floats:
        return np.exp((self.offset + self.Z @ theta) / 2)[None, :, None] * self.Z

    def cone(self) -> Cone:
        zero = self.y == 0
        return Cone(-self.Z[zero], self.Z[~zero], np.flatnonzero(zero))


@dataclass(frozen=True, eq=False, repr=False)
class PoissonFit(GlmFit):
    """A Poisson regression."""

    _offset: Floats
    _exposure_column: str | None
    _kinds: ClassVar[tuple[str, ...]] = (*GlmFit._kinds, "quasi")

    @property
    def dispersion(self) -> float:
        """Pearson's Σ (yᵢ − μ̂ᵢ)²/μ̂ᵢ over n − p, which is near 1 if the counts are Poisson."""
        pearson = self._pearson_residuals
        return float(pearson @ pearson / self.df_resid) if self.df_resid else np.nan

    def with_cov(
        self,
        kind: Kind | Literal["quasi"],
        *,
        lags: int | None = None,
        groups: Column | None = None,
        time: Column | None = None,
    ) -> Self:
        """The same estimates with another covariance, which every test and interval then uses.

        `"quasi"` assumes only that the variance is proportional to the mean. It multiplies the
        classical covariance by `dispersion` and uses t on n − p degrees of freedom, as R's
        quasipoisson does. `"HC0"` to `"HC3"`, `"HAC"` with `lags` and `"cluster"` with `groups`
        assume nothing about the variance. `"classical"` and `"outer-product"` trust the model.

        >>> fit = lm.poisson("breaks ~ wool + tension", lm.datasets.load("warpbreaks"))
        >>> round(fit.dispersion, 2), fit.with_cov("quasi").se.round(3).tolist()[:2]
        (4.26, [0.094, 0.106])
        """
        if kind != "quasi":
            return super().with_cov(kind, lags=lags, groups=groups, time=time)
        if lags is not None or groups is not None or time is not None:
            raise LinmodError("The 'quasi' covariance takes neither lags= nor groups= nor time=.")
        if self.df_resid == 0:
            warn("The dispersion is NaN: there are as many coefficients as rows.")
        root = (
            np.sqrt(self.dispersion) * self._information("classical", self._maximum.theta).R_inverse
        )
        return self._with(Covariance(root, self.df_resid, "quasi-Poisson"))

    def predict(  # type: ignore[override]
        self,
        data: Data | None = None,
        *,
        exposure: Column | None = None,
        scale: Scale = "response",
        interval: Literal["confidence"] | None = None,
        level: float = 0.95,
    ) -> pd.Series | pd.DataFrame:
        """The mean t·exp(xᵀβ̂) at each row of `data`, or at the rows used if it is left out.

        The exposure t comes from the column that the fit named, or from `exposure`; 1 gives a
        rate. `scale="link"` gives the logarithm, which is R's default. `interval="confidence"`
        gives a table of `fit`, `lower` and `upper`, computed on that scale.

        >>> fit = lm.poisson("breaks ~ wool", lm.datasets.load("warpbreaks"))
        >>> fit.predict({"wool": ["A", "B"]}).round(2).tolist()
        [31.04, 25.26]
        """
        offset = self._offset_at(data, exposure)
        return self._prediction(data, np.exp, offset, scale=scale, interval=interval, level=level)

    def partial_effects(self, *, at: At = "average", level: float = 0.95) -> pd.DataFrame:
        """The slope exp(xᵀβ)·∂(xᵀβ)/∂xⱼ of the mean count, for one unit of exposure.

        `at="average"` averages over the rows, `"means"` evaluates at the means, and a dict fixes
        some variables and averages over the rest. A categorical gets the change in the mean from
        its first level to each other one. Standard errors are by the delta method.

        >>> fit = lm.poisson("breaks ~ wool", lm.datasets.load("warpbreaks"))
        >>> fit.partial_effects()["estimate"].round(2).to_dict()
        {'wool[T.B]': -5.78}
        """
        response = Response(
            np.matmul,
            mean=lambda eta, _: np.exp(eta),
            slope=lambda eta, change, _: np.exp(eta) * change,
        )
        return partial_effects(self, response, at, level)

    def _offset_at(self, data: Data | None, exposure: Column | None) -> Floats:
        if exposure is None and data is None:
            return self._offset
        if exposure is None and "exposure" not in self._design.extras:
            return np.zeros(1)
        given = self._exposure_column if exposure is None else exposure
        if given is None:
            raise LinmodError("The fit has an exposure, so new rows need exposure=; 1 for a rate.")
        if not isinstance(given, str) and np.ndim(given) == 0:
            return _log_exposure(pd.Series([given], name="exposure"))
        if data is None:
            return _log_exposure(self._design.column(given, "exposure"))
        return _log_exposure(column_or_values(self._design.new_table(data), given, "exposure"))

    def _compare(self, smaller: Self, method: str) -> HypothesisTest:
        if not np.allclose(self._offset, smaller._offset, rtol=0, atol=1e-13):
            raise LinmodError("The fits have different exposures. Give both the same exposure=.")
        return super()._compare(smaller, method)

    @property
    def _method(self) -> str:
        return "Poisson regression"

    @property
    def _fitted(self) -> Floats:
        return np.exp(self._offset + self._eta)

    @property
    def _variances(self) -> Floats:
        return self._fitted

    @property
    def _unit_deviances(self) -> Floats:
        return np.asarray(2 * np.maximum(special.kl_div(self._design.y, self._fitted), 0))

    def _facts(self) -> dict[str, object]:
        return super()._facts() | {"dispersion": self.dispersion}

    def _notes(self) -> list[str]:
        exposed = "exposure" in self._design.extras
        return ["The model is for the count per unit of exposure."] * exposed + super()._notes()


def poisson(
    model: Model,
    data: Data,
    *,
    exposure: Column | None = None,
    weights: Column | None = None,
    intercept: bool = True,
    max_iter: int = 100,
) -> PoissonFit:
    """Poisson regression: y has mean μ = t·exp(xᵀβ), so exp(βⱼ) is a ratio of rates.

    β̂ solves Σ wᵢ(yᵢ − μᵢ)xᵢ = 0. It is consistent whenever the mean is right. The standard errors
    also assume independent rows with variance μ: look at `dispersion`, and at `with_cov`.

    `exposure` is the time or size t behind each count; R's offset is log t. A weight says how
    many times its row counts. If the predictors single out some zero counts, no maximum exists
    and the error names the rows. Failure to converge in `max_iter` steps is an error too.

    >>> lm.poisson("breaks ~ wool", lm.datasets.load("warpbreaks")).coef.round(3).tolist()
    [3.435, -0.206]
    """
    extras = {} if exposure is None else {"exposure": exposure}
    design = build_design(model, data, weights=weights, intercept=intercept, extras=extras)
    _require_counts(design)
    offset = _log_exposure(design.extras["exposure"]) if extras else np.zeros(design.n)
    basis = coordinates(design)
    likelihood = PoissonLikelihood(basis.Z, design.y, row_weights(design), offset)
    column = exposure if isinstance(exposure, str) else None
    return PoissonFit(design, *estimate(design, basis, likelihood, max_iter), offset, column)


def _require_counts(design: Design) -> None:
    y, name = design.y, design.responses[0]
    if (y < 0).any():
        rows = name_rows(design.index[y < 0])
        raise LinmodError(f"A count cannot be negative, but {name!r} is in {rows}.")
    if not y.any():
        raise LinmodError(f"{name!r} is 0 in every row used, so there is no rate to estimate.")
    if (fraction := np.abs(y - np.round(y)) > 1e-9 * y).any():
        warn(
            f"{name!r} is not a whole number in {name_rows(design.index[fraction])}, so it is not "
            "Poisson. The estimates need only the mean; use with_cov('HC0') for their errors."
        )


def _log_exposure(exposure: pd.Series) -> Floats:
    t = as_numbers(exposure)
    require_finite(np.where(np.isnan(t), 1, t)[:, None], [str(exposure.name)], exposure.index)
    if (t <= 0).any():
        rows = name_rows(exposure.index[t <= 0])
        raise LinmodError(f"An exposure must be positive, but {exposure.name!r} is not in {rows}.")
    return np.log(t)
