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
