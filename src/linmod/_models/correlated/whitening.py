"""From a covariance matrix Ω = LLᵀ, as the user gives it, to the map v ↦ L⁻¹v."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from scipy import linalg, sparse

from linmod._design import Design
from linmod._design.columns import name_rows
from linmod._design.tables import aligned, has_default_index
from linmod._errors import LinmodError
from linmod._models.correlated.transformed import Transform
from linmod._models.labelled import by_label
from linmod._solver.triangular import solve_triangle
from linmod._types import Floats

_LARGEST_BAND = 200_000_000
# The share of a row's variance that earlier rows leave unexplained, below which it is rounding.
_SINGULAR = 1e-11
_NOT_DEFINITE = (
    "cov= is not positive definite: it gives some combination of the errors a variance of zero "
    "or less, so it has no inverse to weight by."
)


def whitening(cov: object, design: Design) -> tuple[Transform, float]:
    """The map L⁻¹ and log det Ω, on the rows that the design kept."""
    omega = _on_kept_rows(_as_matrix(cov, design), design)
    _require_covariance(omega, design.index)
    try:
        whiten, pivots = _banded(omega) if sparse.issparse(omega) else _dense(omega)
    except linalg.LinAlgError as error:
        raise LinmodError(_NOT_DEFINITE) from error
    if (pivots**2 <= _SINGULAR * omega.diagonal()).any():
        raise LinmodError(_NOT_DEFINITE)
    return whiten, 2 * float(np.log(pivots).sum())


def _dense(omega: Floats) -> tuple[Transform, Floats]:
    L = linalg.cholesky(omega, lower=True, check_finite=False)
    return lambda v: solve_triangle(L, v, lower=True), np.diag(L)


def _banded(omega: Any) -> tuple[Transform, Floats]:
    """The factor of a band matrix stays inside the band, so the work is linear in n."""
    lower = sparse.tril(omega, format="coo")
    n, width = omega.shape[0], int((lower.row - lower.col).max())
    if n * width > _LARGEST_BAND:
        raise LinmodError(
            f"cov= links rows that are {width} apart, which is too wide a band for {n} rows. "
            "Sort the data so that correlated rows are close together."
        )
    band = np.zeros((width + 1, n))
    band[lower.row - lower.col, lower.col] = lower.data
    L = linalg.cholesky_banded(band, lower=True, check_finite=False)
    return lambda v: linalg.solve_banded((width, 0), L, v, check_finite=False), L[0]


def _as_matrix(cov: Any, design: Design) -> Any:
    """A dense or sparse array of floats; a vector of variances becomes a sparse diagonal."""
    if sparse.issparse(cov):
        return sparse.csr_array(cov, dtype=float)
    if isinstance(cov, pd.Series | pd.DataFrame):
        cov = _in_data_order(cov, design)
    try:
        values = np.asarray(cov, dtype=float)
    except (TypeError, ValueError) as error:
        raise LinmodError(f"cov= must be a matrix of numbers: {error}") from error
    return sparse.diags_array(values, format="csr") if values.ndim == 1 else values


def _in_data_order(cov: pd.Series | pd.DataFrame, design: Design) -> Any:
    """Match the rows by label, as for weights, and give the columns the same order."""
    index = design.index if len(cov) == design.n else design.source.index
    square = isinstance(cov, pd.DataFrame) and cov.shape[0] == cov.shape[1]
    if square and has_default_index(cov.index) and not index.isin(cov.index).all():
        # Only the columns may have labels, as when a file has a header and no row names.
        at = index.astype(str).get_indexer_for(cov.axes[1].astype(str))
        if len(at) == len(index) and (at >= 0).all():
            cov = cov.set_axis(index[at])
    positions = pd.Series(np.arange(len(cov)), cov.index)
    order = aligned(positions, index, "cov=").to_numpy()[:, 0]
    if not square:
        return cov.iloc[order]
    if has_default_index(cov.axes[1]) and not cov.index.isin(cov.axes[1]).all():
        return cov.to_numpy()[np.ix_(order, order)]
    return np.asarray(by_label(cov, list(cov.index), "the columns of cov="))[np.ix_(order, order)]


def _on_kept_rows(omega: Any, design: Design) -> Any:
    if omega.shape == (design.n, design.n):
        return omega
    n = len(design.source)
    if omega.shape != (n, n):
        raise LinmodError(
            f"cov= needs a row and a column for each of the {n} rows of the data; its shape is "
            f"{omega.shape}."
        )
    return omega[design.rows][:, design.rows]


def _require_covariance(omega: Any, index: pd.Index) -> None:
    if not np.isfinite(omega.data if sparse.issparse(omega) else omega).all():
        raise LinmodError("cov= has a missing or infinite entry in the rows that the fit uses.")
    variances = omega.diagonal()
    if (variances <= 0).any():
        raise LinmodError(
            "cov= is not positive definite: the variance is zero or negative in "
            f"{name_rows(index[variances <= 0])}."
        )
    # On the scale of correlations, so that units cannot hide a difference.
    scaling = sparse.diags_array(variances**-0.5)
    asymmetry = abs(scaling @ (omega - omega.T) @ scaling)
    if asymmetry.max() > 1e-8:
        i, j = np.unravel_index(asymmetry.argmax(), omega.shape)
        raise LinmodError(
            f"cov= is not symmetric: it gives {name_rows(index[[i, j]])} the covariances "
            f"{omega[i, j]:.10g} and {omega[j, i]:.10g}."
        )
