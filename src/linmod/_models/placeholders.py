"""Finding the names of coefficients in an equation, though they may hold any punctuation."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

import numpy as np

from linmod._errors import position_of, warn
from linmod._names import pieces, spellings

_OPERATORS = "+-*/=,"
_NUMBER = re.compile(r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")
_GOES_ON = re.compile(r"[\w.\[(]|\s*:")


def with_placeholders(text: str, names: Sequence[str]) -> str:
    """The text with `_b0`, `_b1`, ... for the names, and with numbers in plain decimals."""
    plain, at = "", 0
    longest = 3 * max(map(len, names), default=0) + 40  # room for spaces and other dialects
    while at < len(text):
        rest = text[at : at + longest]
        if rest[0].isspace():
            typed, placeholder = rest[0], " "
        elif typed := _name_at_start(rest, names):
            placeholder = f"_b{position_of('coefficient', typed, names)}"
            _warn_if_number(typed, before=plain, after=rest[len(typed) :])
            if re.search(r"(?<![\w.])[\d.]+\s*$", plain[-400:]):  # R's car reads `2 x`
                placeholder = "*" + placeholder
        elif number := _NUMBER.match(text, at):
            typed, placeholder = number[0], np.format_float_positional(float(number[0]), trim="-")
        elif re.match(r"[\w`]", rest):
            typed = _unknown_at_start(text[at:])
            placeholder = f"_b{position_of('coefficient', typed, names)}"
        else:
            typed, placeholder = rest[0], rest[0].replace("−", "-")
        plain, at = plain + placeholder, at + len(typed)
    return plain


def _name_at_start(text: str, names: Sequence[str]) -> str:
    """The longest start of the text that is a name, or nothing."""
    if (quoted := re.match(r"`([^`]+)`(?!\s*:|[\w.\[])", text)) and quoted[1] in names:
        return quoted[0]
    index = spellings(tuple(names))
    for typed in reversed(list(_starts(text))):
        if not typed.strip(_OPERATORS + "() ") or not index.find(typed):
            continue
        # Beside the columns a and b, `a - b` is their difference even if a third is called a-b.
        operands = pieces(typed, _OPERATORS)
        if typed in names or len(operands) == 1 or not all(index.find(o.strip()) for o in operands):
            return typed
    return ""


def _starts(text: str) -> Iterator[str]:
    """Each start of the text at which a name could end."""
    for end in range(1, len(text) + 1):
        typed = text[:end]
        if not typed[-1].isspace() and not _GOES_ON.match(text, end) and typed.count("`") % 2 == 0:
            yield typed


def _unknown_at_start(text: str) -> str:
    """What was meant as a name: all up to an operator, or to a bracket that it did not open."""
    typed = pieces(text, _OPERATORS)[0].strip()
    while typed.endswith(")") and typed.count(")") > typed.count("("):
        typed = typed[:-1].rstrip()
    return typed


def _warn_if_number(typed: str, before: str, after: str) -> None:
    """Columns may be called 0, 1, 2, and then `1 = 0` has two readings."""
    if _NUMBER.fullmatch(typed) and re.search(r"[=*/]\s*-?\s*@|@\s*\*", f"{before}@{after}"):
        warn(
            f"{typed} was read as the name of a coefficient. Write `{typed}` for the coefficient, "
            f"or {float(typed):e} for the number."
        )
