"""Maximum likelihood for a log-likelihood that the user writes."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal, NoReturn, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import linalg

from linmod._design import build_design
from linmod._display import Report
from linmod._errors import LinmodError, require_choice, unknown_name, warn
from linmod._models.covariance import Covariance
from linmod._models.hypothesis import Hypothesis, HypothesisTest
from linmod._models.likelihood.information import KINDS, Kind, covariance, require_model_based
from linmod._models.likelihood.numerical import Expansion, expand, maximize
from linmod._models.likelihood.objective import Objective, Start, read_objective, read_start
from linmod._models.likelihood.result import LikelihoodFit, ratio_test
from linmod._options import require_count
from linmod._solver import Factorization, factorize
from linmod._types import Column, Data, Floats, Mask

Method = Literal["wald", "lr", "score"]


@dataclass(frozen=True, eq=False, repr=False)
class CustomFit(LikelihoodFit):
    """The maximum of a user's log-likelihood. It knows rows, but no response or predictors."""

    _objective: Objective
    _top: Expansion
    _free: Mask
    _max_iter: int

    @property
    def loglik(self) -> float:
        """The maximized log-likelihood."""
        return float(self._top.contributions.sum())

    @property
    def n(self) -> Any:
        """The number of rows; NaN if the log-likelihood returns only their sum."""
        return self._design.n if self._design.n > 1 else np.nan

    def with_cov(
        self,
        kind: Kind,
        *,
        lags: int | None = None,
        groups: Column | None = None,
        time: Column | None = None,
    ) -> Self:
        """The same estimates with another covariance, which every test and interval then uses.

        With the observed information J and K = Σ sᵢsᵢᵀ from the rows' scores, `"observed"` (or
        `"classical"`) is J⁻¹, `"outer-product"` is K⁻¹ and `"sandwich"` (or `"HC0"`) is J⁻¹KJ⁻¹.
        They estimate the same thing if the model is right; otherwise only the sandwich holds.
        `"HC1"`, `"HAC"` and `"cluster"`, with `lags`, `groups` and `time`, are as for `ols`.

        >>> y = lm.datasets.load("warpbreaks")["breaks"]
        >>> fit = lm.mle(lambda p: y * np.log(p["mean"]) - p["mean"], {"mean": 10})
        >>> round(fit.se.item(), 2), round(fit.with_cov("sandwich").se.item(), 2)
        (0.72, 1.78)
        """
        require_choice("kind", kind, KINDS)
        top = self._top
        if kind not in ("classical", "observed") and self._design.n <= self.rank:
            raise LinmodError(
                f"The {kind!r} covariance needs the scores of more rows than parameters. Make "
                "the log-likelihood return one value for each row, and not their sum."
            )
        information = _information(top, kind)
        cov = covariance(
            kind, self._design, information, top.scores, lags=lags, groups=groups, time=time
        )
        return replace(self, _cov=replace(cov, root=top.basis[self._free] @ cov.root))

    def test(self, hypothesis: Hypothesis, *, method: Method = "wald") -> HypothesisTest:
        """Test q linear constraints, written as equations in the parameters, against χ²(q).

        `"wald"` measures their distance from the estimates. `"lr"` maximizes again under them,
        for 2(ℓ₁ − ℓ₀). `"score"` gives UᵀJ⁻¹U at that maximum, with the observed information, or
        the outer product if the fit uses it. The constraints must not lie on a boundary.

        >>> y = lm.datasets.load("warpbreaks")["breaks"]
        >>> fit = lm.mle(lambda p: y * np.log(p["mean"]) - p["mean"], {"mean": 10})
        >>> [round(fit.test("mean = 30", method=m).statistic, 2) for m in ("wald", "lr", "score")]
        [6.58, 6.3, 6.58]
        """
        require_choice("method", method, ("wald", "lr", "score"))
        if method == "wald":
            return super().test(hypothesis)
        require_model_based(self._cov, method)
        constraints = self._constraints(hypothesis)
        A = np.zeros((len(constraints.A), len(self._free)))
        A[:, self._free] = constraints.A
        with np.errstate(all="ignore"):
            return self._against(
                self._restricted(A, constraints.c), method, constraints.text, len(A)
            )

    def augment(self) -> pd.DataFrame:
        """Each row's `loglik`, and its score for each parameter."""
        scores = np.linalg.solve(self._top.basis[self._free].T, self._top.scores.T)
        columns = {f"score[{name}]": s for name, s in zip(self._labels, scores, strict=True)}
        return pd.DataFrame({"loglik": self._top.contributions, **columns}, self._design.index)

    def summary(self) -> Report:
        """The table of estimates: HTML in a notebook, text in a terminal."""
        return replace(super().summary(), title=self._method)

    def predict(self, data: Data | None = None) -> NoReturn:
        """An error: only the author of the log-likelihood knows what it predicts."""
        raise LinmodError("A fit by lm.mle has no X, y or fitted values. Compute them from coef.")

    X = y = fitted = residuals = _fitted = _residuals = property(predict)

    def _restricted(self, A: Floats, c: Floats) -> Expansion:
        """The maximum subject to Aθ = c, from the nearest point that satisfies it."""
        theta, B = self._top.theta, self._top.basis
        lengths = np.linalg.norm(A @ B, axis=1, keepdims=True)
        within = B @ linalg.null_space(A @ B / lengths)
        gap = c - A @ theta
        nearest = B @ np.linalg.pinv(A @ B / lengths) @ (gap / lengths[:, 0])
        for start in (theta + nearest, theta + np.linalg.pinv(A) @ gap):
            if np.isfinite(self._objective(start)).all():
                return maximize(self._objective, start, within, self._max_iter)
        raise LinmodError(
            "The log-likelihood is not finite where the constraints hold next to the estimates. "
            "If they are inside the parameter space, fit again with fixed= and use lm.compare."
        )

    def _against(self, restricted: Expansion, method: str, null: str, q: int) -> HypothesisTest:
        for point in (self._top, restricted):
            if not np.allclose(self._objective(point.theta), point.contributions, 1e-10, 1e-12):
                raise LinmodError(
                    "The log-likelihood is not the one that was fitted. Did its data change?"
                )
        if (loglik := float(restricted.contributions.sum())) > self.loglik + 1e-6:
            raise LinmodError(
                "The likelihood is higher under the constraints, so the fit is only a local "
                f"maximum. Fit again from {restricted.theta}."
            )
        if method == "lr":
            return ratio_test(null, self.loglik, loglik, q)
        there = expand(self._objective, restricted.theta, self._top.basis)
        if not (there.smooth if self._cov.label == "outer-product" else there.concave):
            warn(
                "The score test is NaN: the observed information is not positive definite under "
                "the constraints. Use method='lr', or with_cov('outer-product')."
            )
            return HypothesisTest._chi2("Score test", null, np.nan, q)
        whitened_score = there.scores.sum(axis=0) @ _information(there, self._cov.label).R_inverse
        return HypothesisTest._chi2("Score test", null, float(np.sum(whitened_score**2)), q)

    def _compare(self, smaller: Self, method: str) -> HypothesisTest:
        """The tests of `lm.compare`, for a smaller fit that holds more parameters fixed."""
        names, theta = self._objective.names, smaller._top.theta
        if (
            not names.equals(smaller._objective.names)
            or (smaller._free & ~self._free).any()
            or (theta != self._top.theta)[~self._free].any()
            or not np.allclose(self._objective(theta), smaller._top.contributions, 1e-10, 1e-12)
        ):
            raise LinmodError(
                "The fits are not nested. Make the smaller one from the same log-likelihood and "
                "the same parameters, holding some of them with fixed=."
            )
        held = ~smaller._free[self._free]
        hypothesis = np.eye(self.rank)[held], theta[self._free][held]
        if method == "wald":
            return self.test(hypothesis)
        require_model_based(self._cov, method)
        null = self._constraints(hypothesis).text
        with np.errstate(all="ignore"):
            return self._against(smaller._top, method, null, int(held.sum()))

    @property
    def _method(self) -> str:
        return "Maximum likelihood"

    @property
    def _count(self) -> int:
        return self.rank

    @property
    def _labels(self) -> pd.Index:
        return self._objective.names[self._free]

    def _notes(self) -> list[str]:
        fixed = zip(self._objective.names[~self._free], self._top.theta[~self._free], strict=True)
        return [f"{name} is fixed at {value:.15g}." for name, value in fixed] + super()._notes()


