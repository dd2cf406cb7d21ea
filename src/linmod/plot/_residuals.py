"""Plots that check a least-squares fit."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike, NDArray
from scipy import stats

from linmod import _diagnostics
from linmod._design import columns
from linmod._design.tables import as_table
from linmod._diagnostics.autoregression import read_series
from linmod._diagnostics.auxiliary import (
    fitted_with_ties,
    require_least_squares,
    testable_residuals,
)
from linmod._errors import LinmodError
from linmod._models.fit import Fit
from linmod._models.linear import LinearFit
from linmod._options import require_count, require_level
from linmod._types import Column, Floats
from linmod.plot._canvas import (
    BAND,
    CUTOFF,
    GUIDE,
    as_text,
    axes,
    extremes,
    name_points,
    new_figure,
    points,
    trend,
)
from linmod.plot._style import colors


def diagnostics(
    fit: LinearFit, *, labels: int = 3, ax: Sequence[Axes] | NDArray[np.object_] | None = None
) -> NDArray[np.object_]:
    """The four standard panels, as in R's `plot(fit)`. `ax` is four axes; so is the result.

    Residuals against fitted values show curvature, and the Q-Q plot non-normal errors.
    Scale-location shows a changing variance. Residuals against leverage show influence, with
    contours of Cook's distance at 0.5 and 1. The `labels` most extreme rows of each are named.

    >>> lm.plot.diagnostics(lm.ols("dist ~ speed", lm.datasets.load("cars"))).shape
    (2, 2)
    """
    table = _influence_table(fit, "plot.diagnostics")
    require_count("labels", labels, least=0)
    if ax is None:
        ax = new_figure((7.2, 6.2)).subplots(2, 2)
        for panel in np.ravel(ax):
            panel.spines[["top", "right"]].set_visible(False)
    panels = np.asarray(ax, dtype=object)
    if panels.size != 4 or not all(isinstance(panel, Axes) for panel in panels.flat):
        raise LinmodError("ax= must be four matplotlib Axes, such as those of plt.subplots(2, 2).")
    first, second, third, fourth = panels.flat
    residuals(fit, labels=labels, ax=first).set_title("Residuals against fitted")
    _draw_qq(table["standardized"], "Standardized residual", 0.95, labels, second)
    second.set_title("Normal Q-Q")
    _draw_scale_location(fit, table, labels, third).set_title("Scale-location")
    _draw_leverage(fit, table, labels, fourth).set_title("Residuals against leverage")
    return panels


def residuals(
    fit: LinearFit, *, by: Column | None = None, labels: int = 3, ax: Axes | None = None
) -> Axes:
    """Residuals against the fitted values, or against `by`: a column name or values.

    A good fit leaves a level, even band; the red curve is a local average. A weighted fit shows
    √w·e. The `labels` largest residuals are named.

    >>> fit = lm.ols("Volume ~ Girth", lm.datasets.load("trees"))
    >>> lm.plot.residuals(fit, by="Height").get_xlabel()
    'Height'
    """
    require_least_squares(fit, "plot.residuals")
    e = fit._solution.whitened_residuals
    named = extremes(e, labels)
    if by is None:
        name, values = "Fitted value", pd.Series(fitted_with_ties(fit))
    else:
        name, values = _name_of(by), columns.as_variable(fit._design.column(by, "by"))
    ax = axes(ax, name, "Residual" if fit._design.weights is None else "Weighted residual")
    if columns.is_categorical(values):
        x, levels = np.asarray(values.cat.codes, dtype=np.float64), values.cat.categories
        ax.set_xticks(range(len(levels)), map(as_text, levels))
        ax.set_xlim(-0.5, len(levels) - 0.5)
    else:
        x = columns.as_numbers(values)
        trend(ax, x, e)
    ax.axhline(0, **GUIDE)
    points(ax, x, e)
    name_points(ax, x, e, fit._design.index, named)
    return ax


def qq(
    sample: LinearFit | ArrayLike, *, level: float = 0.95, labels: int = 3, ax: Axes | None = None
) -> Axes:
    """A normal Q-Q plot of a fit's standardized residuals, or of any values.

    The line passes through the quartiles. The band is where each point of a normal sample with
    those quartiles falls with probability `level`, so a few points may stray from it by chance.

    >>> lm.plot.qq(lm.datasets.load("cars")["dist"]).get_ylabel()
    'dist'
    """
    require_level(level)
    if isinstance(sample, Fit):
        values = _influence_table(sample, "plot.qq")["standardized"]
        return _draw_qq(values, "Standardized residual", level, labels, ax)
    table = as_table(sample, "The sample")
    if table.shape[1] != 1:
        raise LinmodError(f"The sample must be a single column; got {table.shape[1]}.")
    values = pd.Series(columns.as_numbers(table.iloc[:, 0]), table.index).dropna()
    columns.require_finite(values.to_frame().to_numpy(), [_name_of(sample)], values.index)
    if len(values) < 2:
        raise LinmodError(f"A Q-Q plot needs at least 2 values; there are {len(values)}.")
    return _draw_qq(values, _name_of(sample), level, labels, ax)


def influence(fit: LinearFit, *, labels: int = 3, ax: Axes | None = None) -> Axes:
    """Studentized residuals against leverage, with areas that grow with Cook's distance.

    Dashed lines mark residuals of ±2 and twice the average leverage. The `labels` rows with the
    largest Cook's distance are named.

    >>> fit = lm.ols("prestige ~ income + education", lm.datasets.load("duncan"))
    >>> [text.get_text() for text in lm.plot.influence(fit, labels=2).texts]
    ['minister', 'conductor']
    """
    table = _influence_table(fit, "plot.influence")
    h, t, D = table[["leverage", "studentized", "cooks_d"]].to_numpy().T
    named, largest = extremes(D, labels), np.nanmax(D, initial=1e-300)
    ax = axes(ax, "Leverage (area: Cook's distance)", "Studentized residual")
    ax.axhline(0, **GUIDE)
    ax.axvline(2 * fit.rank / fit.n, **CUTOFF)
    for cutoff in (-2, 2):
        ax.axhline(cutoff, **CUTOFF)
    shades = np.where(np.isin(np.arange(fit.n), named), colors.highlight, colors.data)
    ax.scatter(h, t, 10 + 400 * D / largest, shades, alpha=0.6, lw=0, rasterized=fit.n > 5000)
    name_points(ax, h, t, table.index, named)
    return ax


def autocorrelation(
    series: Fit | ArrayLike,
    *,
    lags: int | None = None,
    partial: bool = False,
    level: float = 0.95,
    ax: Axes | None = None,
) -> Axes:
    """The correlogram of a series or of a fit's residuals, with the band ±z/√n of white noise.

    >>> lm.plot.autocorrelation(lm.datasets.load("hartnagel")["tfr"], partial=True).get_ylabel()
    'Partial autocorrelation'
    """
    require_level(level)
    x = read_series(series)
    r = _diagnostics.autocorrelation(x, lags=lags)["pacf" if partial else "acf"]
    ax = axes(ax, "Lag", "Partial autocorrelation" if partial else "Autocorrelation")
    bound = stats.norm.ppf((1 + level) / 2) / np.sqrt(len(x))
    ax.axhspan(-bound, bound, **BAND)
    ax.axhline(0, **GUIDE)
    ax.vlines(r.index, 0, r, color=colors.fit, linewidth=1.5)
    ax.plot(r.index, r, "o", color=colors.fit)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    return ax


def _influence_table(fit: LinearFit, caller: str) -> pd.DataFrame:
    testable_residuals(fit, caller)
    return _diagnostics.influence(fit)


def _name_of(given: object) -> str:
    name = given if isinstance(given, str) else getattr(given, "name", None)
    return "Value" if name is None else str(name)


def _draw_qq(values: pd.Series, name: str, level: float, labels: int, ax: Axes | None) -> Axes:
    values = values.dropna().sort_values()
    y, n = values.to_numpy(), len(values)
    rank, offset = np.arange(1, n + 1), 3 / 8 if n <= 10 else 1 / 2  # R's plotting positions
    x: Floats = stats.norm.ppf((rank - offset) / (n + 1 - 2 * offset))
    low, high = np.quantile(y, [0.25, 0.75])
    centre, slope = (low + high) / 2, (high - low) / (2 * stats.norm.ppf(0.75))
    named = extremes(y - centre, labels)
    ax = axes(ax, "Normal quantile", name)
    some = np.unique(np.searchsorted(x, np.linspace(x[0], x[-1], 200)))
    bounds = stats.beta.interval(level, rank[some], n + 1 - rank[some])
    ax.fill_between(x[some], *(centre + slope * stats.norm.ppf(bounds)), **BAND)
    ax.plot(x[[0, -1]], centre + slope * x[[0, -1]], color=colors.truth, linewidth=1.5)
    points(ax, x, y)
    name_points(ax, x, y, values.index, named)
    return ax


def _draw_scale_location(fit: LinearFit, table: pd.DataFrame, labels: int, ax: Axes) -> Axes:
    x, y = fitted_with_ties(fit), np.sqrt(np.abs(table["standardized"].to_numpy()))
    axes(ax, "Fitted value", "√|standardized residual|")
    trend(ax, x, y)
    points(ax, x, y)
    name_points(ax, x, y, table.index, extremes(y, labels))
    return ax


def _draw_leverage(fit: LinearFit, table: pd.DataFrame, labels: int, ax: Axes) -> Axes:
    h, r, D = table[["leverage", "standardized", "cooks_d"]].to_numpy().T
    axes(ax, "Leverage", "Standardized residual")
    ax.axhline(0, **GUIDE)
    points(ax, h, r)
    right = max(1.1 * h[h < 1].max(), 1e-9)
    ax.set_xlim(0, right)
    name_points(ax, h, r, table.index, extremes(D, labels))
    bottom, top = ax.set_ylim(ax.get_ylim())
    grid = np.linspace(0, min(right, 1), 101)[1:]
    for distance, sign in ((0.5, 1), (0.5, -1), (1, 1), (1, -1)):
        contour = sign * np.sqrt(distance * fit.rank * (1 - grid) / grid)
        ax.plot(grid, contour, **CUTOFF)
        if bottom < contour[-1] < top:
            end = (grid[-1], contour[-1])
            ax.annotate(
                f"D = {distance}", end, (2, 0), textcoords="offset points", annotation_clip=False,
                va="center", fontsize="small", color=colors.data,
            )  # fmt: skip
    return ax
