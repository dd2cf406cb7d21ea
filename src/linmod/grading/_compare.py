"""Read an answer in the form of a reference answer, and compare the two."""

from __future__ import annotations

import numbers
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from linmod._errors import listing
from linmod._lazy import has_pandas, pd
from linmod._types import Floats
from linmod.grading._describe import describe, describe_shape, is_array, is_labelled


class WrongForm(Exception):
    """The answer is not the kind of thing that was asked for."""

    def __init__(self, got: str, wanted: str, part: str = "") -> None:
        self.got, self.wanted, self.part = got, wanted, part


@dataclass(frozen=True)
class Tolerance:
    rtol: float = 0.0
    atol: float = 0.0


def conform(answer: Any, reference: Any) -> Any:
    """`answer` in the form of `reference`, made of tuples, dicts, sets, arrays and scalars."""
    if isinstance(reference, dict):
        return _as_dict(answer, reference)
    if isinstance(reference, set | frozenset):
        return _as_set(answer, reference)
    if isinstance(reference, tuple):
        return _as_parts(answer, reference)
    if isinstance(reference, list) and grid(reference) is None:
        return _as_parts(answer, reference)
    return _as_array(_aligned(answer, reference), reference)


def agrees(answer: Any, reference: Any, tolerance: Tolerance) -> bool:
    try:
        return not differences(answer, reference, tolerance)
    except WrongForm:
        return False


def differences(answer: Any, reference: Any, tolerance: Tolerance) -> list[str]:
    """The parts that differ: `[]` if none, `[""]` if an answer without parts does."""
    got, wanted = conform(answer, reference), conform(reference, reference)
    if isinstance(wanted, tuple | dict):
        keys = wanted if isinstance(wanted, dict) else range(len(wanted))
        return [
            part_name(key, wanted) for key in keys if not _same(got[key], wanted[key], tolerance)
        ]
    return [] if _same(got, wanted, tolerance) else [""]


def numbers_in(value: Any) -> Floats | None:
    """All the numbers of an answer in one vector; None if it holds anything else."""
    if isinstance(value, dict):
        value = tuple(value[key] for key in sorted(value, key=str))
    if (array := grid(value)) is not None:
        return array.ravel() if array.dtype == float else None
    parts = [numbers_in(part) for part in value] if isinstance(value, tuple | list) else [None]
    found = [part for part in parts if part is not None]
    return np.concatenate(found) if len(found) == len(parts) else None


def is_rounded(answer: Any, reference: Any) -> bool:
    """Whether `answer` is `reference` cut to a few decimals, of which two digits survive."""
    got, wanted = grid(answer), grid(reference)
    if got is None or wanted is None or not (got.dtype == wanted.dtype == float):
        return False
    return agrees(got, wanted, Tolerance(rtol=0.05)) and any(
        agrees(got, wanted.round(decimals), Tolerance(rtol=1e-12)) for decimals in range(9)
    )


def is_percentage(answer: Any, reference: Any, tolerance: Tolerance) -> bool:
    """Whether `reference` could be a proportion, and `answer` is a hundred times it."""
    got, wanted = grid(answer), grid(reference)
    if got is None or wanted is None or not (got.dtype == wanted.dtype == float):
        return False
    could_be = bool(np.all((wanted > tolerance.atol) & (wanted <= 1)))
    return could_be and agrees(got / 100, wanted, tolerance)


def _same(got: Any, wanted: Any, tolerance: Tolerance) -> bool:
    if isinstance(wanted, dict):
        return all(_same(got[key], wanted[key], tolerance) for key in wanted)
    if isinstance(wanted, tuple):
        return all(_same(*pair, tolerance) for pair in zip(got, wanted, strict=True))
    if isinstance(wanted, set):
        return bool(got == wanted)
    got, wanted = np.asarray(got), np.asarray(wanted)
    if wanted.dtype == float:
        with np.errstate(all="ignore"):
            return np.allclose(got, wanted, tolerance.rtol, tolerance.atol, equal_nan=True)
    pairs = zip(got.ravel().tolist(), wanted.ravel().tolist(), strict=True)
    return all(_same_entry(*pair, tolerance) for pair in pairs)


def _same_entry(got: object, wanted: object, tolerance: Tolerance) -> bool:
    if isinstance(got, float) and isinstance(wanted, float):
        return _same(got, wanted, tolerance)
    return _folded(got) == _folded(wanted)


def _folded(item: object) -> object:
    return " ".join(item.split()).casefold() if isinstance(item, str) else item


def part_name(key: Any, whole: object) -> str:
    return f"the entry {key!r}" if isinstance(whole, dict) else f"part {key + 1}"


def _conform_part(answer: Any, reference: Any, part: str) -> Any:
    try:
        return conform(answer, reference)
    except WrongForm as error:
        raise WrongForm(error.got, error.wanted, part) from None