def mle(
    loglik: Callable[[Any], ArrayLike],
    start: Start,
    *,
    fixed: Mapping[str, float] | None = None,
    max_iter: int = 200,
) -> CustomFit:
    """Maximize your own log-likelihood ℓ(θ) = Σ ℓᵢ(θ), by Newton's method from `start`.

    `loglik(theta)` returns each row's ℓᵢ; their sum will do unless you want a covariance that
    needs the rows. It gets a Series if `start` is a dict or Series, and otherwise an array, whose
    entries are called theta1, theta2, ... Outside the parameter space it may return NaN or −∞.
    `fixed` holds some parameters at given values, for a profile or for `lm.compare`.

    The covariance is the inverse of the observed information, −∂²ℓ/∂θ∂θᵀ, by finite differences.
    It assumes that the model is right and smooth, and that θ is identified and interior. If the
    search finds no such maximum, that is an error. The maximum is local: try several starts.

    >>> y = lm.datasets.load("cars")["speed"]
    >>> def normal(p):
    ...     return -(np.log(2 * np.pi * p["variance"]) + (y - p["mean"]) ** 2 / p["variance"]) / 2
    >>> lm.mle(normal, {"mean": 0, "variance": 1}).coef.round(2).to_dict()
    {'mean': 15.4, 'variance': 27.4}
    """
    require_count("max_iter", max_iter)
    values = read_start(start)
    fixed = fixed.to_dict() if isinstance(fixed, pd.Series) else fixed
    if fixed is not None and not isinstance(fixed, Mapping):
        raise LinmodError(f"fixed= must be a dict from names to values; got {fixed!r}.")
    for name, value in read_start(fixed).items() if fixed else ():
        if name not in values.index:
            raise unknown_name("parameter", name, values.index)
        values[str(name)] = value
    free = ~values.index.isin([str(name) for name in fixed or ()])
    objective = read_objective(loglik, values, isinstance(start, Mapping | pd.Series))
    theta = values.to_numpy(dtype=np.float64)
    basis = np.diag(np.where(theta == 0, 1, np.abs(theta)))[:, free]
    with np.errstate(all="ignore"):
        top = maximize(objective, theta, basis, max_iter)
    rows = build_design("row ~ 1", pd.DataFrame({"row": 0.0}, objective.index))
    cov = Covariance(top.basis[free] @ _information(top, "observed").R_inverse, np.inf)
    return CustomFit(rows, top.theta[free], cov, objective, top, free, max_iter)


def _information(point: Expansion, kind: str) -> Factorization:
    if kind == "outer-product":
        return factorize(point.scores)
    return factorize(linalg.cholesky(point.information))
