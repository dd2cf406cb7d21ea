"""Properties that the right answer has and this one lacks."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from linmod._types import Floats
from linmod.grading._compare import Tolerance, agrees, numbers_in
from linmod.grading._describe import written_out
from linmod.grading._hints.relations import Pairs
from linmod.grading._probes import Probe, growth
from linmod.grading._runner import CallResult

Probed = Sequence[tuple[Probe, CallResult]]

_EFFECTS = {
    0.25: "divide the result by 4",
    0.5: "halve the result",
    1: "leave the result as it is",
    2: "double the result",
    4: "multiply the result by 4",
}


def _is_square(a: Floats) -> bool:
    return a.ndim == 2 and a.shape[0] == a.shape[1] > 1


def _is_small(a: Any, beside: Floats) -> bool:
    return bool(np.all(np.abs(a) <= 1e-7 * np.abs(beside).max()))


# Each with the fewest numbers among which it is unlikely to hold by chance.
_PROPERTIES: list[tuple[str, int, Callable[[Floats], Any]]] = [
    ("symmetric", 4, lambda a: _is_square(a) and _is_small(a - a.T, a)),
    ("equal to its own square", 4, lambda a: _is_square(a) and _is_small(a @ a - a, a)),
    ("zero below its diagonal", 4, lambda a: _is_square(a) and _is_small(np.tril(a, -1), a)),
    ("1 all along its diagonal", 4, lambda a: _is_square(a) and np.allclose(np.diag(a), 1)),
    ("made of entries that sum to 1", 4, lambda a: a.ndim and np.allclose(a.sum(axis=-1), 1)),
    ("made of entries that sum to 0", 4, lambda a: a.ndim and _is_small(a.sum(axis=0), a)),
    ("made of whole numbers", 5, lambda a: not np.any(a % 1)),
    ("free of repeats", 20, lambda a: not np.any(a % 1) and len(np.unique(a)) == a.size),
    ("0 or more", 5, lambda a: np.all(a >= -1e-12)),
    ("0 or less", 5, lambda a: np.all(a <= 1e-12)),
    ("in increasing order", 20, lambda a: a.ndim == 1 and np.all(np.diff(a) >= 0)),
    ("in decreasing order", 20, lambda a: a.ndim == 1 and np.all(np.diff(a) <= 0)),
]


def lacking(pairs: Pairs) -> str | None:
    """Of a function's results on all the random inputs."""
    count = sum(wanted.size for _, wanted in pairs)
    for words, fewest, has in _PROPERTIES:
        expected = count >= fewest and all(has(wanted) for _, wanted in pairs)
        if expected and not all(has(got) for got, _ in pairs):
            return f"On these inputs the result should be {words}, and yours is not."
    got, right = (max(np.abs(one).max() for one in side) for side in zip(*pairs, strict=True))
    if count >= 5 and 0.7 < right <= 1 < got:
        return "On these inputs the result should be at most 1 in size, and yours is not."
    return None


def broken_laws(probed: Probed, got: Any, wanted: Any, names: Sequence[str]) -> Iterator[str]:
    """`got` and `wanted` are the results on the input that the probes were made from."""
    for probe, result in probed:
        after = None if result.problem else numbers_in(result.value)
        law = growth(numbers_in(wanted), numbers_in(probe.expected))
        if probe.change == "shrink" or after is None or law is None:
            continue
        factor = growth(numbers_in(got), after)
        if not after.any() or (factor is not None and np.isclose(factor, law, rtol=1e-3)):
            continue
        if factor is None and agrees(
            after, law * np.asarray(numbers_in(got)), Tolerance(1e-3, 1e-4)
        ):
            continue  # An iteration that stops early obeys a law only roughly.
        effect = _EFFECTS[min(_EFFECTS, key=lambda known: abs(known - law))]
        name = names[probe.argument]
        if probe.change == "reverse":
            yield f"Reversing the order of the rows should {effect}, but yours depends on it."
        elif probe.change == "shift":
            yield f"Adding a constant to {name} should {effect}, but yours moves. Check the means."
        else:
            yours = "does not" if factor is None else f"is multiplied by {factor:.3g}"
            yours = "does not change" if factor and np.isclose(factor, 1) else yours
            yield f"Doubling {name} should {effect}, but yours {yours}. Check the units."


def smallest_failure(probed: Probed, name: str, tolerance: Tolerance) -> str | None:
    for probe, result in probed:
        failed = not result.problem and not agrees(result.value, probe.expected, tolerance)
        if probe.change == "shrink" and failed:
            call = f"{name}({', '.join(map(written_out, probe.call))})"
            return f"It already fails on `{call}`, which is small enough to follow line by line."
    return None
