"""Every regression on some of the columns of X, without going back to the rows.

If [X y] = QR, then ‖y − X_A β‖ = ‖r_y − R_A β‖ for any columns A. So the small triangle R stands
in for the data, however many rows they have.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import linalg

from linmod._design import Design
from linmod._models.penalized.folds import row_weights
from linmod._solver import triangle
from linmod._solver.rank import column_lengths, independent_columns
from linmod._types import Floats

_ROUNDING = 2e-14


@dataclass(frozen=True, eq=False)
class Submodel:
    """Least squares on some columns of R.

    Attributes:
        columns: those that are not aliased.
        Q: an orthonormal basis for them.
        R_inverse: the inverse of their triangular factor.
        along: Qᵀr_y, so that the coefficients are R⁻¹·along.
        residual: r_y − Q·along.
    """

    columns: list[int]
    Q: Floats
    R_inverse: Floats
    along: Floats
    residual: Floats

    @property
    def rss(self) -> float:
        """The residual sum of squares."""
        return float(self.residual @ self.residual)

    @property
    def drop_costs(self) -> Floats:
        """How much the RSS rises if each column is dropped: β̂ⱼ²/(XᵀX)⁻¹ⱼⱼ."""
        costs: Floats = (self.R_inverse @ self.along) ** 2 / np.sum(self.R_inverse**2, axis=1)
        return costs


@dataclass(frozen=True, eq=False)
class Reduced:
    """The triangle of a design.

    Attributes:
        R: a column for each column of X, scaled to unit length.
        response: r_y, for y less its mean if there is an intercept.
        base: the intercept's column, which every model has; empty without one.
        n: the number of rows of the data.
        negligible: an RSS that is only the rounding of y.
    """

    R: Floats
    response: Floats
    base: list[int]
    n: int
    negligible: float

    def fit(self, columns: Sequence[int]) -> Submodel:
        """Regress on the intercept and these columns."""
        used = [*self.base, *columns]
        Q, upper = np.linalg.qr(self.R[:, used])
        if used and not (kept := independent_columns(upper, self.n)).all():
            used = [j for j, keep in zip(used, kept, strict=True) if keep]
            Q, upper = np.linalg.qr(self.R[:, used])
        R_inverse = linalg.lapack.dtrtri(upper)[0] if used else np.empty((0, 0))
        along = self.response @ Q
        return Submodel(used, Q, R_inverse, along, self.response - Q @ along)

    def rss_after_adding(self, model: Submodel) -> Floats:
        """The RSS with each column of X added in turn; NaN for one that would be aliased."""
        along = model.Q.T @ self.R
        rest = self.R - model.Q @ along
        lengths = np.linalg.norm(rest, axis=0)
        rounding = max(_ROUNDING, 1e-15 * self.n**0.5) * (
            1 + np.abs(model.R_inverse @ along).sum(axis=0)
        )
        rest /= np.where(lengths > rounding, lengths, np.nan)
        rss: Floats = np.sum(
            (model.residual[:, None] - rest * (model.residual @ rest)) ** 2, axis=0
        )
        return rss


def reduce_design(design: Design) -> Reduced:
    """Take the one pass over the rows."""
    w, data = row_weights(design), np.column_stack([design.X, design.y])
    negligible = max(_ROUNDING**2 * float(w @ design.y**2) / 100, np.finfo(float).tiny)
    base = [] if design.intercept is None else [design.intercept]
    if base:
        # Centring first keeps the digits of a timestamp; the means go back in as the first row.
        origin = data[0].copy()
        data -= origin
        means = np.average(data, axis=0, weights=w)
        data -= means
    data *= np.sqrt(w)[:, None]
    R = triangle(data)
    if base:
        R = np.vstack([np.append((origin + means)[:-1], 0) * np.sqrt(w.sum()), R])
    lengths = column_lengths(R[:, :-1])
    unit = R[:, :-1] / np.where(lengths > 0, lengths, 1)
    return Reduced(unit, R[:, -1], base, design.n, float(negligible))
