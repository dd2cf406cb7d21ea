"""Which entries of an answer are wrong, and whether they are merely out of place."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from linmod._types import Floats, Mask
from linmod.grading._compare import Tolerance
from linmod.grading._hints.relations import Pairs


def about_missing(pairs: Pairs) -> str | None:
    if any((np.isnan(got) & ~np.isnan(wanted)).any() for got, wanted in pairs):
        return (
            "It holds NaN, which comes from 0/0, the root or logarithm of a negative number, the "
            "mean of nothing, a missing value, or pandas objects whose labels differ."
        )
    if any((np.isinf(got) & np.isfinite(wanted)).any() for got, wanted in pairs):
        return "It is infinite. Look for a division by 0, the logarithm of 0, or an overflow."
    return None


def about_order(pairs: Pairs, tolerance: Tolerance) -> str | None:
    def holds(change: Callable[[Floats], Floats]) -> bool:
        return all(_right(change(got), wanted, tolerance).all() for got, wanted in pairs)

    if all(got.ndim == 2 and got.shape == got.T.shape for got, _ in pairs) and holds(np.transpose):
        return "Its rows and columns are exchanged. Check each `.T`, and the order of each product."
    if all(_right(np.sort(a, None), np.sort(b, None), tolerance).all() for a, b in pairs):
        return "The entries are right, but their order is not. Which order does the question ask?"
    if all(not np.any(got % 1) and np.any(wanted % 1) for got, wanted in pairs) and all(
        np.array_equal(got, np.trunc(wanted)) and got.size > 2 for got, wanted in pairs
    ):
        return (
            "Its fractions are cut off. An array of integers drops them from whatever is put "
            "into it, and so does `//`."
        )
    return None


def about_entries(pairs: Pairs, tolerance: Tolerance) -> str | None:
    """Where the wrong entries lie, if others are right."""
    wrong = [~_right(got, wanted, tolerance) for got, wanted in pairs]
    # Zeros and ones are often right by construction, and tell nothing.
    earned = [~bad & (b != 0) & (b != 1) for bad, (_, b) in zip(wrong, pairs, strict=True)]
    if not any(mask.any() for mask in earned):
        return None
    for words, place in _PLACES:
        if all(
            (mask := place(wanted)) is not None and not mask.all() and np.array_equal(bad, mask)
            for bad, (_, wanted) in zip(wrong, pairs, strict=True)
        ):
            return f"It is right except for {words}."
    if all(bad.sum() == 1 for bad in wrong):
        return "It is right but for one entry."
    if all(bad.ndim == 1 and bad[bad.argmax() :].mean() > 0.5 and not bad[0] for bad in wrong):
        return "It starts right and then goes wrong. Check what each step carries over to the next."
    if np.mean([mask.mean() for mask in earned]) < 0.25:
        return None
    return f"Only {wrong[0].sum()} of its {wrong[0].size} entries are wrong. What sets those apart?"


def about_items(pairs: Sequence[tuple[set[Any], set[Any]]]) -> str:
    """Only a near miss is told more, or the items could be found one by one."""
    got, wanted = pairs[0]
    extra, lacking = len(got - wanted), len(wanted - got)
    if extra + lacking > 2 or len(got & wanted) < 2:
        return "Several items differ. Check the rule that selects them, and how they are spelt."
    if not lacking:
        return "It has all that is asked, and a little more. Does every item meet the description?"
    if not extra:
        return "All of its items belong, but something is missing."
    return "It is right but for one item, which should be another."


def _right(got: Floats, wanted: Floats, tolerance: Tolerance) -> Mask:
    return np.asarray(np.isclose(got, wanted, tolerance.rtol, tolerance.atol, equal_nan=True))


def _at(dimensions: int, index: Any) -> Callable[[Floats], Mask | None]:
    def place(wanted: Floats) -> Mask | None:
        if wanted.ndim != dimensions:
            return None
        mask = np.zeros(wanted.shape, dtype=bool)
        mask[index] = True
        return mask

    return place


def _column(j: int) -> Callable[[Floats], Mask | None]:
    return lambda wanted: _at(2, np.s_[:, j])(wanted) if wanted.shape[1:] > (j,) else None


def _diagonal(wanted: Floats) -> Mask | None:
    return np.eye(len(wanted), wanted.shape[1], dtype=bool) if wanted.ndim == 2 else None


_PLACES: list[tuple[str, Callable[[Floats], Mask | None]]] = [
    ("its first entry", _at(1, 0)),
    ("its last entry", _at(1, -1)),
    ("its first and last entries", _at(1, [0, -1])),
    ("the entries after the first", _at(1, np.s_[1:])),
    ("its first row", _at(2, 0)),
    ("its last row", _at(2, -1)),
    ("its first column", _at(2, np.s_[:, 0])),
    ("its last column", _at(2, np.s_[:, -1])),
    *[(f"column {j}, counting from 0", _column(j)) for j in range(1, 6)],
    ("its diagonal", _diagonal),
    ("the entries off its diagonal", lambda w: None if (on := _diagonal(w)) is None else ~on),
    ("the entries that should be negative", lambda wanted: wanted < 0),
    ("the entries that should be positive", lambda wanted: wanted > 0),
]
