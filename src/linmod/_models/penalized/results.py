"""The results of ridge, lasso, elastic net and principal component regression."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import linalg

from linmod._models.fit import Fit
from linmod._models.penalized.folds import row_weights
from linmod._models.penalized.scaling import Scaled
from linmod._models.penalized.slopes import penalized_slopes, ridge_df
from linmod._models.penalized.tuning import Curve, Method
from linmod._types import Floats

_RULES = {"1se": "the one-standard-error rule in", "min": "the minimum of", "gcv": "the minimum of"}


@dataclass(frozen=True, eq=False, repr=False)
class ShrunkenFit(Fit):
    """A fit that accepts bias for less variance. It has no standard errors or tests."""

    _scaled: Scaled
    _curve: Curve | None

    @property
    @abstractmethod
    def effective_df(self) -> float:
        """The degrees of freedom that the fit uses, counting 1 for the intercept."""

    @property
    @abstractmethod
    def _tuning(self) -> tuple[str, float, Method]:
        """The name and value of the tuning parameter, and how to fit other rows with it."""

    @property
    def rss(self) -> float:
        """The residual sum of squares, Σ wᵢeᵢ²."""
        return float(row_weights(self._design) @ self._residuals**2)

    @property
    def r2(self) -> float:
        """1 − RSS/TSS: uncentred without an intercept, NaN for a constant response."""
        variance = float(self._scaled.v @ self._scaled.v)
        return 1 - self._mean_square / variance if variance else np.nan

    @property
    def gcv(self) -> float:
        """Generalized cross-validation, (RSS/n)/(1 − df/n)², with `effective_df` for df."""
        left = 1 - self.effective_df / self.n
        return self._mean_square / left**2 if left > 0 else np.nan

    @property
    def cv(self) -> pd.DataFrame | None:
        """The `mspe` and its `se` at each candidate, simplest first; None if nothing was tuned."""
        if self._curve is None:
            return None
        index = pd.Index(self._curve.candidates, name=self._tuning[0])
        return pd.DataFrame({"mspe": self._curve.mspe, "se": self._curve.se}, index)

    @property
    def _mean_square(self) -> float:
        return self.rss / float(row_weights(self._design).sum())

    @property
    def _fitted(self) -> Floats:
        return self._scaled.level + (self._design.X - self._scaled.centres) @ self._known_coef

    def _facts(self) -> dict[str, object]:
        r2 = "uncentred R²" if self._scaled.intercept is None else "R²"
        name, value, _ = self._tuning
        return {"n": self.n, name: value, "effective df": self.effective_df, r2: self.r2}

    def _notes(self) -> list[str]:
        notes = super()._notes()
        if curve := self._curve:
            notes.append(f"{self._tuning[0]}= was chosen by {_RULES[curve.rule]} {curve.source}.")
        if not self._scaled.v.any():
            notes.append("The response is constant, so R² is undefined.")
        return notes


@dataclass(frozen=True, eq=False, repr=False)
class PenalizedFit(ShrunkenFit):
    """A ridge, lasso or elastic net fit.

    Attributes:
        penalty: λ, as given or as chosen.
        l1_ratio: α, which is 0 for ridge and 1 for the lasso.
    """

    penalty: float
    l1_ratio: float

    @property
    def selected(self) -> list[str]:
        """The columns, other than the intercept, whose coefficient is not zero."""
        return [self._design.names[j] for j in np.flatnonzero(self._slopes)]

    @property
    def penalty_min(self) -> float:
        """The candidate in `cv` with the least error; NaN if the penalty was given."""
        return self._curve.minimum if self._curve else np.nan

    @property
    def penalty_1se(self) -> float:
        """The largest candidate within one standard error of the least error; NaN without one."""
        return self._curve.within_one_se if self._curve else np.nan

    @cached_property
    def effective_df(self) -> float:
        """Σ d²/(d² + λ(1 − α)) over the singular values of the selected columns, + 1 for β₀.

        For ridge it is the trace of the hat matrix; for the lasso, the non-zero coefficients.
        """
        scaled, ridge_part = self._scaled, self.penalty * (1 - self.l1_ratio)
        intercept = float(scaled.intercept is not None)
        if ridge_part == 0:
            return intercept + len(self.selected)
        d = scaled.svd[1] if self.l1_ratio == 0 else linalg.svdvals(scaled.Z[:, self._slopes != 0])
        return intercept + float(ridge_df(d, np.array([ridge_part]))[0])

    @property
    def _slopes(self) -> Floats:
        return np.where(np.isfinite(self._scaled.scales), self._known_coef, 0.0)

    @property
    def _tuning(self) -> tuple[str, float, Method]:
        return "penalty", self.penalty, lambda data, at: penalized_slopes(data, at, self.l1_ratio)

    @property
    def _method(self) -> str:
        return {0.0: "Ridge", 1.0: "Lasso"}.get(self.l1_ratio, "Elastic net")

    def _facts(self) -> dict[str, object]:
        facts = super()._facts()
        if 0 < self.l1_ratio < 1:
            facts["l1_ratio"] = self.l1_ratio
        return facts | ({"selected": len(self.selected)} if self.l1_ratio else {"GCV": self.gcv})


@dataclass(frozen=True, eq=False, repr=False)
class ComponentFit(ShrunkenFit):
    """A principal component regression.

    Attributes:
        components: how many components the fit uses, as given or as chosen.
    """

    components: int

    @property
    def effective_df(self) -> float:
        """The number of components, + 1 for the intercept."""
        return float(self.components + (self._scaled.intercept is not None))

    @property
    def explained_variance(self) -> pd.Series:
        """The share of the standardized predictors' variance in each component, used or not."""
        squares = self._scaled.svd[1] ** 2
        index = pd.RangeIndex(1, len(squares) + 1, name="component")
        return pd.Series(squares / squares.sum(), index, name="explained_variance")

    @property
    def loadings(self) -> pd.DataFrame:
        """The unit direction of each component used, with its largest entry made positive."""
        V = self._scaled.svd[2][:, : self.components]
        V = V * np.sign(V[np.abs(V).argmax(axis=0), np.arange(self.components)])
        table = pd.DataFrame(V, self._labels, self.explained_variance.index[: self.components])
        return table.loc[np.isfinite(self._scaled.scales)]

    @property
    def cv(self) -> pd.DataFrame | None:
        """The `mspe` and its `se` for 0, 1, ... components; None if their number was given."""
        table = super().cv
        return None if table is None else table.set_axis(table.index.astype(np.int64))

    @property
    def _tuning(self) -> tuple[str, float, Method]:
        from linmod._models.penalized.pcr import component_slopes  # which imports this file

        return "components", self.components, component_slopes

    @property
    def _method(self) -> str:
        return "Principal component regression"

    def _facts(self) -> dict[str, object]:
        kept = float(self.explained_variance.iloc[: self.components].sum())
        return super()._facts() | {"share of X's variance": kept}
