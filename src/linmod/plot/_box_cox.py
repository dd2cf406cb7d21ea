"""The profile likelihood of the Box-Cox power."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes

from linmod._diagnostics.auxiliary import require_least_squares
from linmod._diagnostics.box_cox import BoxCox
from linmod._diagnostics.box_cox import box_cox as fit_box_cox
from linmod._models.linear import LinearFit
from linmod.plot._canvas import BAND, CUTOFF, axes, legend
from linmod.plot._style import colors


def box_cox(result: BoxCox | LinearFit, *, ax: Axes | None = None) -> Axes:
    """The profile log-likelihood of the Box-Cox power, with its maximum and interval.

    Pass the result of `lm.box_cox`, or the fit itself.

    >>> lm.plot.box_cox(lm.ols("Volume ~ Girth + Height", lm.datasets.load("trees"))).get_xlabel()
    'Power λ'
    """
    if not isinstance(result, BoxCox):
        require_least_squares(result, "plot.box_cox")
        result = fit_box_cox(result)
    profile = result.profile()
    lower, upper = np.clip(result.interval, profile.index[0], profile.index[-1])
    ax = axes(ax, "Power λ", "Log-likelihood")
    ax.plot(profile.index, profile, color=colors.fit)
    best = ax.axvline(result.power, **CUTOFF)
    span = ax.axvspan(lower, upper, **BAND)
    legend(ax, {f"λ = {result.power:.3g}": best, f"{100 * result.level:g}% interval": span})
    return ax
