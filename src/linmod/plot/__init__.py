"""Plots of fits, and the style and colours that they share.

Each plot draws on `ax=`, or else on a new figure, and returns the axes. None of them changes
matplotlib's settings; `use_style` is the one call that does.
"""

from linmod.plot._estimates import coefficients, ellipse
from linmod.plot._fitted import fit
from linmod.plot._partial import added_variable, partial_residual
from linmod.plot._residuals import autocorrelation, diagnostics, influence, qq, residuals
from linmod.plot._style import colors, use_style
from linmod.plot._tuning import box_cox, cross_validation, path, subsets

__all__ = [
    "added_variable",
    "autocorrelation",
    "box_cox",
    "coefficients",
    "colors",
    "cross_validation",
    "diagnostics",
    "ellipse",
    "fit",
    "influence",
    "partial_residual",
    "path",
    "qq",
    "residuals",
    "subsets",
    "use_style",
]
