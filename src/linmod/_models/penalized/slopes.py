"""Which penalties to try, and which solver finds the standardized slopes at them."""

from __future__ import annotations

import numpy as np

from linmod._models.penalized.active_set import elastic_net_slopes
from linmod._models.penalized.homotopy import lasso_slopes
from linmod._models.penalized.scaling import Scaled
from linmod._types import Floats

_GRID_SIZE = 100
_NEGLIGIBLE_RIDGE = 1e-12  # beside the unit diagonal of ZᵀZ


def penalized_slopes(scaled: Scaled, penalties: Floats, l1_ratio: float) -> Floats:
    """b for any mixture of the two penalties, with one row for each penalty."""
    if l1_ratio == 0:
        from linmod._models.penalized.ridge import ridge_slopes  # which imports this file

        return ridge_slopes(scaled, penalties)
    is_lasso = penalties * (1 - l1_ratio) < _NEGLIGIBLE_RIDGE
    slopes = np.empty((len(penalties), scaled.Z.shape[1]))
    if is_lasso.any():
        slopes[is_lasso] = lasso_slopes(scaled.Z, scaled.v, l1_ratio * penalties[is_lasso])
    if not is_lasso.all():
        slopes[~is_lasso] = elastic_net_slopes(scaled.Z, scaled.v, penalties[~is_lasso], l1_ratio)
    return slopes


def penalty_grid(scaled: Scaled, l1_ratio: float) -> Floats:
    """Penalties evenly spaced in the logarithm, from nearly total shrinkage to nearly none."""
    n, p = scaled.Z.shape
    if l1_ratio == 0:
        return np.geomspace(1e3, 1e-6, _GRID_SIZE) * max(1, p / n)
    largest = float(np.abs(scaled.v @ scaled.Z).max()) / l1_ratio or 1.0
    fraction = 1e-4 if n > p else 1e-2
    # The ℓ₁ part is in the units of y but the ridge part is not, and both must become small.
    smallest = fraction * (largest if l1_ratio == 1 else min(largest, 1 / (1 - l1_ratio)))
    return np.geomspace(largest, smallest, _GRID_SIZE)


def ridge_df(singular_values: Floats, penalties: Floats) -> Floats:
    """Σ d²/(d² + λ) for each λ."""
    squares = singular_values**2
    df: Floats = np.sum(squares / (squares + penalties[:, None]), axis=1)
    return df
