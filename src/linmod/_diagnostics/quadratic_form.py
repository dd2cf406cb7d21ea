"""The distribution of a weighted sum of squared normal variables."""

from __future__ import annotations

import numpy as np
from scipy import optimize

from linmod._types import Floats

_STEP = 1 / 16
_NODES = np.arange(0, 60, _STEP)


def probability_negative(weights: Floats) -> float:
    """P(Σ wᵢZᵢ² < 0) for independent standard normal Zᵢ, with small relative error in the tail.

    It is (1/2πi)∫ g(s) ds, g(s) = Π(1 + 2wᵢs)^(−1/2)/s, up any vertical line between the pole at
    0 and the first branch point. Imhof's formula takes the imaginary axis, where the answer is ½
    less an integral, so a small probability drowns in rounding. On the line through the saddle
    point of g the integrand is a single hump about as large as the answer.
    """
    if weights.min() >= 0 or weights.max() <= 0:
        return float(weights.min() < 0)
    w = 2 * weights / -weights.min()  # the branch point is now at s = 1/2

    def slope(s: float) -> float:
        return float(-np.sum(w / (1 + w * s)) / 2 - 1 / s)

    saddle = optimize.brentq(slope, 1e-100, 0.5 - 1e-12, xtol=1e-100, rtol=1e-8, maxiter=1000)
    width = (np.sum((w / (1 + w * saddle)) ** 2) / 2 + saddle**-2) ** -0.5
    # After t = width·sinh(u) the tails decay exponentially, and so does the trapezoid rule's error.
    s = saddle + 1j * width * np.sinh(_NODES)
    log_g = -np.log(1 + np.outer(s, w)).sum(axis=1) / 2 - np.log(s)
    heights = np.exp(log_g).real * width * np.cosh(_NODES)
    return float(np.clip(np.trapezoid(heights, dx=_STEP) / np.pi, 0, 1))
