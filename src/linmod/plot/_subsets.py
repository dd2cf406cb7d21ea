"""The criterion of each best subset."""

from __future__ import annotations

from typing import Literal

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from linmod._errors import LinmodError, require_choice
from linmod.plot._canvas import axes, legend, points
from linmod.plot._style import colors

Criterion = Literal["bic", "aic", "cp", "r2_adj", "r2", "rss"]


_CRITERIA = {
    "bic": "BIC",
    "aic": "AIC",
    "cp": "Mallows' Cp",
    "r2_adj": "Adjusted R²",
    "r2": "R²",
    "rss": "RSS",
}


def subsets(table: pd.DataFrame, *, criterion: Criterion = "bic", ax: Axes | None = None) -> Axes:
    """A criterion against size for the table from `lm.best_subsets`, with the best one marked.

    >>> table = lm.best_subsets("y ~ x1 + x2 + x3 + x4", lm.datasets.load("cement"), best=3)
    >>> lm.plot.subsets(table, criterion="aic").get_ylabel()
    'AIC'
    """
    require_choice("criterion", criterion, _CRITERIA)
    if not isinstance(table, pd.DataFrame) or table.index.name != "size" or criterion not in table:
        raise LinmodError("plot.subsets needs the table that lm.best_subsets returns.")
    values = table[criterion].dropna()
    if values.empty:
        raise LinmodError(f"The table has no value of {criterion!r} to plot.")
    sign = -1 if criterion.startswith("r2") else 1
    frontier = sign * (sign * values).groupby("size").min()
    size = frontier.index[int(np.argmin(sign * frontier))]
    ax = axes(ax, "Number of predictors", _CRITERIA[criterion])
    points(ax, values.index.to_numpy(), values.to_numpy())
    ax.plot(frontier.index, frontier, "o-", color=colors.fit)
    (best,) = ax.plot(size, frontier[size], "o", color=colors.highlight, markersize=10)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    legend(ax, {f"best: size {size}": best})
    return ax
