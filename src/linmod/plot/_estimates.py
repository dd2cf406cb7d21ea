"""Plots of the coefficients and their uncertainty."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from linmod._errors import LinmodError
from linmod._models.fit import Fit
from linmod._models.wald import Adjustment, WaldFit, critical_value
from linmod._solver import triangle
from linmod.plot._canvas import BAND, CUTOFF, GUIDE, as_text, axes, legend, new_axes
from linmod.plot._partial import coefficient_position
from linmod.plot._style import colors


def coefficients(
    fit: WaldFit | Mapping[str, WaldFit],
    terms: str | Sequence[str] | None = None,
    *,
    level: float = 0.95,
    adjust: Adjustment | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Each estimate with its interval from `conf_int`, which `level` and `adjust` are passed to.

    `terms` names the coefficients or terms to show, by default all but the intercept. A dict of
    fits draws them side by side. Lengths are comparable only if the predictors' units are.

    >>> fit = lm.ols("prestige ~ income + education", lm.datasets.load("duncan"))
    >>> ax = lm.plot.coefficients({"classical": fit, "HC3": fit.with_cov("HC3")})
    >>> [label.get_text() for label in ax.get_yticklabels()]
    ['income', 'education']
    """
    fits = dict(fit) if isinstance(fit, Mapping) and fit else {"": fit}
    checked = {name: _with_covariance(one, "plot.coefficients") for name, one in fits.items()}
    tables = {
        name: one.conf_int(level, adjust=adjust).assign(estimate=one.coef)
        for name, one in checked.items()
    }
    shown = _chosen(list(checked.values()), terms)
    if ax is None:
        ax = new_axes((6.4, max(2.2, 1.1 + len(shown) * (0.2 + 0.12 * len(fits)))))
    kind = "interval" if adjust is None else "simultaneous interval"
    ax = axes(ax, f"Estimate and {100 * level:g}% {kind}", "Coefficient")
    ax.axvline(0, **GUIDE)
    entries: dict[str, Artist] = {}
    for k, (name, table) in enumerate(tables.items()):
        rows, color = table.reindex(shown), colors.cycle[k % len(colors.cycle)]
        heights = np.arange(len(shown)) + 0.6 * ((k + 0.5) / len(tables) - 0.5)
        ax.hlines(heights, rows["lower"], rows["upper"], color=color, linewidth=2)
        (entries[name],) = ax.plot(rows["estimate"], heights, "o", color=color)
    ax.set_yticks(range(len(shown)), [as_text(_joined(label)) for label in shown])
    ax.set_ylim(len(shown) - 0.5, -0.5)
    if isinstance(fit, Mapping):
        legend(ax, entries, loc="center left", bbox_to_anchor=(1, 0.5))
    return ax


def ellipse(
    fit: WaldFit, terms: Sequence[str] | None = None, *, level: float = 0.95, ax: Axes | None = None
) -> Axes:
    """The joint confidence region of two coefficients: (b − β̂)ᵀV⁻¹(b − β̂) ≤ 2F.

    The dashed box is their two separate intervals. `terms` may be left out if the model has just
    two coefficients, or two besides the intercept.

    >>> fit = lm.ols("prestige ~ income + education", lm.datasets.load("duncan"))
    >>> lm.plot.ellipse(fit, ["education", "income"]).get_xlabel()
    'Coefficient of education'
    """
    fit = _with_covariance(fit, "plot.ellipse")
    names = list(fit._labels) if terms is None and len(fit._labels) == 2 else _chosen([fit], terms)
    if len(names) != 2:
        raise LinmodError(f"plot.ellipse needs terms= to name 2 coefficients; got {len(names)}.")
    at = [coefficient_position(fit, str(name)) for name in names]
    centre, root, box = fit._coef[at], fit._cov.root[at], fit.conf_int(level).iloc[at].to_numpy()
    if root.shape[1] < 2 or not (fit._se[at] > 0).all():
        raise LinmodError("There is no ellipse: the covariance is undefined or singular.")
    # With RᵀR = V, the ellipse is the image of a circle under Rᵀ.
    angle = np.linspace(0, 2 * np.pi, 361)
    circle = critical_value(level, fit._cov.df, "scheffe", 2) * np.c_[np.cos(angle), np.sin(angle)]
    x, y = (centre + circle @ triangle(root.T)).T
    ax = axes(ax, *(f"Coefficient of {_joined(name)}" for name in names))
    ax.plot(x, y, color=colors.fit, linewidth=1.5)
    (region,) = ax.fill(x, y, **BAND)
    (frame,) = ax.plot(box[0, [0, 1, 1, 0, 0]], box[1, [0, 0, 1, 1, 0]], **CUTOFF)
    ax.plot(*centre, "o", color=colors.fit)
    percent = f"{100 * level:g}%"
    entries = {f"{percent} joint region": region, f"{percent} intervals": frame}
    ax.set_ylim(top=y.max() + 0.25 * np.ptp(y))  # room for the legend
    legend(ax, entries, loc="upper center", ncols=2)
    return ax


def _with_covariance(fit: object, caller: str) -> WaldFit:
    if not isinstance(fit, WaldFit):
        got = f"a fit by {fit._method}" if isinstance(fit, Fit) else type(fit).__name__
        raise LinmodError(f"{caller} needs a fit that has standard errors; got {got}.")
    return fit


def _chosen(fits: Sequence[WaldFit], terms: str | Sequence[str] | None) -> list[object]:
    """The labels of the coefficients to show, each once."""
    every = list(dict.fromkeys(label for fit in fits for label in fit._labels))
    if terms is None:
        constants = {
            d.names[j] for d in (f._design for f in fits) if (j := d.intercept) is not None
        }
        return [label for label in every if label not in constants] or every
    shown = []
    for term in [terms] if isinstance(terms, str) else terms:
        parts = [f._design.names[j] for f in fits for j in f._design.terms.get(term, ())]
        if found := [label for label in [term, *parts] if label in every]:
            shown += found
        else:
            shown.append(fits[0]._labels[coefficient_position(fits[0], term)])
    if not shown:
        raise LinmodError("terms= is empty.")
    return list(dict.fromkeys(shown))


def _joined(label: object) -> str:
    return ", ".join(map(str, label)) if isinstance(label, tuple) else str(label)
