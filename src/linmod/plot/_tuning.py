"""Plots for choosing a power, a subset or a penalty."""

from typing import Literal

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from linmod import _diagnostics
from linmod._diagnostics.auxiliary import require_least_squares
from linmod._diagnostics.response_power import BoxCox
from linmod._errors import LinmodError, require_choice
from linmod._models.linear import LinearFit
from linmod._models.penalized.results import ShrunkenFit
from linmod.plot._canvas import BAND, CUTOFF, GUIDE, axes, extremes, legend, points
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


def box_cox(result: BoxCox | LinearFit, *, ax: Axes | None = None) -> Axes:
    """The profile log-likelihood of the Box-Cox power, with its maximum and interval.

    Pass the result of `lm.box_cox`, or the fit itself.

    >>> lm.plot.box_cox(lm.ols("Volume ~ Girth + Height", lm.datasets.load("trees"))).get_xlabel()
    'Power λ'
    """
    if not isinstance(result, BoxCox):
        require_least_squares(result, "plot.box_cox")
        result = _diagnostics.box_cox(result)
    profile = result.profile()
    lower, upper = np.clip(result.interval, profile.index[0], profile.index[-1])
    ax = axes(ax, "Power λ", "Log-likelihood")
    ax.plot(profile.index, profile, color=colors.fit)
    best = ax.axvline(result.power, **CUTOFF)
    span = ax.axvspan(lower, upper, **BAND)
    legend(ax, {f"λ = {result.power:.3g}": best, f"{100 * result.level:g}% interval": span})
    return ax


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


def path(table: pd.DataFrame, *, labels: int = 6, ax: Axes | None = None) -> Axes:
    """The coefficients against the penalty, from `lm.lasso_path` or `lm.ridge_path`.

    The `labels` coefficients that grow largest are coloured and named; ask for the path with
    `standardized=True` to make their sizes comparable. The intercept is left out. The penalty is
    on a logarithmic scale, so a penalty of 0 lies off the left edge.

    >>> table = lm.lasso_path("y ~ x1 + x2 + x3 + x4", lm.datasets.load("cement"))
    >>> lm.plot.path(table).get_xscale()
    'log'
    """
    if not isinstance(table, pd.DataFrame) or table.index.name != "penalty":
        raise LinmodError("plot.path needs the table that lm.lasso_path or lm.ridge_path returns.")
    table = table.drop(columns="Intercept", errors="ignore").sort_index()
    knots = table.index.to_numpy(dtype=float)
    if len(np.unique(knots)) < 2 or table.empty:
        raise LinmodError("A path needs a predictor and at least two different penalties.")
    # A lasso path is straight between its knots, which a logarithmic axis must show as curves.
    least = knots[0] or max(min(knots[knots > 0][0] / 3, knots[-1] / 100), knots[-1] * 1e-12)
    grid = np.union1d(np.geomspace(least, knots[-1], 300), knots[knots >= least])
    curves = np.array([np.interp(grid, knots, column) for column in table.to_numpy().T])
    named = extremes(np.abs(curves).max(axis=1), labels)
    ax = axes(ax, "Penalty λ", "Coefficient")
    ax.set_xscale("log")
    ax.axhline(0, **GUIDE)
    lines = ax.plot(grid, curves.T, color=colors.muted, linewidth=1)
    for k, j in enumerate(named):
        turn, shade = divmod(k, len(colors.cycle))
        dashes = ("-", "--", ":")[turn % 3]
        lines[j].set(color=colors.cycle[shade], linestyle=dashes, linewidth=2, zorder=3)
    if named:
        named.sort(key=lambda j: -curves[j, 0])
        entries = {str(table.columns[j]): lines[j] for j in named}
        legend(ax, entries, loc="center left", bbox_to_anchor=(1, 0.5))
    return ax


def cross_validation(fit: ShrunkenFit, *, ax: Axes | None = None) -> Axes:
    """The estimated prediction error ± one standard error, for a fit that tuned itself.

    That is `ridge`, `lasso` or `elastic_net` without a single `penalty`, or `pcr` without
    `components`. Lines mark the least error and the simplest fit within a standard error of it.

    >>> fit = lm.lasso("y ~ x1 + x2 + x3 + x4", lm.datasets.load("cement"), seed=1)
    >>> lm.plot.cross_validation(fit).get_xlabel()
    'Penalty λ'
    """
    curve = fit._curve if isinstance(fit, ShrunkenFit) else None
    if curve is None:
        raise LinmodError(
            "plot.cross_validation needs a fit that chose its own tuning: lm.ridge, lm.lasso or "
            "lm.elastic_net without penalty=, or lm.pcr without components=."
        )
    x, by_penalty = curve.candidates, fit._tuning[0] == "penalty"
    ylabel = "GCV" if curve.rule == "gcv" else "Mean squared prediction error"
    ax = axes(ax, "Penalty λ" if by_penalty else "Number of components", ylabel)
    if not by_penalty:
        ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    elif x.min() > 0:
        ax.set_xscale("log")
    ax.fill_between(x, curve.mspe - curve.se, curve.mspe + curve.se, **BAND)
    ax.plot(x, curve.mspe, "o-" if len(x) < 30 else "-", color=colors.fit)
    marks = {f"least error: {curve.minimum:.3g}": ax.axvline(curve.minimum, **CUTOFF)}
    if np.isfinite(simplest := curve.within_one_se):
        marks[f"one-SE rule: {simplest:.3g}"] = ax.axvline(simplest, color=colors.highlight, lw=1.5)
    legend(ax, marks)
    return ax
