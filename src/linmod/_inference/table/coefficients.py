"""Which coefficients a table shows, in what order and under what names."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from linmod._errors import LinmodError, listing, unknown_name
from linmod._inference.table.columns import Column
from linmod._names import canonical, meanings, pieces

Names: TypeAlias = str | Sequence[str]


@dataclass(eq=False)
class _Line:
    """One coefficient: its name in each column that has it, and the term that it belongs to."""

    label: str
    term: str | None
    keys: dict[int, str]


def choose_rows(
    columns: Sequence[Column],
    keep: Names | None,
    drop: Names,
    order: Names,
    rename: Mapping[str, str],
) -> list[tuple[str, list[str | None]]]:
    """Each row's label, and its name in each column: None where the model lacks it."""
    every = _lines(columns)
    shown = every if keep is None else _named(keep, every)
    shown = [line for line in _named(order, every) if line in shown] + shown
    dropped, labels = _named(drop, every), _new_labels(rename, every, columns)
    rows: dict[str, dict[int, str]] = {}
    for line in dict.fromkeys(shown):
        if line not in dropped:
            label = labels.get(line, line.label)
            keys = rows.setdefault(label, {})
            for k in keys.keys() & line.keys.keys():
                both = listing([keys[k], line.keys[k]])
                raise LinmodError(f"rename= gives two coefficients of one model, {both}, one name.")
            keys |= line.keys
    return [(label, [keys.get(k) for k in range(len(columns))]) for label, keys in rows.items()]


def _lines(columns: Sequence[Column]) -> list[_Line]:
    """The intercept, the coefficients as they first appear, and then any cut points."""
    lines: dict[str, _Line] = {}
    first_spelling: dict[tuple[str, ...], str] = {}
    for k, column in enumerate(columns):
        design = column.fit._design
        terms = {design.names[j]: term for term, at in design.terms.items() for j in at}
        for name in column.estimates:
            # x:z and z:x share a row, but two coefficients of one model never do.
            label = first_spelling.setdefault(canonical(name), name)
            if label in column.estimates or k in lines[label].keys:
                label = name
            lines.setdefault(label, _Line(label, terms.get(name), {})).keys[k] = name
    cuts = {name for column in columns for name in column.cut_points}
    return sorted(lines.values(), key=lambda line: (line.label != "Intercept", line.label in cuts))


def _named(names: Names, lines: Sequence[_Line]) -> list[_Line]:
    several = isinstance(names, Iterable) and not isinstance(names, str)
    listed: list[object] = list(names) if several else [names] * (names is not None)
    return [line for name in listed for line in _meant(name, lines)]


def _meant(name: object, lines: Sequence[_Line]) -> list[_Line]:
    """The lines of a coefficient or a term. `g` also means the term `C(g)`."""
    known = [(line.label, line) for line in lines]
    known += [(line.term, line) for line in lines if line.term]
    spelt = [each for each, _ in known]
    found = meanings(name, spelt) or meanings(f"C({name})", spelt)
    if not found:
        raise unknown_name("coefficient or term", name, dict.fromkeys(spelt))
    alike = {canonical(spelt[j]) for j in found}
    exact = {known[j][1] for j in found}
    of_term = {
        line for line in lines if line.term != line.label and canonical(line.term or "") in alike
    }
    return [line for line in lines if line in exact | of_term]


def _new_labels(
    rename: Mapping[str, str], lines: Sequence[_Line], columns: Sequence[Column]
) -> dict[_Line, str]:
    """A term's new name is followed by each level, unless the coefficient has its own."""
    by_term, own = {}, {}
    responses = [column.response for column in columns]
    for old, new in rename.items():
        try:
            meant = _meant(old, lines)
        except LinmodError:
            if meanings(old, responses):
                continue
            raise
        for line in meant:
            if meanings(old, [line.label]):
                own[line] = str(new)
            else:
                by_term[line] = f"{new}: {_levels(line)}"
    return by_term | own


def _levels(line: _Line) -> str:
    """`b, c` for the coefficient `g[T.b]:x:h[T.c]`."""
    factors = pieces(line.term or "", ":")
    pattern = ":".join(rf"{re.escape(factor)}(?:\[(?:T\.)?(.*)\])?" for factor in factors)
    match = re.fullmatch(pattern, line.label, re.DOTALL)
    return ", ".join(filter(None, match.groups())) if match else line.label
