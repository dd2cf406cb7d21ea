"""How an answer of the wrong shape is related to the right one."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from linmod._types import Floats
from linmod.grading._compare import Tolerance, agrees


def about_shape(got: Floats, wanted: Floats, call: tuple[Any, ...], tolerance: Tolerance) -> str:
    return next(_findings(got.squeeze(), wanted.squeeze(), call, tolerance), "")


def has_ones(call: tuple[Any, ...]) -> bool:
    matrices = (value for value in call if isinstance(value, np.ndarray) and value.ndim == 2)
    return any(matrix.dtype == float and (matrix == 1).all(axis=0).any() for matrix in matrices)


def _findings(
    got: Floats, wanted: Floats, call: tuple[Any, ...], tolerance: Tolerance
) -> Iterator[str]:
    def same(one: Any, other: Any) -> bool:
        return agrees(one, other, tolerance)

    if got.shape == wanted.shape or not (0 < got.size < 10**6 and wanted.size):
        return
    if got.shape == wanted.shape[::-1]:
        yield "Its rows and columns are exchanged."
    if got.size == wanted.size and same(got.ravel(), wanted.ravel()):
        yield "The numbers are right, and only their arrangement is not."
    square = got.ndim == 2 and got.shape[0] == got.shape[1]
    if square and same(np.diag(got), wanted):
        yield (
            "What is asked is in there. Which entries of this matrix are wanted? Or did you "
            "combine shapes (n,) and (n, 1), which NumPy broadcasts to (n, n)?"
        )
    if wanted.ndim == 2 and same(got, np.diag(wanted)):
        yield "This is only the diagonal."
    if wanted.ndim == 0 and (same(got.sum(), wanted) or same(got.mean(), wanted)):
        yield "The terms are right. They have still to be combined into one number."
    if got.ndim == 0 and (same(got, wanted.sum()) or same(got, wanted.mean())):
        yield "This combines the right entries into one number. Keep them apart, or check `axis=`."
    # A long list of guesses must not find the answer.
    if wanted.ndim == 0 and got.size <= 12 and any(same(entry, wanted) for entry in got.flat):
        yield "One of its entries is what is asked. Pick it out."
    if got.ndim == wanted.ndim and np.abs(np.subtract(got.shape, wanted.shape)).max() == 1:
        yield _off_by_one(got, wanted, call, tolerance)
    if square and wanted.ndim < 2:
        yield (
            "A square result often comes from `*` in place of `@`, or from combining shapes "
            "(n,) and (n, 1), which NumPy broadcasts to (n, n)."
        )
    if got.ndim > wanted.ndim:
        yield "A sum is missing: `*` multiplies entry by entry, and `@` also adds up."
    if got.ndim < wanted.ndim:
        yield "Too much is combined. Check `axis=` in each sum or mean, and each `@`."
    yield "Check which of the inputs' sizes the result should have, and each `axis=` and `.T`."


def _off_by_one(got: Floats, wanted: Floats, call: tuple[Any, ...], tolerance: Tolerance) -> str:
    is_long = got.size > wanted.size
    long, short = (got, wanted) if is_long else (wanted, got)
    for axis, noun in enumerate(["entry"] if got.ndim == 1 else ["row", "column"]):
        for index, end in ((0, "first"), (-1, "last")):
            if agrees(np.delete(long, index, axis), short, tolerance):
                fault = "does not belong" if is_long else "is missing"
                return f"It is right, except that the {end} {noun} {fault}."
    if is_long and has_ones(call):
        return "It is one too long. The matrix that you are given already has a column of ones."
    return (
        f"It is one too {'long' if is_long else 'short'}. Check where each range starts and ends."
    )
