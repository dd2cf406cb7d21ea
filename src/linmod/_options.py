"""Checks on the scalar options that many functions share."""

from __future__ import annotations

from numbers import Integral, Real

import numpy as np

from linmod._errors import LinmodError, warn
from linmod._types import Seed


def require_probability(option: str, value: object) -> float:
    """Refuse a probability outside (0, 1), such as 95 for 0.95."""
    number = float(value) if isinstance(value, Real) else np.nan
    if not 0 < number < 1:
        advice = f" For {number:g}%, write {number / 100:g}." if 1 < number < 100 else ""
        raise LinmodError(f"{option}= must lie strictly between 0 and 1; got {value!r}.{advice}")
    return number


def require_level(level: object) -> None:
    """Check a confidence level, and warn of one that looks like statsmodels' alpha."""
    if (number := require_probability("level", level)) < 0.5:
        warn(
            f"level={number:g} asks for {100 * number:g}% coverage. It is the confidence level, "
            f"not alpha: for {100 * (1 - number):g}%, write level={1 - number:g}."
        )


def require_alpha(alpha: object) -> None:
    """Check the size of a test, and warn of one that looks like a confidence level."""
    if (number := require_probability("alpha", alpha)) > 0.5:
        warn(
            f"alpha={number:g} asks for a test that rejects a true hypothesis {100 * number:g}% "
            f"of the time. For {100 * number:g}% confidence, write alpha={1 - number:g}."
        )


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
