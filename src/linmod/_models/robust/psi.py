"""The ψ functions of M-estimation, for residuals u in units of the scale."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from linmod._types import Floats


@dataclass(frozen=True)
class Psi:
    """A ψ function with tuning constant k.

    Attributes:
        label: its name in a summary.
        tuning: the k that gives 95% efficiency at normal errors.
        weight: ψ(u)/u, as a function of |u|/k.
        slope: ψ′(u), as a function of |u|/k.
    """

    label: str
    tuning: float
    weight: Callable[[Floats], Floats]
    slope: Callable[[Floats], Floats]


def _huber_weight(v: Floats) -> Floats:
    return 1 / np.maximum(v, 1)


def _huber_slope(v: Floats) -> Floats:
    return np.where(v <= 1, 1.0, 0.0)


def _bisquare_weight(v: Floats) -> Floats:
    weight: Floats = (1 - np.minimum(v, 1) ** 2) ** 2
    return weight


def _bisquare_slope(v: Floats) -> Floats:
    square: Floats = np.minimum(v, 1) ** 2
    return (1 - square) * (1 - 5 * square)


PSI = {
    "huber": Psi("Huber", 1.345, _huber_weight, _huber_slope),
    "bisquare": Psi("Bisquare", 4.685, _bisquare_weight, _bisquare_slope),
}
