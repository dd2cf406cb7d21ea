"""An orthonormal basis for the columns of a design matrix: √W X T = Q."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg

from linmod._intercept import constant_column
from linmod._solver import passes
from linmod._solver.rank import column_lengths, independent_columns
from linmod._types import Floats, Mask

# Below this many entries the careful route takes a few milliseconds, so it is always taken.
_LARGE = 20_000
# Cholesky loses twice the digits of the condition number; at this bound ten or more are left.
_WELL_CONDITIONED = 1e3


@dataclass(frozen=True, eq=False)
class Factorization:
    """√W X T = Q with QᵀQ = I, so that T Tᵀ = (XᵀWX)⁻¹ on the kept columns.

    An estimator that works on Q and maps its answer back by β = Tγ is unaffected by the units
    and origins of the predictors.

    Attributes:
        matrix: X, or a function that makes it when it is first needed.
        root_weights: (n,) √w, all ones when there are no weights.
        kept: (p,) false for a column that is a combination of earlier ones.
        T: (p, rank) the inverse of the triangular factor, with a zero row for an aliased column.
        householder: Q if the QR route computed it; `basis` has it in either case.
    """

    matrix: Floats | Callable[[], Floats]
    root_weights: Floats
    kept: Mask
    T: Floats
    householder: Floats | None

    @property
    def X(self) -> Floats:
        """(n, p) the matrix that was factorized, unweighted."""
        return self.matrix() if callable(self.matrix) else self.matrix

    @property
    def rank(self) -> int:
        """The number of kept columns."""
        return int(self.T.shape[1])

    @cached_property
    def basis(self) -> Floats:
        """Q, of shape (n, rank). Its first k columns span the first k kept columns of √W X."""
        if self.householder is not None:
            return self.householder
        Q = self.X @ self.T
        Q *= self.root_weights[:, None]
        return Q

    @cached_property
    def leverage(self) -> Floats:
        """The diagonal of the hat matrix QQᵀ. A value within rounding of 1 is exactly 1."""
        h = np.einsum("ij,ij->i", self.basis, self.basis)
        return np.where(h > 1 - 1e-10, 1.0, h)

    def coordinates(self, v: Floats) -> Floats:
        """Qᵀ√W v for a vector v, or for each column of a matrix."""
        if self.householder is not None:
            return self.householder.T @ (v.T * self.root_weights).T
        return self.T.T @ (self.X.T @ (v.T * self.root_weights**2).T)

    def project(self, v: Floats) -> Floats:
        """The weighted least-squares fitted values of a vector, or of each column of a matrix."""
        fitted: Floats = ((self.basis @ self.coordinates(v)).T / self.root_weights).T
        return fitted

    def spans(self, v: Floats) -> bool:
        """Whether a vector, or every column of a matrix, is a combination of the columns of X."""
        joint = factorize(np.column_stack([self.X[:, self.kept], v]))
        return not joint.kept[self.rank :].any()


def factorize(X: Floats, weights: Floats | None = None) -> Factorization:
    """Factorize a finite matrix with positive weights, leaving out aliased columns.

    A large, well-conditioned matrix takes one pass, through the Cholesky factor of XᵀWX.
    Any other gets a Householder QR that keeps the order of the columns.
    """
    n, p = X.shape
    root_weights = np.ones(n) if weights is None else np.sqrt(weights)
    if X.size >= _LARGE and n > p:
        with np.errstate(over="ignore", invalid="ignore"):
            T = inverse_cholesky(passes.gram(X, None if weights is None else root_weights))
        if T is not None:
            return Factorization(X, root_weights, np.ones(p, dtype=bool), T, None)
    Q, R = _householder(X, root_weights)
    kept = independent_columns(R, n)
    if not kept.all():
        Q, R = _householder(X[:, kept], root_weights)
    T = np.zeros((p, R.shape[1]))
    T[kept] = _inverse(R)
    return Factorization(X, root_weights, kept, T, Q)


def triangle(A: Floats) -> Floats:
    """R of A = QR, so that RᵀR = AᵀA without forming it."""
    size = max(2**15 // max(A.shape[1], 1), 8 * A.shape[1])
    if len(A) > 2 * size:  # The triangles of runs of rows that fit the cache, stacked.
        return triangle(np.vstack([triangle(A[i : i + size]) for i in range(0, len(A), size)]))
    return np.asarray(np.linalg.qr(A, mode="r"))


def _inverse(R: Floats) -> Floats:
    return np.asarray(linalg.solve_triangular(R, np.eye(len(R)))) if R.size else R


def inverse_cholesky(gram: Floats) -> Floats | None:
    """T with TTᵀ = (XᵀX)⁻¹, or None where forming XᵀX has cost too many digits."""
    if not np.isfinite(gram).all() or np.diag(gram).min() < 1e-250:
        return None
    try:
        R: Floats = linalg.cholesky(gram)
    except linalg.LinAlgError:
        return None
    return _inverse(R) if np.linalg.cond(R / column_lengths(R)) <= _WELL_CONDITIONED else None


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
