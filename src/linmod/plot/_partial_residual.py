"""The component-plus-residual plot."""

from __future__ import annotations

from matplotlib.axes import Axes

from linmod._diagnostics.auxiliary import require_least_squares
from linmod._models.linear import LinearFit
from linmod.plot._added_variable import coefficient_position, points_and_line
from linmod.plot._canvas import axes, trend


def partial_residual(fit: LinearFit, term: str, *, ax: Axes | None = None) -> Axes:
    """The partial residuals e + β̂ⱼ(xⱼ − x̄ⱼ) against one column xⱼ of X.

    Where the red local average bends away from the blue line, xⱼ may need a transformation.
    This is also called a component-plus-residual plot. It can mislead when xⱼ is strongly and
    non-linearly related to another column.

    >>> fit = lm.ols("prestige ~ income + education", lm.datasets.load("prestige"))
    >>> lm.plot.partial_residual(fit, "income").get_xlabel()
    'income'
    """
    require_least_squares(fit, "plot.partial_residual")
    design, j = fit._design, coefficient_position(fit, term)
    x = design.X[:, j]
    component = fit._coef[j] * (x - x.mean())
    ax = axes(ax, design.names[j], f"Partial residual of {design.responses[0]}")
    points_and_line(ax, x, component + fit._residuals, component)
    trend(ax, x, component + fit._residuals)
    return ax
