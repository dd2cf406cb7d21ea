"""Centring and scaling, so that one penalty means the same for every predictor."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg

from linmod._design import Design
from linmod._errors import LinmodError, listing, warn
from linmod._intercept import constant_column
from linmod._types import Floats, Integers, Mask

EPSILON = float(np.finfo(float).eps)


@dataclass(frozen=True, eq=False)
class Scaled:
    """A regression in which RSS/n = ‖v − Zb‖², and b is β in standard deviations of x.

    Attributes:
        Z: (n, p) √(w/Σw)·(x − centre)/scale. The intercept and constant columns are all zero.
        v: (n,) √(w/Σw)·(y − level).
        centres: (p,) the mean of each column; 0 without an intercept.
        scales: (p,) the population standard deviation of each column; infinite if it is constant.
        level: the mean of y; 0 without an intercept.
        intercept: the position of the unpenalized constant column, if there is one.
    """

    Z: Floats
    v: Floats
    centres: Floats
    scales: Floats
    level: float
    intercept: int | None

    @cached_property
    def svd(self) -> tuple[Floats, Floats, Floats]:
        """Z = U diag(d) Vᵀ, without the singular values that are only rounding."""
        U, d, Vt = linalg.svd(self.Z, full_matrices=False, check_finite=False)
        # A column far from the origin was rounded before it was centred.
        noise = EPSILON * (max(self.Z.shape) * d[0] + np.abs(Vt) @ abs(self.centres / self.scales))
        real = d > noise
        return U[:, real], d[real], (Vt[real] * np.isfinite(self.scales)).T

    def original_units(self, slopes: Floats) -> Floats:
        """β from b, for each row of `slopes`: βⱼ = bⱼ/sⱼ and β₀ = ȳ − Σ βⱼx̄ⱼ."""
        coef = slopes / self.scales + 0.0  # adding zero turns −0 into 0
        if self.intercept is not None:
            offset = self.level - coef @ self.centres
            coef[..., self.intercept] = offset / self.centres[self.intercept]
        return coef

    def predict(self, X: Floats, slopes: Floats) -> Floats:
        """The predictions at the rows of X, with a column for each row of `slopes`."""
        return self.level + (X - self.centres) @ (slopes / self.scales).T


def standardize(design: Design, rows: Mask | Integers | slice = slice(None)) -> Scaled:
    """Centre and scale some rows of a design, by the means and deviations of those rows alone."""
    X, y = design.X[rows], design.y[rows]
    share = np.ones(len(y)) if design.weights is None else design.weights[rows]
    share = share / share.sum()
    root = np.sqrt(share)
    intercept = constant_column(design.X) if design.intercept is None else design.intercept

    (Z, centres), (v, level) = _centred(X, share), _centred(y, share)
    Z *= root[:, None]
    scales = _lengths(Z)
    scales[scales <= 4 * EPSILON * np.abs(centres)] = np.inf
    if intercept is None:
        Z, v, centres, level = X * root[:, None], y, np.zeros_like(centres), np.zeros(())
    Z /= scales
    return Scaled(Z, root * v, centres, scales, float(level), intercept)


def standardize_all(design: Design) -> Scaled:
    """Standardize every row, and warn of the predictors that have no variation to scale."""
    scaled = standardize(design)
    constant = np.flatnonzero(np.isinf(scaled.scales))
    if len(constant) == len(design.names):
        raise LinmodError("There is nothing to shrink: no predictor varies in the rows used.")
    if names := [design.names[j] for j in constant if j != scaled.intercept]:
        warn(f"Constant in the rows used, so left out with coefficient 0: {listing(names, 20)}.")
    return scaled


def _centred(values: Floats, share: Floats) -> tuple[Floats, Floats]:
    # Starting from the first row keeps the digits of a timestamp, and makes a constant exactly 0.
    deviations = values - values[0]
    mean = share @ deviations
    deviations -= mean
    return deviations, values[0] + mean


def _lengths(Z: Floats) -> Floats:
    lengths: Floats = np.sqrt(np.einsum("ij,ij->j", Z, Z))
    for j in np.flatnonzero((lengths < 1e-140) | (lengths > 1e140)):
        lengths[j] = linalg.norm(Z[:, j])  # slower, but its squares cannot overflow or vanish
    return lengths
