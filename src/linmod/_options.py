"""Checks on the scalar options that many functions share."""

from __future__ import annotations

from numbers import Integral, Real

import numpy as np

from linmod._errors import LinmodError
from linmod._types import Seed


def require_level(level: object, option: str = "level") -> None:
    """Refuse a probability outside (0, 1), such as 95 for 0.95."""
    if not isinstance(level, Real) or not 0 < float(level) < 1:
        raise LinmodError(f"{option}= must lie strictly between 0 and 1; got {level!r}.")


def require_count(option: str, value: object, least: int = 1, most: int | None = None) -> None:
    """Refuse anything but a whole number from `least` to `most`."""
    whole = isinstance(value, Integral) and not isinstance(value, bool)
    if not whole or not least <= int(str(value)) <= (np.inf if most is None else most):
        span = f"of at least {least}" if most is None else f"from {least} to {most}"
        raise LinmodError(f"{option}= must be a whole number {span}; got {value!r}.")


def generator(seed: Seed) -> np.random.Generator:
    """The random generator that `seed=` stands for."""
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError) as error:
        raise LinmodError(
            f"seed= must be a non-negative whole number or a NumPy Generator; got {seed!r}."
        ) from error