def _as_dict(answer: Any, reference: dict[Any, Any]) -> dict[Any, Any]:
    if is_labelled(answer):
        with suppress(TypeError):  # Labels may be lists, which cannot be keys.
            answer = dict(answer.items())
    # Keys are part of the question, except where finding them is the task.
    wanted = f"a dict with {len(reference)} keys, spelt as in the question"
    if not isinstance(answer, dict):
        raise WrongForm(describe(answer), wanted)
    if answer.keys() != reference.keys():
        raise WrongForm(f"a dict with the keys {listing(list(answer), most=8)}", wanted)
    return {k: _conform_part(answer[k], v, part_name(k, reference)) for k, v in reference.items()}


def _as_parts(answer: Any, reference: tuple[Any, ...] | list[Any]) -> tuple[Any, ...]:
    if is_array(answer):
        rows = np.atleast_1d(np.squeeze(np.asarray(answer)))
        answer = list(rows) if len(rows) == len(reference) else answer
    if not isinstance(answer, tuple | list) or len(answer) != len(reference):
        raise WrongForm(describe(answer), f"a tuple of {len(reference)} parts")
    return tuple(
        _conform_part(answer[i], v, part_name(i, reference)) for i, v in enumerate(reference)
    )


def _as_set(answer: Any, reference: Iterable[Any]) -> set[Any]:
    if is_array(answer):
        answer = np.asarray(answer, dtype=object).ravel().tolist()
    items = [answer] if isinstance(answer, str | numbers.Real) else answer
    # `np.where` gives its array inside a tuple, and a table's cell may hold a whole collection.
    is_wrapped = isinstance(items, tuple | list) and len(items) == 1
    if is_wrapped and not any(isinstance(item, tuple) for item in reference):
        (inner,) = items
        if is_array(inner) or isinstance(inner, set | frozenset | list | tuple):
            return _as_set(inner, reference)
    spelling = {_folded(item): item for item in reference}
    try:
        if isinstance(items, set | frozenset | list | tuple):
            return {spelling.get(_folded(_hashable(item)), _hashable(item)) for item in items}
    except TypeError:
        pass
    raise WrongForm(describe(answer), "a set or list")


def _hashable(item: object) -> object:
    return tuple(item) if isinstance(item, list) else item


def _aligned(answer: Any, reference: Any) -> Any:
    """Put labelled values in the reference's order, where both carry the same text labels."""
    if not is_labelled(reference):
        return answer
    if isinstance(reference, pd.Series):
        if isinstance(answer, pd.DataFrame) and 1 in answer.shape:
            answer = answer.squeeze(axis=1 if answer.shape[1] == 1 else 0)
        if isinstance(answer, dict) and set(answer) == set(reference.index):
            return [answer[label] for label in reference.index]
    if type(answer) is type(reference):
        axis: Any
        for axis, (got, wanted) in enumerate(zip(answer.axes, reference.axes, strict=True)):
            named = all(isinstance(label, str) for label in (*wanted, *got))
            if named and got.is_unique and len(got) == len(wanted) and set(got) == set(wanted):
                answer = answer.take(got.get_indexer(wanted), axis=axis)
    return answer


def _as_array(answer: Any, reference: Any) -> Any:
    if isinstance(answer, set | frozenset) and len(answer) == 1:  # One item has only one order.
        answer = list(answer)
    got, wanted = grid(answer), grid(reference)
    if wanted is None:
        raise WrongForm(describe(answer), "a number, text, array, tuple, set or dict")
    form = describe_shape(wanted)
    if got is None or got.squeeze().shape != wanted.squeeze().shape:
        raise WrongForm(describe(answer), form)
    if wanted.dtype != object and got.dtype == object:
        raise WrongForm(describe(answer), form)
    if wanted.ndim == 0 and got.dtype != wanted.dtype:
        raise WrongForm(describe(answer), form)
    got = got.reshape(wanted.shape)
    got = got.astype(float) if wanted.dtype == float else got
    return got.item() if wanted.ndim == 0 else got


def grid(value: Any) -> NDArray[Any] | None:
    """`value` as an array of floats, of booleans, or of objects if it holds text; else None."""
    if isinstance(value, np.ndarray) and value.dtype.kind in "fiub":
        return np.asarray(value, dtype=bool if value.dtype == bool else float)
    try:
        cells = np.array(value, dtype=object)
        entries = [_entry(cell) for cell in cells.ravel()]
    except (ValueError, TypeError, OverflowError):
        return None
    kinds = {type(entry) for entry in entries}
    dtype = object if str in kinds else bool if kinds == {bool} else float
    return np.array(entries, dtype=dtype).reshape(cells.shape)


def _entry(cell: Any) -> float | bool | str:
    if isinstance(cell, np.ndarray) and cell.size == 1:
        cell = cell.item()
    if isinstance(cell, str):
        return str(cell)
    if isinstance(cell, bool | np.bool_):
        return bool(cell)
    # Eigenvalue routines return complex numbers whose imaginary part is rounding error.
    if isinstance(cell, int | float | complex | np.number) and abs(cell.imag) <= 1e-12 * max(
        1, abs(cell.real)
    ):
        return float(cell.real)
    if has_pandas() and cell is pd.NA:
        return np.nan
    raise TypeError
