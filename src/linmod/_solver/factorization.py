"""The QR factorization of a design matrix, √W X = QR, held as Q and R⁻¹."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg

from linmod._intercept import constant_column
from linmod._old_pickles import renamed_fields
from linmod._solver import cholesky
from linmod._solver.rank import independent_columns
from linmod._solver.triangular import invert_triangle
from linmod._types import Floats, Mask


def factorize(X: Floats, weights: Floats | None = None) -> Factorization:
    """√W X = QR for a finite matrix with positive weights, leaving out aliased columns."""
    n, p = X.shape
    root_weights = np.ones(n) if weights is None else np.sqrt(weights)
    if (R_inverse := cholesky.shortcut(X, None if weights is None else root_weights)) is not None:
        return Factorization(X, root_weights, np.ones(p, dtype=bool), R_inverse, None)
    Q, R = _householder(X, root_weights)
    kept = independent_columns(R, n)
    if not kept.all():
        Q, R = _householder(X[:, kept], root_weights)
    R_inverse = np.zeros((p, R.shape[1]))
    R_inverse[kept] = invert_triangle(R)
    return Factorization(X, root_weights, kept, R_inverse, Q)


@dataclass(frozen=True, eq=False)
class Factorization:
    """√W X = QR with QᵀQ = I, so that R⁻¹R⁻ᵀ = (XᵀWX)⁻¹ on the kept columns.

    An estimator that works on Q and maps its answer back by β = R⁻¹γ is unaffected by the units
    and origins of the predictors.

    Attributes:
        matrix: X, or a function that makes it when it is first needed.
        root_weights: (n,) √w, all ones when there are no weights.
        kept: (p,) false for a column that is a combination of earlier ones.
        R_inverse: (p, rank) R⁻¹, with a zero row for an aliased column.
        householder: Q if the QR route computed it; `basis` has it in either case.
    """

    matrix: Floats | Callable[[], Floats]
    root_weights: Floats
    kept: Mask
    R_inverse: Floats
    householder: Floats | None

    __setstate__ = renamed_fields(T="R_inverse")

    @property
    def X(self) -> Floats:
        """(n, p) the matrix that was factorized, unweighted."""
        return self.matrix() if callable(self.matrix) else self.matrix

    @property
    def rank(self) -> int:
        """The number of kept columns."""
        return int(self.R_inverse.shape[1])

    @cached_property
    def basis(self) -> Floats:
        """Q, of shape (n, rank). Its first k columns span the first k kept columns of √W X."""
        if self.householder is not None:
            return self.householder
        Q = self.X @ self.R_inverse
        Q *= self.root_weights[:, None]
        return Q

    @cached_property
    def leverage(self) -> Floats:
        """The diagonal of the hat matrix QQᵀ. A value within rounding of 1 is exactly 1."""
        h = np.einsum("ij,ij->i", self.basis, self.basis)  # hᵢ = xᵢᵀ(XᵀX)⁻¹xᵢ = ‖row i of Q‖²
        return np.where(h > 1 - 1e-10, 1.0, h)

    def coordinates(self, v: Floats) -> Floats:
        """Qᵀ√W v for a vector v, or for each column of a matrix."""
        if self.householder is not None:
            return self.householder.T @ (v.T * self.root_weights).T
        return self.R_inverse.T @ (self.X.T @ (v.T * self.root_weights**2).T)

    def project(self, v: Floats) -> Floats:
        """The weighted least-squares fitted values of a vector, or of each column of a matrix."""
        fitted: Floats = ((self.basis @ self.coordinates(v)).T / self.root_weights).T
        return fitted

    def spans(self, v: Floats) -> bool:
        """Whether a vector, or every column of a matrix, is a combination of the columns of X."""
        joint = factorize(np.column_stack([self.X[:, self.kept], v]))
        return not joint.kept[self.rank :].any()


def _householder(X: Floats, root_weights: Floats) -> tuple[Floats, Floats]:
    """√W X = QR, with a positive diagonal in R."""
    n, p = X.shape
    if p == 0:
        return np.empty((n, 0)), np.empty((0, 0))
    # Subtracting a mean is almost exact, whereas a reflection would bury the variation of a
    # timestamp under the rounding error of its level. The means go back into R afterwards.
    constant, means = constant_column(X), np.zeros(p)
    if constant is not None:
        means[constant + 1 :] = np.average(X, axis=0, weights=root_weights**2)[constant + 1 :]
    centred = np.subtract(X, means, order="F")
    centred *= root_weights[:, None]
    Q, R = linalg.qr(centred, mode="economic", overwrite_a=True, check_finite=False)
    if constant is not None:
        R += np.outer(R[:, constant] / X[0, constant], means)
    signs = np.where(np.diag(R) < 0, -1.0, 1.0)
    Q *= signs
    return Q, R * signs[:, None]
