"""The correlogram."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike
from scipy import stats

from linmod._diagnostics.autocorrelation import correlogram, read_series
from linmod._models.fit import Fit
from linmod._options import require_level
from linmod._types import Column
from linmod.plot._canvas import (
    BAND,
    GUIDE,
    axes,
)
from linmod.plot._style import colors


def autocorrelation(
    series: Fit | ArrayLike,
    *,
    lags: int | None = None,
    partial: bool = False,
    level: float = 0.95,
    time: Column | None = None,
    groups: Column | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The correlogram of a series or of a fit's residuals, with the band ±z/√n of white noise.

    `time` and `groups` are as in `lm.autocorrelation`. The band widens where a lag has few pairs.

    >>> lm.plot.autocorrelation(lm.datasets.load("hartnagel")["tfr"], partial=True).get_ylabel()
    'Partial autocorrelation'
    """
    require_level(level)
    values = read_series(series, time, groups)
    lags = values.lags(lags)
    r = correlogram(values, lags)["pacf" if partial else "acf"]
    ax = axes(ax, "Lag", "Partial autocorrelation" if partial else "Autocorrelation")
    bound = stats.norm.ppf((1 + level) / 2) / np.sqrt(values.divisors(lags))
    if (bound == bound[0]).all():
        ax.axhspan(-bound[0], bound[0], **BAND)
    else:
        edges, bound = np.add.outer(r.index.to_numpy(), [-0.5, 0.5]).ravel(), np.repeat(bound, 2)
        ax.fill_between(edges, -bound, bound, **BAND)
    ax.axhline(0, **GUIDE)
    ax.vlines(r.index, 0, r, color=colors.fit, linewidth=1.5)
    ax.plot(r.index, r, "o", color=colors.fit)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    return ax
