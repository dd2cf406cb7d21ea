"""How numbers are shown."""

from __future__ import annotations

import math
import re
from numbers import Integral, Real


def format_number(value: object) -> str:
    """Four significant digits, with an exponent only for the very large or very small."""
    if isinstance(value, Integral) or not isinstance(value, Real):
        return str(value)
    number = float(value)
    if math.isnan(number):
        return "NaN"
    if number == 0 or math.isinf(number):
        return f"{number + 0:g}"
    rounded = abs(float(f"{number:.3e}"))
    if not 1e-4 <= rounded < 1e7:
        return f"{number:.3e}"
    return f"{number:.{max(0, 3 - math.floor(math.log10(rounded)))}f}"


def format_p(p: float) -> str:
    """Four decimals, or two significant digits for a small probability."""
    if math.isnan(p):
        return "NaN"
    if p < 1e-300:
        return "<1e-300"
    return f"{p:.4f}" if p >= 1e-3 else f"{p:.1e}"


def with_minus_signs(text: str) -> str:
    """The text with a true minus before each negative number. Other hyphens stay."""
    return re.sub(r"(?<!\w)-(?=\.?\d)", "−", text)


def format_decimals(number: float, digits: int) -> str:
    """`digits` decimals, and more where those would show fewer than two digits of the number."""
    if number == 0 or not math.isfinite(number):
        return format_number(number)
    significant = min(max(digits, 1), 2)
    exponent = int(f"{number:.{significant - 1}e}".partition("e")[2])
    decimals = max(digits, significant - 1 - exponent)
    if decimals > max(digits, 6):
        return f"{number:.{significant - 1}e}"
    return f"{number:.{max(digits, 1)}e}" if exponent >= 10 else f"{number:.{decimals}f}"
