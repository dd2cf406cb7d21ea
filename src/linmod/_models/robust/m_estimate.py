"""M-estimation by iteratively reweighted least squares."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from numbers import Real
from typing import Literal, Self

import numpy as np
import pandas as pd

from linmod._design import Design, build_design
from linmod._errors import LinmodError, require_choice, warn
from linmod._models.covariance import Covariance, choose_sandwich
from linmod._models.robust.majority import exact_majority
from linmod._models.robust.problem import Problem, standardize
from linmod._models.robust.psi import PSI, Psi
from linmod._models.robust.result import labelled_coef
from linmod._models.wald import WaldFit
from linmod._options import require_count
from linmod._solver import factorize
from linmod._types import Column, Data, Floats, Model

_NORMAL_MAD = 0.6745
_TOLERANCE = 1e-10


@dataclass(frozen=True, eq=False, repr=False)
class MFit(WaldFit):
    """An M-estimate.

    Attributes:
        scale: median|eᵢ|/0.6745, which estimates σ when the errors are normal.
        tuning: the constant k of the ψ function.
        iterations: how many weighted fits were made.
        converged: false if the fit was still moving after the last of them.
    """

    _errors: Floats
    _psi: Psi
    scale: float
    tuning: float
    iterations: int
    converged: bool

    @property
    def weights(self) -> pd.Series:
        """The final weight ψ(u)/u of each row: 1 on the line, and less for an outlier."""
        return self._by_row(_weights(self._whitened, self._psi, self.tuning), "weight")

    @property
    def df_resid(self) -> int:
        """The residual degrees of freedom, n − rank."""
        return self.n - self.rank

    @property
    def sigma(self) -> float:
        """The same as `scale`, under the name that `glance` has for every fit."""
        return self.scale

    def with_cov(
        self,
        kind: Literal["classical", "HC0", "sandwich", "HC1", "HAC", "cluster"],
        *,
        lags: int | None = None,
        groups: Column | None = None,
        time: Column | None = None,
    ) -> Self:
        """The same estimates with another covariance, which every test and interval then uses.

        `"classical"` is Huber's. The rest are sandwiches as for least squares, with the bread
        (Σ ψ′(uᵢ)xᵢxᵢᵀ)⁻¹ and with s·ψ(uᵢ) in place of eᵢ. They take s as known.

        >>> fit = lm.m_estimate("dist ~ speed", lm.datasets.load("cars"))
        >>> fit.with_cov("HC0").se.round(2).tolist()
        [5.29, 0.41]
        """
        require_choice("kind", kind, ("classical", "HC0", "sandwich", "HC1", "HAC", "cluster"))
        problem, e = _weighted_problem(self._design), self._whitened
        factor, psi, k = problem.factor, self._psi, self.tuning
        sandwich = choose_sandwich(kind, self._design, factor, lags=lags, groups=groups, time=time)
        if sandwich is None or self.scale == 0:
            return replace(self, _cov=_covariance(problem, e, psi, k))
        Q = factor.basis
        curvature = Q.T @ (Q * psi.slope(np.abs(e) / (k * self.scale))[:, None])
        if (np.linalg.eigvalsh(curvature) < 1e-10).any():
            raise LinmodError(
                f"The {kind} covariance is undefined: too few rows lie near the line to determine "
                "every coefficient. Raise tuning=."
            )
        bread = factor.R_inverse @ np.linalg.inv(curvature)
        return replace(
            self, _cov=sandwich.covariance(bread, Q * (_weights(e, psi, k) * e)[:, None])
        )

    @property
    def _whitened(self) -> Floats:
        weights = self._design.weights
        return self._errors if weights is None else np.sqrt(weights) * self._errors

    @property
    def _method(self) -> str:
        return f"{self._psi.label} M-estimate"

    @property
    def _residuals(self) -> Floats:
        return self._errors

    @property
    def _fitted(self) -> Floats:
        return self._design.y - self._errors

    def _row_results(self) -> Mapping[str, Floats]:
        return {**super()._row_results(), "weight": self.weights.to_numpy()}

    def _facts(self) -> dict[str, object]:
        facts: dict[str, object] = {"n": self.n, "residual df": self.df_resid, "scale": self.scale}
        return facts | {"k": self.tuning, "iterations": self.iterations}

    def _notes(self) -> list[str]:
        notes = ["The rows are weighted."] * (self._design.weights is not None) + super()._notes()
        if self.scale == 0:
            notes.append(
                f"The fit is exact in {np.sum(self._errors == 0)} of the {self.n} rows, so the "
                "scale is 0 and the tests are undefined."
            )
        return notes + ["The iteration did not converge."] * (not self.converged)


def m_estimate(
    model: Model,
    data: Data,
    *,
    psi: Literal["huber", "bisquare"] = "huber",
    tuning: float | None = None,
    weights: Column | None = None,
    max_iter: int = 500,
    intercept: bool = True,
) -> MFit:
    """An M-estimate: β̂ solves Σ ψ(eᵢ/s)xᵢ = 0, where s = median|eᵢ|/0.6745.

    Starting from least squares, it refits with the weights ψ(u)/u, renewing s at each step.
    `"huber"` has weights min(1, k/|u|). `"bisquare"` has (1 − (u/k)²)² up to |u| = k and 0 beyond.
    `tuning` is k; the defaults, 1.345 and 4.685, are 95% efficient at normal errors.

    Both resist outlying responses, but not rows of high leverage. The standard errors are Huber's
    and assume errors with one distribution. All this is as in R's `MASS::rlm`, which stops
    iterating sooner. If most rows are found to lie exactly on a line, that line is returned.

    `weights` are precisions, as in `wls` and `rlm`: √wᵢ·eᵢ takes the place of eᵢ, and √wᵢ·xᵢ that
    of xᵢ. The result's `weights` are still ψ(u)/u alone.

    >>> fit = lm.m_estimate("stack_loss ~ .", lm.datasets.load("stackloss"), psi="bisquare")
    >>> fit.coef.round(2).tolist(), int((fit.weights < 0.5).sum())
    ([-42.29, 0.93, 0.65, -0.11], 2)
    """
    require_choice("psi", psi, PSI)
    require_count("max_iter", max_iter)
    k = PSI[psi].tuning if tuning is None else _checked_tuning(tuning)
    design = build_design(model, data, weights=weights, intercept=intercept)
    problem = _weighted_problem(design)
    gamma, iterations, converged = _iterate(problem, PSI[psi], k, max_iter)
    if (exact := exact_majority(problem, gamma)) is not None:
        gamma, converged = exact, True
    coef, e = labelled_coef(problem, gamma), problem.residuals(gamma)
    if not converged:
        warn(
            f"The M-estimate did not converge in {max_iter} iterations; the last fit is returned. "
            "Raise max_iter= or tuning=."
        )
    cov = _covariance(problem, e, PSI[psi], k)
    residuals = e / problem.row_scale
    return MFit(design, coef, cov, residuals, PSI[psi], _scale(e), k, iterations, converged)


def _weighted_problem(design: Design) -> Problem:
    return standardize(design, None if design.weights is None else np.sqrt(design.weights))


def _checked_tuning(tuning: object) -> float:
    if not isinstance(tuning, Real) or not 0 < float(tuning) < np.inf:
        raise LinmodError(f"tuning= must be a positive number; got {tuning!r}.")
    return float(tuning)


def _scale(e: Floats) -> float:
    return float(np.median(np.abs(e))) / _NORMAL_MAD


def _weights(e: Floats, psi: Psi, k: float) -> Floats:
    scale = _scale(e)
    return psi.weight(np.abs(e) / (k * scale)) if scale > 0 else np.where(e == 0, 1.0, 0.0)


def _iterate(problem: Problem, psi: Psi, k: float, max_iter: int) -> tuple[Floats, int, bool]:
    """γ, the number of steps taken, and whether it converged."""
    gamma = problem.least_squares()
    for step in range(max_iter):
        e, rounding = problem.y - problem.Z @ gamma, problem.rounding(gamma)
        if np.mean(np.abs(e) <= rounding) > 0.5:
            return gamma, step, True
        weights = _weights(e, psi, k)  # wᵢ = ψ(uᵢ)/uᵢ, for uᵢ = eᵢ/s
        if not weights.any():
            raise LinmodError(f"tuning={k:g} is so small that every row has weight 0.")
        previous, gamma = gamma, problem.reweighted(gamma, weights)  # solves Σ wᵢeᵢxᵢ = 0
        movement = np.abs(problem.Z @ (gamma - previous))
        noise = 1e-14 * (np.abs(problem.y) + np.median(np.abs(problem.y)))
        if (movement <= _TOLERANCE * _scale(e) + noise).all():
            return gamma, step + 1, True
    return gamma, max_iter, False


def _covariance(problem: Problem, e: Floats, psi: Psi, k: float) -> Covariance:
    """κ²·[Σ s²ψ²/(n − p)]/(mean ψ′)²·(XᵀX)⁻¹, with Huber's κ = 1 + p·var(ψ′)/(n(mean ψ′)²)."""
    (n, p), R_inverse, scale = problem.Z.shape, problem.factor.R_inverse, _scale(e)
    if scale == 0:
        return Covariance(R_inverse * (np.nan if e.any() or n == p else 0.0), n - p)
    weights, slopes = _weights(e, psi, k), psi.slope(np.abs(e) / (k * scale))
    undetermined = not weights.all() and factorize(problem.Z[weights > 0]).rank < p
    if undetermined or slopes.mean() <= 0:
        warn(
            "The standard errors are NaN: too few rows keep their weight to determine every "
            "coefficient. Raise tuning=, or use psi='huber'."
        )
        return Covariance(R_inverse * np.nan, n - p)
    kappa = 1 + p * slopes.var(ddof=1) / (n * slopes.mean() ** 2)
    spread = np.sqrt(np.sum((weights * e) ** 2) / (n - p))
    return Covariance(kappa * spread / slopes.mean() * R_inverse, n - p)
