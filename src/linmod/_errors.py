"""The roots of every error and warning that linmod raises, and the wording they share."""

from __future__ import annotations

import difflib
import os
import re
import sys
import warnings
from collections.abc import Collection, Hashable, Iterable
from itertools import islice
from pathlib import Path
from types import FrameType

from linmod._legible import legible
from linmod._names import canonical, flat, meanings

_INSIDE = f"{Path(__file__).parent}{os.sep}"
# Cached properties, visitors of a syntax tree and transforms put a frame between two of ours.
_BETWEEN = ("functools", "ast", "formulaic")


class LinmodError(ValueError):
    """The input cannot give the result asked for. The message names the cause.

    >>> try:
    ...     lm.ols("dist ~ sped", lm.datasets.load("cars"))
    ... except lm.LinmodError as error:
    ...     print(error)
    There is no column 'sped'. Did you mean 'speed'?
    """

    def __str__(self) -> str:
        return legible(super().__str__())


class LinmodAttributeError(LinmodError, AttributeError):
    """A result or a module has no such name."""


class LinmodTypeError(LinmodError, TypeError):
    """A call does not fit the function's signature."""


class LinmodWarning(UserWarning):
    """A result was computed, but part of it is undefined or may not mean what it seems to.

    >>> import warnings
    >>> with warnings.catch_warnings(action="ignore", category=lm.LinmodWarning):
    ...     lm.ols([1, 2], [3, 5]).sigma  # two rows leave no degree of freedom
    nan
    """


def calling_frame() -> tuple[FrameType, int]:
    """The innermost frame outside linmod, and how many calls lie between it and this function."""
    frame, depth = sys._getframe(), 0
    while frame.f_back is not None and _is_inside(frame):
        frame, depth = frame.f_back, depth + 1
    return frame, depth


def _is_inside(frame: FrameType) -> bool:
    package = str(frame.f_globals.get("__name__")).partition(".")[0]
    return frame.f_code.co_filename.startswith(_INSIDE) or package in _BETWEEN


def warn(message: str) -> None:
    """Issue a `LinmodWarning` that points at the user's own line."""
    warnings.warn(legible(message), LinmodWarning, stacklevel=calling_frame()[1])


def listing(items: Collection[object], most: int = 5) -> str:
    """Name the first few items: `'a', 'b' and 3 more`."""
    shown = ", ".join(repr(str(i)) if isinstance(i, str) else str(i) for i in islice(items, most))
    return shown if len(items) <= most else f"{shown} and {len(items) - most} more"


def unknown_name(kind: str, name: object, known: Iterable[object]) -> LinmodError:
    """The error for a name that is not among `known`, offering the nearest one."""
    names = [shown for shown in map(str, known) if shown != name]
    by_lower_case = {candidate.lower(): candidate for candidate in names}
    close = difflib.get_close_matches(str(name).lower(), by_lower_case, n=1)
    nearest = [names[j] for j in meanings(name, names)] or [by_lower_case[c] for c in close]
    if nearest:
        advice = f"Did you mean {nearest[0]!r}?"
    else:
        advice = f"The choices are {listing(names, most=20)}." if names else "There are none."
    return LinmodError(f"There is no {kind} {name!r}. {advice}")


def position_of(kind: str, name: object, known: Iterable[object]) -> int:
    """Where a coefficient or term stands among `known`, however its name was spelt."""
    names = [flat(label) for label in known]
    found = (
        [names.index(name)] if isinstance(name, str) and name in names else meanings(name, names)
    )
    if len(found) == 1:
        return found[0]
    if found:
        raise LinmodError(f"{name!r} could be any of {listing([names[j] for j in found])}.")
    term = _term_of(flat(name))
    if parts := [each for each in names if _term_of(each) == term]:
        if term == canonical(flat(name)):
            raise LinmodError(f"{name!r} is a term. Name a {kind} of it: {listing(parts, 20)}.")
        raise LinmodError(f"There is no {kind} {name!r}. Its term has {listing(parts, 20)}.")
    raise unknown_name(kind, name, names)


def _term_of(name: str) -> tuple[str, ...]:
    return canonical(re.sub(r"\[.*?\]+(?=:|$)", "", name))


def require_choice(option: str, value: object, choices: Collection[object]) -> None:
    """Refuse a value of `option` that is not one of `choices`."""
    if not isinstance(value, Hashable) or value not in choices:
        raise LinmodError(f"{option}= must be one of {listing(choices, most=20)}; got {value!r}.")
