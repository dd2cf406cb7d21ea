"""Which coefficient or term a typed name means, whatever its spacing, order or dialect."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import islice, product

_RESPELLINGS = [
    (r"""\bQ\(\s*(["'])(.*?)\1\s*\)""", r"\2"),
    (r"`", ""),
    (r'"', "'"),
    (r"\s+", " "),
    (r"(?<!\w) | (?!\w)", ""),
    (r"\*\*", "^"),
    (r"(?<![\w.])(?:np|numpy)\.(?=\w+\()", ""),
    (r"(?<![\w.])(?:as\.)?factor\(", "C("),
    (r"=TRUE\b", "=True"),
    (r"=FALSE\b", "=False"),
]
_MOST_SPELLINGS = 256  # of one interaction, whose parts each have a few


def pieces(text: str, separators: str) -> list[str]:
    """Split at the separators that stand outside brackets and backticks."""
    parts, depth, quoted = [""], 0, False
    for letter in text:
        quoted ^= letter == "`"
        if not quoted:
            depth += (letter in "([{") - (letter in ")]}")
        if letter in separators and depth <= 0 and not quoted:
            parts.append("")
        else:
            parts[-1] += letter
    return parts


@lru_cache(maxsize=4096)
def canonical(name: str) -> tuple[str, ...]:
    """What `z:I(x ^ 2)` and `I(x**2):z` have in common."""
    parts = pieces(name, ":")
    for pattern, replacement in _RESPELLINGS:
        parts = [re.sub(pattern, replacement, part) for part in parts]
    return tuple(sorted(parts))


def meanings(typed: object, known: Iterable[object]) -> list[int]:
    """The positions of the known names that `typed` may mean: the closest spelling wins."""
    return spellings(tuple(map(flat, known))).find(flat(typed))


def flat(label: object) -> str:
    """A label as it is typed: `outcome:term` for a pair."""
    return ":".join(map(str, label)) if isinstance(label, tuple) else str(label)


class Spellings:
    """An index of names by each way in which they may be typed."""

    def __init__(self, names: tuple[str, ...]) -> None:
        self._positions: defaultdict[object, list[int]] = defaultdict(list)
        for j, name in enumerate(names):
            foreign = islice(product(*map(_dialects, canonical(name))), _MOST_SPELLINGS)
            for key in {*_keys(name), *(("foreign", _squeezed(parts)) for parts in foreign)}:
                self._positions[key].append(j)

    def find(self, typed: str) -> list[int]:
        """The positions of the names that match at the strictest reading that any does."""
        for key in (*_keys(typed), ("foreign", _squeezed(canonical(typed)))):
            if key in self._positions:
                return self._positions[key]
        return []


spellings = lru_cache(maxsize=32)(Spellings)


def _keys(name: str) -> Iterator[object]:
    yield "exact", name
    yield "quoted", name.replace("`", "")
    yield "spacing", "".join(name.replace("`", "").split())
    yield "canonical", canonical(name)


def _squeezed(parts: Iterable[str]) -> tuple[str, ...]:
    return tuple(sorted(part.replace(" ", "") for part in parts))


def _dialects(part: str) -> list[str]:
    """A column's name here, and in R or statsmodels."""
    if part in ("Intercept", "const"):
        return ["Intercept", "(Intercept)", "const"]
    if not (match := re.fullmatch(r"(.+?)\[(?:T\.)?(.*)\]", part)):
        return [part, f"{part}TRUE", f"{part}[T.True]"]  # it may be a boolean
    variable, level = match.groups()
    in_r = level.upper() if level in ("True", "False") else level
    return [part, f"{variable}[{level}]", variable + in_r]
