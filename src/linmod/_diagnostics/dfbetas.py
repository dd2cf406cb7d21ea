"""How far deleting each row would move each coefficient."""

from __future__ import annotations

import numpy as np
import pandas as pd

from linmod._diagnostics.auxiliary import require_least_squares
from linmod._diagnostics.influence import deleted_scales, one_minus_leverage
from linmod._models.linear import LinearFit
from linmod._solver.rank import column_lengths


def dfbetas(fit: LinearFit) -> pd.DataFrame:
    """How far each row moves each coefficient, in standard errors.

    DFBETASᵢⱼ = (β̂ⱼ − β̂ⱼ₍ᵢ₎)/(s₍ᵢ₎√cⱼⱼ), where c = (XᵀX)⁻¹ and β̂ − β̂₍ᵢ₎ = c·xᵢeᵢ/(1 − hᵢ).
    The usual cut-off is 2/√n. The column of an aliased coefficient is NaN; R leaves it out.

    >>> fit = lm.ols("prestige ~ income + education", lm.datasets.load("duncan"))
    >>> lm.dfbetas(fit).loc["minister"].round(2).to_dict()
    {'Intercept': 0.14, 'income': -1.22, 'education': 1.26}
    """
    require_least_squares(fit, "dfbetas")
    _, s_without = deleted_scales(fit)
    factor, e = fit._solution.factor, fit._solution.whitened_residuals
    with np.errstate(all="ignore"):
        # Row i of QR⁻ᵀ is (XᵀX)⁻¹xᵢ, and the length of row j of R⁻¹ is √cⱼⱼ.
        changes = factor.basis @ (factor.R_inverse.T / column_lengths(factor.R_inverse.T))
        # times eᵢ/(1 − hᵢ), over s₍ᵢ₎
        changes *= (e / one_minus_leverage(fit) / s_without)[:, None]
    return pd.DataFrame(changes, fit._design.index, fit._labels, copy=False)
