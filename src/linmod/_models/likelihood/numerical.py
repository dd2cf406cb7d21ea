"""Newton's method for a log-likelihood whose derivatives are not given.

Differences are taken along directions about one standard error long. Those are found from the
curvature itself, so the units of the parameters and their correlations do not matter.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from linmod._errors import LinmodError
from linmod._types import Floats

Contributions = Callable[[Floats], Floats]

_H = 0.02  # the step of a difference, in standard errors
_CONVERGED = 1e-10  # the squared distance from the maximum, in standard errors
_MOST_RESCALINGS = 30
_MOST_FAILURES = 4


@dataclass(frozen=True, eq=False)
class Expansion:
    """ℓ(θ + Bu) ≈ ℓ(θ) + Uᵀu − uᵀJu/2.

    Attributes:
        contributions: (n,) each ℓᵢ(θ).
        basis: (k, m) B.
        scores: (n, m) whose column sums are U.
        information: (m, m) J.
        smooth: whether steps of two lengths agree about J.
    """

    theta: Floats
    contributions: Floats
    basis: Floats
    scores: Floats
    information: Floats
    smooth: bool

    @property
    def concave(self) -> bool:
        """Whether ℓ has a positive definite information here."""
        return self.smooth and bool((np.linalg.eigvalsh(self.information) > 0).all())


def maximize(f: Contributions, theta: Floats, basis: Floats, max_iter: int) -> Expansion:
    """Climb from θ within the span of `basis`, and expand ℓ about the maximum reached."""
    failures = 0
    for _ in range(max_iter):
        here = expand(f, theta, basis)
        values, vectors = np.linalg.eigh(here.information)
        score = here.scores.sum(axis=0)
        # Where ℓ curves upwards Newton's step would go downhill, so the sign is dropped.
        step = vectors @ (vectors.T @ score / np.maximum(np.abs(values), 1e-4))
        if score @ step < _CONVERGED:
            if here.concave:
                return expand(f, theta + here.basis @ step, here.basis)
            step = vectors[:, 0]  # the way off a saddle
        step = _line_search(f, theta, here.basis @ step)
        failures = 0 if here.smooth and step.any() else failures + 1
        if failures > _MOST_FAILURES and not step.any():
            break
        theta, basis = theta + step, here.basis
    raise LinmodError(
        "The search did not converge to a maximum with a positive definite information. It "
        f"stopped at {np.array2string(theta, precision=4)}. Check that the function is the "
        "log-likelihood and not its negative, that it is smooth, that every parameter is "
        "identified, and that the maximum is not on a boundary or at infinity. Otherwise try "
        "another start, or raise max_iter=."
    )


def expand(f: Contributions, theta: Floats, basis: Floats) -> Expansion:
    """The derivatives of ℓ at θ, in a basis of the same span that makes the curvature about 1."""
    centre, m = f(theta), basis.shape[1]
    # Far from the maximum ℓ is huge, and only a large change in it stands out from rounding.
    unit = max(1.0, 1e-7 * np.abs(centre).sum())
    found = Expansion(theta, centre, basis, np.zeros((len(centre), m)), np.zeros((m, m)), False)
    for _ in range(_MOST_RESCALINGS):
        (S, J), (S2, J2) = (_differences(f, theta, centre, basis, h) for h in (_H, 2 * _H))
        if not (usable := np.isfinite(J + J2)).all():
            culprits = ~usable.diagonal() if not usable.diagonal().all() else ~usable.all(axis=0)
            basis = basis / np.where(culprits, 8, 1)
            continue
        values, vectors = np.linalg.eigh(J / unit)
        settled = (np.abs(values) > 0.2).all() and (np.abs(values) < 5).all()
        if settled and np.abs(J - J2).max(initial=0) < 0.02 * unit:
            # Richardson's combination of the two lengths cancels the error of order h².
            return Expansion(theta, centre, basis, (4 * S - S2) / 3, (4 * J - J2) / 3, True)
        found = Expansion(theta, centre, basis, S, J, False)
        if settled:
            break
        basis = basis @ vectors / np.sqrt(np.clip(np.abs(values), 1e-2, 1e2))
    return found


def _differences(
    f: Contributions, theta: Floats, centre: Floats, basis: Floats, h: float
) -> tuple[Floats, Floats]:
    """Central differences: the (n, m) scores and the (m, m) information."""

    def along(direction: Floats) -> tuple[Floats, float]:
        up, down = f(theta + h * direction), f(theta - h * direction)
        return (up - down) / (2 * h), float(np.sum(2 * centre - up - down)) / h**2

    m = basis.shape[1]
    S, J = np.empty((len(centre), m)), np.empty((m, m))
    for j in range(m):
        S[:, j], J[j, j] = along(basis[:, j])
    for i, j in combinations(range(m), 2):
        J[i, j] = J[j, i] = (along(basis[:, i] + basis[:, j])[1] - J[i, i] - J[j, j]) / 2
    return S, J


def _line_search(f: Contributions, theta: Floats, step: Floats) -> Floats:
    """Halve the step until ℓ rises, then double it for as long as ℓ rises further."""
    centre = f(theta)

    def gain(trial: Floats) -> float:
        total = float(np.sum(f(theta + trial) - centre))
        return total if np.isfinite(total) else -np.inf

    for _ in range(60):
        if (best := gain(step)) > 0:
            break
        step = step / 2
    else:
        return np.zeros_like(step)
    for _ in range(20):
        if not (further := gain(2 * step)) > best:
            break
        step, best = 2 * step, further
    return step
