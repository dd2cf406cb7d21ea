"""The result of multivariate regression."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats

from linmod._errors import LinmodError, require_choice, unknown_name
from linmod._models.ellipsoid import Ellipsoid
from linmod._models.fit import Fit
from linmod._models.hypothesis import Hypothesis
from linmod._models.linear import LinearFit
from linmod._models.multivariate.criteria import four_tests, has_full_rank, whitener
from linmod._models.terms import added_space, terms_not_containing
from linmod._options import require_level
from linmod._solver import factorize, triangle
from linmod._types import Column, Data, Floats, Mask

Interval = Literal["confidence", "prediction"]


@dataclass(frozen=True, eq=False, repr=False)
class MultivariateFit(Fit):
    """Where another fit has a Series, this one has a table with a column for each response."""

    _fits: tuple[LinearFit, ...]

    @property
    def coef(self) -> pd.DataFrame:  # type: ignore[override]
        """B̂, one row a term and one column a response; NaN for an aliased column of X."""
        return self._by_response(self._coef, self._labels)

    @property
    def se(self) -> pd.DataFrame:
        """The standard errors, laid out as `coef`."""
        return self._by_response(np.column_stack([fit._se for fit in self._fits]), self._labels)

    @property
    def t(self) -> pd.DataFrame:
        """Each estimate over its standard error, laid out as `coef`."""
        return self._by_response(np.column_stack([fit.t for fit in self._fits]), self._labels)

    @property
    def p(self) -> pd.DataFrame:
        """Two-sided p-values, one coefficient at a time, laid out as `coef`."""
        return self._by_response(np.column_stack([fit.p for fit in self._fits]), self._labels)

    @property
    def y(self) -> pd.DataFrame:  # type: ignore[override]
        """The responses, on the rows used."""
        return self._by_response(self._design.y, self._design.index)

    @property
    def fitted(self) -> pd.DataFrame:  # type: ignore[override]
        """XB̂."""
        return self._by_response(self._fitted, self._design.index)

    @property
    def residuals(self) -> pd.DataFrame:  # type: ignore[override]
        """Y − XB̂."""
        return self._by_response(self._residuals, self._design.index)

    @property
    def df_resid(self) -> int:
        """The residual degrees of freedom, n − rank."""
        return self.n - self.rank

    @property
    def residual_cov(self) -> pd.DataFrame:
        """S = ÊᵀÊ/(n − p), the unbiased estimate of Σ."""
        E = self._whitened
        return self._by_response(E.T @ E / (self.df_resid or np.nan), self._responses)

    @property
    def vcov(self) -> pd.DataFrame:
        """S ⊗ (XᵀX)⁻¹, the covariance of the coefficients, response by response."""
        R_inverse = np.where(self._kept[:, None], self._R_inverse, np.nan)
        labels = pd.MultiIndex.from_product([self._responses, self._labels])
        return pd.DataFrame(np.kron(self.residual_cov, R_inverse @ R_inverse.T), labels, labels)

    @property
    def loglik(self) -> float:
        """The maximized normal log-likelihood, −(n/2)(m log 2π + log|ÊᵀÊ/n| + m)."""
        n, m = self._design.y.shape
        if not has_full_rank(self._whitened):
            return np.inf
        log_det = 2 * np.linalg.slogdet(triangle(self._whitened) / np.sqrt(n))[1]
        log_weights = np.log(self._fits[0]._weights).sum()
        return float(-n / 2 * (m * np.log(2 * np.pi) + log_det + m) + m / 2 * log_weights)

    @property
    def aic(self) -> float:
        """−2·loglik + 2k, where k counts the coefficients and the distinct entries of Σ."""
        return -2 * self.loglik + 2 * self._parameters

    @property
    def bic(self) -> float:
        """−2·loglik + k log n, with k as in `aic`."""
        return -2 * self.loglik + self._parameters * float(np.log(self.n))

    def response(self, name: str) -> LinearFit:
        """The least-squares fit of one response, on the same rows."""
        if name not in self._design.responses:
            raise unknown_name("response", name, self._design.responses)
        return self._fits[self._design.responses.index(name)]

    def conf_int(self, level: float = 0.95) -> pd.DataFrame:
        """`lower` and `upper` for each response and coefficient, one at a time."""
        return self.tidy(level)[["lower", "upper"]]

    def tidy(self, level: float = 0.95) -> pd.DataFrame:
        """One row a response and coefficient: estimate, se, statistic, p, lower, upper."""
        return pd.concat([fit.tidy(level) for fit in self._fits], keys=self._responses)

    def test_term(self, term: str) -> pd.DataFrame:
        """Test that a term has no effect on any response, by the four criteria of `test`.

        The term is adjusted for all that do not contain it (type II, as in R's car::Manova).
        R's summary.manova adjusts only for the earlier ones.
        """
        design = self._design
        columns = design.term_columns(term)
        name = next(name for name, at in design.terms.items() if at == columns)
        _, effects = added_space(design, name, terms_not_containing(design, name))
        if len(effects) == 0:
            raise LinmodError(f"{name!r} is aliased with the other terms, so it cannot be tested.")
        return four_tests(effects, self._whitened, self.df_resid)

    def test(self, hypothesis: Hypothesis, *, responses: ArrayLike | None = None) -> pd.DataFrame:
        """Test ABM = c in every column. `hypothesis` gives A and c as for a single response.

        `responses` is M, with a row a response: [1, -1] compares two of them. With H the
        hypothesis sums of squares and E the residual ones, the rows are functions of the
        eigenvalues λ of E⁻¹H: `wilks` Π 1/(1 + λ), `pillai` Σ λ/(1 + λ), `hotelling_lawley` Σ λ
        and `roy` max λ, whose p-value is a lower bound. For one constraint all four are the
        exact test of Hotelling's T² = (n − p)λ.
        """
        constraints, M = self._fits[0]._constraints(hypothesis), self._combinations(responses)
        gap = constraints.A @ self._known_coef @ M - constraints.c[:, None]
        R = triangle((constraints.A @ self._R_inverse).T)
        standardized = np.asarray(np.linalg.solve(R.T, gap), dtype=np.float64)
        return four_tests(standardized, self._whitened @ M, self.df_resid)

    def predict(  # type: ignore[override]
        self,
        data: Data | None = None,
        *,
        interval: Interval | None = None,
        level: float = 0.95,
        weights: Column | None = None,
    ) -> pd.DataFrame:
        """B̂ᵀx at each row of `data`, or at the rows used if it is left out.

        With `interval`, each response has `fit`, `lower` and `upper`: the shadows of `region`,
        which hold for all the responses of a row at once.
        """
        require_choice("interval", interval, (None, "confidence", "prediction"))
        mean, scale, index = self._mean_and_scale(data, interval, weights)
        if interval is None:
            return self._by_response(mean, index)
        margin = self._radius(level) * np.outer(scale, [fit.sigma for fit in self._fits])
        values = np.stack([mean, mean - margin, mean + margin], axis=2)
        columns = pd.MultiIndex.from_product([self._responses, ["fit", "lower", "upper"]])
        return pd.DataFrame(values.reshape(len(index), len(columns)), index, columns)

    def region(
        self,
        data: Data,
        *,
        interval: Interval = "confidence",
        level: float = 0.95,
        weights: Column | None = None,
    ) -> Ellipsoid:
        """Hotelling's region for the mean responses, or for new ones, at one row x of `data`.

        (y − B̂ᵀx)ᵀS⁻¹(y − B̂ᵀx) ≤ k·mν/(ν − m + 1)·F(m, ν − m + 1), where ν = n − p. For
        `"confidence"` k = xᵀ(XᵀX)⁻¹x; `"prediction"` adds 1/w, with w from `weights` or 1.
        """
        require_choice("interval", interval, ("confidence", "prediction"))
        mean, scale, index = self._mean_and_scale(data, interval, weights)
        if len(index) != 1:
            raise LinmodError(f"A region belongs to one row of new data; got {len(index)}.")
        if not np.isfinite(scale[0]):
            raise LinmodError("The row has a missing value or zero weight, or is not estimable.")
        radius = self._radius(level)
        root = scale[0] * triangle(self._whitened).T / np.sqrt(self.df_resid)
        return Ellipsoid(f"{interval} region", self._responses, mean[0], root, radius, level)

    def _mean_and_scale(
        self, data: Data | None, interval: Interval | None, weights: Column | None
    ) -> tuple[Floats, Floats, pd.Index]:
        if weights is not None and interval != "prediction":
            raise LinmodError("weights= only applies to interval='prediction'.")
        X, index = self._rows_at(data)
        k = np.sum((X @ self._R_inverse) ** 2, axis=1)
        if interval == "prediction":
            with np.errstate(divide="ignore"):
                k += 1 / self._fits[0]._weights_at(data, weights)
        return self._fitted if data is None else X @ self._known_coef, np.sqrt(k), index

    def _radius(self, level: float) -> float:
        """The square root of the quantile of Hotelling's T²."""
        require_level(level)
        m, df = len(self._fits), self.df_resid
        whitener(self._whitened, df)
        return float(np.sqrt(m * df / (df - m + 1) * stats.f.ppf(level, m, df - m + 1)))

    def _combinations(self, responses: ArrayLike | None) -> Floats:
        m = len(self._fits)
        try:
            M = np.eye(m) if responses is None else np.column_stack([np.asarray(responses, float)])
        except (TypeError, ValueError):
            M = np.empty((0, 0))
        usable = M.ndim == 2 and len(M) == m and M.size > 0 and np.isfinite(M).all()
        if not usable or factorize(M).rank < M.shape[1]:
            raise LinmodError(
                f"responses= must be a matrix of numbers with {m} rows, one a response, and "
                "linearly independent columns."
            )
        return M

    def _by_response(self, values: Floats, index: pd.Index) -> pd.DataFrame:
        return pd.DataFrame(values, index, self._responses, copy=True)

    def _row_results(self) -> Mapping[str, Floats]:
        return {
            f"{kind}_{name}": values
            for name, fit in zip(self._responses, self._fits, strict=True)
            for kind, values in fit._row_results().items()
        }

    def _table(self) -> pd.DataFrame:
        return pd.concat([fit._table() for fit in self._fits], keys=self._responses)

    def _facts(self) -> dict[str, object]:
        facts: dict[str, object] = {"n": self.n, "residual df": self.df_resid}
        r2 = "R²" if self._fits[0]._centred else "uncentred R²"
        return facts | {f"{r2} of {fit.y.name}": fit.r2 for fit in self._fits}

    @property
    def _method(self) -> str:
        return f"Multivariate {self._fits[0]._method.lower()}"

    @property
    def _responses(self) -> pd.Index:
        return pd.Index(self._design.responses, name="response")

    @property
    def _parameters(self) -> int:
        m = len(self._fits)
        return m * self.rank + m * (m + 1) // 2

    @property
    def _R_inverse(self) -> Floats:
        return self._fits[0]._solution.factor.R_inverse

    @property
    def _kept(self) -> Mask:
        return self._fits[0]._kept

    @property
    def _known_coef(self) -> Floats:
        return np.nan_to_num(self._coef)

    @property
    def _residuals(self) -> Floats:
        return np.column_stack([fit._residuals for fit in self._fits])

    @property
    def _fitted(self) -> Floats:
        return self._design.y - self._residuals

    @property
    def _whitened(self) -> Floats:
        return np.column_stack([fit._solution.whitened_residuals for fit in self._fits])
