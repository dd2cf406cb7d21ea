"""Controls: each is a short, stated list of values, so that every state can be drawn ahead."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from math import isclose
from numbers import Real
from typing import Any, Literal

from linmod._errors import LinmodError, listing


@dataclass(frozen=True)
class Control:
    """`values` go to the drawing function, `texts` to the reader; `start` is a position."""

    kind: Literal["slider", "choice"]
    label: str
    values: tuple[Any, ...]
    texts: tuple[str, ...]
    start: int

    def __post_init__(self) -> None:
        if not self.label.strip():
            raise LinmodError(f"A {self.kind} needs a label.")
        if len(self.values) < 2:
            raise LinmodError(f"The {self.kind} {self.label!r} needs at least two values.")
        if len(set(self.texts)) < len(self.texts):
            raise LinmodError(
                f"Some values of the {self.kind} {self.label!r} read alike: {listing(self.texts)}."
            )


def slider(
    values: Iterable[Any],
    *,
    label: str,
    start: Any = None,
    format: str | Callable[[Any], str] | None = None,
) -> Control:
    """A slider that steps through `values`, beginning at `start` (by default the first).

    `format` writes a value for the reader: a template such as `"{:.0f}°"`, or a function.

    >>> lm.interactive.slider([-0.5, 0, 0.5], label="Correlation", format="{:.1f}").texts
    ('−0.5', '0.0', '0.5')
    """
    steps = tuple(values)
    write = format.format if isinstance(format, str) else format or _write
    # Grids such as np.arange(-1, 1, 0.1) miss zero by a rounding error, which must not show.
    texts = (write(_snapped_to_zero(value, steps)) for value in steps)
    signed = tuple("−" + text[1:] if text.startswith("-") else text for text in texts)
    return Control("slider", label, steps, signed, _position(start, steps, label))


def choice(options: Iterable[Any] | Mapping[str, Any], *, label: str, start: Any = None) -> Control:
    """A row of buttons: one for each option, or for each name in a mapping of names to values.

    It begins at the option, or the name, given as `start` (by default the first).

    >>> lm.interactive.choice({"small": 10, "large": 1000}, label="Sample").values
    (10, 1000)
    """
    names = tuple(options)
    values = tuple(options.values()) if isinstance(options, Mapping) else names
    return Control("choice", label, values, tuple(map(str, names)), _position(start, names, label))


def _write(value: Any) -> str:
    return f"{value:.4g}" if isinstance(value, float) else str(value)


def _snapped_to_zero(value: Any, steps: tuple[Any, ...]) -> Any:
    if isinstance(value, float) and min(steps) < 0 and abs(value) < 1e-12 * max(map(abs, steps)):
        return 0.0
    return value


def _position(start: Any, values: tuple[Any, ...], label: str) -> int:
    if start is None:
        return 0
    if start in values:
        return values.index(start)
    for position, value in enumerate(values):
        both_numbers = isinstance(start, Real) and isinstance(value, Real)
        if both_numbers and isclose(_snapped_to_zero(value, values), start):
            return position
    shown = listing([_write(value) for value in values])
    raise LinmodError(f"start={start!r} is not among the values of {label!r}: {shown}.")
