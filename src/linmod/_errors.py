"""The roots of every error and warning that linmod raises, and the wording they share."""

import difflib
import sys
import warnings
from collections.abc import Collection, Iterable
from itertools import islice
from pathlib import Path
from types import FrameType

_PACKAGE = str(Path(__file__).parent)


class LinmodError(ValueError):
    """The input cannot give the result asked for. The message names the cause."""


class LinmodWarning(UserWarning):
    """A result was computed, but part of it is undefined or may not mean what it seems to."""


def warn(message: str) -> None:
    """Issue a `LinmodWarning` that points at the first line outside linmod."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, LinmodWarning, stacklevel=level)


def listing(items: Collection[object], most: int = 5) -> str:
    """Name the first few items: `'a', 'b' and 3 more`."""
    shown = ", ".join(repr(i) if isinstance(i, str) else str(i) for i in islice(items, most))
    return shown if len(items) <= most else f"{shown} and {len(items) - most} more"


def unknown_name(kind: str, name: object, known: Iterable[object]) -> LinmodError:
    """The error for a name that is not among `known`, offering the nearest one."""
    names = [str(candidate) for candidate in known]
    by_lower_case = {candidate.lower(): candidate for candidate in names}
    nearest = difflib.get_close_matches(str(name).lower(), by_lower_case, n=1)
    if nearest:
        advice = f"Did you mean {by_lower_case[nearest[0]]!r}?"
    else:
        advice = f"The choices are {listing(names, most=20)}." if names else "There are none."
    return LinmodError(f"There is no {kind} {name!r}. {advice}")


def require_choice(option: str, value: object, choices: Collection[object]) -> None:
    """Refuse a value of `option` that is not one of `choices`."""
    if not any(type(value) is type(choice) and value == choice for choice in choices):
        raise LinmodError(f"{option}= must be one of {listing(choices, most=20)}; got {value!r}.")
