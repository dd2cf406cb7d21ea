"""What every fitted model has: labelled results and the same three tables."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from linmod._design import Design
from linmod._design.columns import name_rows
from linmod._display import Report, Reportable
from linmod._errors import listing, position_of, warn
from linmod._names import meanings
from linmod._solver import factorize
from linmod._types import Data, Floats, Mask

TIDY_COLUMNS = ("estimate", "se", "statistic", "p", "lower", "upper")
GLANCE_COLUMNS = ("n", "rank", "df_resid", "sigma", "r2", "r2_adj", "loglik", "aic", "bic")


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Reportable):
    """A fitted model. It cannot be changed, and later edits to the data do not reach it."""

    _design: Design
    _coef: Floats  # NaN for an aliased column

    @property
    @abstractmethod
    def _method(self) -> str:
        """The estimator's name, as the title of the summary."""

    @property
    def coef(self) -> pd.Series:
        """The estimated coefficients; NaN for an aliased column."""
        return self._by_coefficient(self._coef, "coef")

    @property
    def fitted(self) -> pd.Series:
        """The fitted value of each row used."""
        return self._by_row(self._fitted, "fitted")

    @property
    def residuals(self) -> pd.Series:
        """The response less the fitted value, for each row used."""
        return self._by_row(self._residuals, "residual")

    @property
    def X(self) -> pd.DataFrame:
        """The design matrix."""
        return pd.DataFrame(self._design.X, self._design.index, self._design.names, copy=True)

    @property
    def y(self) -> pd.Series:
        """The response, on the rows used."""
        return self._by_row(self._design.y, self._design.responses[0])

    @property
    def n(self) -> int:
        """The number of rows used."""
        return self._design.n

    @property
    def n_missing(self) -> int:
        """The number of rows dropped for a missing value."""
        return self._design.n_missing

    @property
    def rank(self) -> int:
        """The number of coefficients that are not aliased."""
        return int(self._kept.sum())

    @property
    def terms(self) -> list[str]:
        """The terms of the model. The intercept is not one; a categorical is just one."""
        return list(self._design.terms)

    def predict(self, data: Data | None = None) -> pd.Series:
        """The fitted value xᵀβ̂ at each row of `data`, or at the rows used if it is left out."""
        X, index = self._rows_at(data)
        return pd.Series(X @ self._known_coef, index, name="fit")

    def tidy(self) -> pd.DataFrame:
        """One row a coefficient: estimate, se, statistic, p, lower, upper (NaN if undefined)."""
        return self.coef.to_frame("estimate").reindex(columns=list(TIDY_COLUMNS))

    def glance(self) -> pd.DataFrame:
        """One row: n, rank, df_resid, sigma, r2, r2_adj, loglik, aic, bic (NaN if undefined)."""
        return pd.DataFrame([{name: getattr(self, name, np.nan) for name in GLANCE_COLUMNS}])

    def augment(self) -> pd.DataFrame:
        """The rows used, with `fitted` and `residual`; `fitted_` if the data have that name."""
        table = self._design.source.iloc[self._design.rows].copy()
        for name, values in self._row_results().items():
            while name in table.columns:
                name += "_"
            table[name] = values
        return table

    def summary(self) -> Report:
        """The regression table: HTML in a notebook, text in a terminal."""
        title = f"{self._method}: {self._design.formula}"
        return Report(title, self._table(), self._facts(), self._notes())

    # Each estimator overrides those of the following that differ for it.

    @property
    def _labels(self) -> pd.Index:
        return pd.Index(self._design.names, name="term")

    @property
    def _fitted(self) -> Floats:
        return self._design.X @ self._known_coef

    @property
    def _residuals(self) -> Floats:
        return self._design.y - self._fitted

    def _row_results(self) -> Mapping[str, Floats]:
        return {"fitted": self._fitted, "residual": self._residuals}

    def _table(self) -> pd.DataFrame:
        return self.coef.to_frame("estimate")

    def _facts(self) -> dict[str, object]:
        return {"n": self.n}

    def _notes(self) -> list[str]:
        design = self._design
        dropped = {
            "for missing values": design.n_missing,
            "for zero weight": design.n_zero_weight,
        }
        notes = [f"{k} row{'s' * (k > 1)} dropped {why}." for why, k in dropped.items() if k]
        if design.n_missing and (learnt := design.encoding.learnt_from_rows):
            notes.append(f"The means, knots or bins of {listing(learnt)} are from the rows used.")
        notes += [each.note for each in design.derived if each.note]
        if not self._kept.all():
            notes.append(f"Aliased, so not estimated: {listing(self._labels[~self._kept], 20)}.")
        return notes

    @property
    def _kept(self) -> Mask:
        return ~np.isnan(self._coef)

    @property
    def _known_coef(self) -> Floats:
        return np.where(self._kept, self._coef, 0.0)

    def _labels_named(self, name: object) -> list[Any]:
        """The labels of the coefficient, or else of the term, that a name means; perhaps none."""
        labels, design = list(self._labels), self._design
        if meanings(name, labels):
            return [labels[position_of("coefficient", name, labels)]]
        if meanings(name, design.terms):
            columns = [design.names[j] for j in design.term_columns(str(name))]
        else:
            columns = [design.names[j] for j in meanings(name, design.names)]
        return [each for each in labels if (each[-1] if type(each) is tuple else each) in columns]

    def _by_coefficient(self, values: Floats, name: str) -> pd.Series:
        return pd.Series(values, self._labels, name=name, copy=True)

    def _by_row(self, values: Floats, name: str) -> pd.Series:
        return pd.Series(values, self._design.index, name=name, copy=True)

    def _rows_at(self, data: Data | None) -> tuple[Floats, pd.Index]:
        """X for new data, with NaN in the rows for which the fit has no answer."""
        if data is None:
            return self._design.X, self._design.index
        X, index = self._design.encode(data)
        if not self._kept.all() and (unknown := _breaks_aliasing(self._design.X, X)).any():
            warn(
                f"The prediction is NaN in {name_rows(index[unknown])}: columns that were aliased "
                "in the fitted data are not aliased there, so it is not estimable."
            )
            X[unknown] = np.nan
        return X, index


def mark_aliased(coef: Floats, kept: Mask, names: Sequence[str]) -> Floats:
    """Put NaN for the coefficients of aliased columns, and warn with their names."""
    if not kept.all():
        aliased = [name for name, keep in zip(names, kept, strict=True) if not keep]
        warn(
            f"Aliased, with coefficient NaN: {listing(aliased, 20)}. On the rows used, an aliased "
            "column is a linear combination of the columns before it."
        )
    return np.where(kept, coef, np.nan)


def _breaks_aliasing(fitted_X: Floats, new_X: Floats) -> Mask:
    """Which new rows violate a linear relation that holds among the fitted columns."""
    factor = factorize(fitted_X)
    aliased = fitted_X[:, ~factor.kept]
    relations = factor.R_inverse @ factor.coordinates(aliased)
    gap = np.abs(new_X[:, ~factor.kept] - new_X @ relations)
    fitted_gap = np.abs(aliased - fitted_X @ relations).max(axis=0)
    size = np.abs(new_X) @ np.abs(relations) + np.abs(aliased).max(axis=0)
    return np.asarray((gap > 100 * fitted_gap + 1e-12 * size).any(axis=1))
