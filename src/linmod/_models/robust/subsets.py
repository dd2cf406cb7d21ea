"""Candidate lines that small subsets of the rows determine, many at a time."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain, combinations, islice, product

import numpy as np
from scipy import linalg

from linmod._types import Floats, Integers

_BATCH = 4096
_PIVOTED_DRAWS = 200


def every_subset(n: int, size: int) -> Iterator[Integers]:
    """All subsets of `size` among n rows, in batches with one subset a row."""
    flat = chain.from_iterable(combinations(range(n), size))
    while (batch := np.fromiter(islice(flat, _BATCH * size), dtype=np.intp)).size:
        yield batch.reshape(-1, size)


def random_subsets(n: int, size: int, count: int, rng: np.random.Generator) -> Integers:
    """`count` subsets of `size` among n rows, by Floyd's algorithm."""
    subsets = np.empty((count, size), dtype=np.intp)
    for j, last in enumerate(range(n - size, n)):
        draws = rng.integers(last + 1, size=count)
        subsets[:, j] = np.where((subsets[:, :j] == draws[:, None]).any(axis=1), last, draws)
    return subsets


def solve_each(A: Floats, b: Floats) -> Floats:
    """The solutions of a stack of square systems, leaving out the singular ones."""
    with np.errstate(all="ignore"):
        regular = np.linalg.slogdet(A)[0] != 0
        solutions = np.linalg.solve(A[regular], b[regular][..., None])[..., 0]
    return np.asarray(solutions[(np.abs(solutions) < 1e150).all(axis=1)], dtype=np.float64)


def elemental_fits(Z: Floats, y: Floats, subsets: Integers) -> Floats:
    """The line through each subset of p rows."""
    return solve_each(Z[subsets], y[subsets])


def random_elemental_fits(Z: Floats, y: Floats, count: int, rng: np.random.Generator) -> Floats:
    """Lines through random subsets of p rows. Z has full rank, and at least one is returned."""
    n, p = Z.shape
    fits = elemental_fits(Z, y, random_subsets(n, p, count, rng))
    if len(fits) > count // 4:
        return fits
    # With many dummies nearly every subset is singular. Pivoting on randomly scaled rows picks
    # one that is not.
    draws = int(np.clip(5e7 // (Z.size * p), 2, min(_PIVOTED_DRAWS, max(count, 2))))
    scaled = (Z * np.exp(rng.uniform(-8, 0, (n, 1))) for _ in range(draws))
    pivots = [np.argsort(linalg.lu(A, p_indices=True)[0])[:p] for A in scaled]
    return np.vstack([fits, elemental_fits(Z, y, np.array(pivots))])


def equal_residual_fits(Z: Floats, y: Floats, subsets: Integers, signs: Floats) -> Floats:
    """For each subset of p + 1 rows, the line whose residuals there are signs × one number."""
    return solve_each(np.concatenate([Z[subsets], signs[..., None]], axis=2), y[subsets])[:, :-1]


def minimax_signs(Z: Floats, subsets: Integers) -> Floats:
    """The signs of the residuals when the largest of p + 1 is made as small as it can be.

    They are those of the λ with λᵀZ = 0, whose entries are cofactors. A zero marks a residual
    that may take either sign, as happens when predictors are tied.
    """
    minors = [np.linalg.det(Z[np.delete(subsets, i, axis=1)]) for i in range(subsets.shape[1])]
    cofactors = np.column_stack(minors) * (-1.0) ** np.arange(subsets.shape[1])
    size = np.abs(cofactors)
    return np.where(size > 1e-10 * size.max(axis=1, keepdims=True), np.sign(cofactors), 0.0)


def minimax_fits(Z: Floats, y: Floats, subsets: Integers) -> Iterator[Floats]:
    """The minimax line of each subset of p + 1 rows; every extreme one where there are many."""
    signs = minimax_signs(Z, subsets)
    n_open = (signs == 0).sum(axis=1)
    for count in np.unique(n_open[n_open < subsets.shape[1]]):
        rows, chosen = subsets[n_open == count], signs[n_open == count]
        is_open = chosen == 0
        for pattern in product((-1.0, 1.0), repeat=count):
            chosen[is_open] = np.tile(pattern, len(rows))
            yield equal_residual_fits(Z, y, rows, chosen)
