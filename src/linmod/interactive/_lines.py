"""Dragged figures of a straight line through a scatter of points."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PatchCollection
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike, NDArray

from linmod._errors import LinmodError
from linmod.interactive._scene import Scene, finite
from linmod.plot._style import colors

MAX_POINTS = 2000


def steer_line(x: ArrayLike, y: ArrayLike, *, xlabel: str = "x", ylabel: str = "y") -> Scene:
    """A line that the reader steers by two handles, with a square on every residual.

    >>> lm.interactive.steer_line([1, 2, 3, 4], [2, 1, 4, 3])
    <Interactive figure: 4 points, y against x, ...>
    """
    xs, ys = _points(x, y, least=2)
    best = Polynomial.fit(xs, ys, 1)
    posts = xs.min() + np.ptp(xs) * np.array([0.1, 0.9])
    # The line starts leaning the wrong way, with room to improve at both ends.
    lean = 1 if best(posts[1]) >= best(posts[0]) else -1
    start = best(posts) + lean * (np.ptp(ys) or 1) * np.array([0.24, -0.18])
    axes = {
        "xlim": _widened(xs, 0.09, 0.09),
        "ylim": _widened(np.r_[ys, start, best(posts)], 0.08, 0.08),
        "xlabel": str(xlabel),
        "ylabel": str(ylabel),
    }

    def still(fig: Figure) -> None:
        lines = {"A guess": Polynomial.fit(posts, start, 1), "Least squares": best}
        for ax, (name, line) in zip(fig.subplots(1, 2, sharey=True), lines.items(), strict=True):
            rss = float(f"{np.sum((ys - line(xs)) ** 2):.5g}")
            ax.set(**axes, title=f"{name}: RSS {rss:,.10g}", box_aspect=1)
            _draw_squares(ax, xs, ys, line)
            ax.label_outer()

    words = {
        "instruction": "Drag the two handles until the squares are as small as you can make them.",
        "alt": f"{len(xs)} points, {ylabel} against {xlabel}, and a line. Each point's vertical "
        "distance from the line is the side of a square.",
    }
    data = {"x": xs, "y": ys, "posts": posts, "start": start}
    return Scene("steer-line", data | axes | words, still, (7, 4))


def drag_point(x: ArrayLike, y: ArrayLike, *, xlabel: str = "x", ylabel: str = "y") -> Scene:
    """Points that the reader drags, with the line, the leverage and Cook's distance of each.

    It starts at the point whose removal moves the fitted values most.

    >>> lm.interactive.drag_point([1, 2, 3, 4], [2, 1, 4, 3])
    <Interactive figure: 4 points, y against x, ...>
    """
    xs, ys = _points(x, y, least=4)
    line = Polynomial.fit(xs, ys, 1)
    leverage = 1 / len(xs) + (xs - xs.mean()) ** 2 / (len(xs) * xs.var())
    pull = (ys - line(xs)) ** 2 * leverage / np.maximum(1 - leverage, 1e-6) ** 2
    chosen = int(pull.argmax())
    axes = {
        "xlim": _widened(xs, 0.2, 0.8),
        "ylim": _widened(ys, 0.45, 0.6),
        "xlabel": str(xlabel),
        "ylabel": str(ylabel),
    }

    def still(fig: Figure) -> None:
        ax = fig.subplots()
        ends, moved_x, moved_y = np.array(axes["xlim"]), xs.copy(), ys.copy()
        moved_x[chosen] = xs.max() + 0.6 * np.ptp(xs)
        rising = line(ends[1]) > line(ends[0])
        moved = moved_x[chosen], (ys.min() if rising else ys.max())
        moved_y[chosen] = moved[1]
        after = Polynomial.fit(moved_x, moved_y, 1)
        ax.plot(ends, line(ends), "--", color=colors.rival, label="before the move")
        ax.plot(ends, after(ends), color=colors.fit, label="after the move")
        ax.scatter(xs, ys, s=22, color=colors.data, zorder=3)
        ax.scatter(*moved, s=80, color=colors.highlight, zorder=4)
        arrow = {"arrowstyle": "->", "color": colors.highlight, "shrinkB": 7, "linewidth": 1.5}
        ax.annotate("", moved, (xs[chosen], ys[chosen]), arrowprops=arrow)
        ax.set(**axes)
        ax.legend(loc="upper left")

    words = {
        "instruction": "Drag any point: first up and down near the mean, then far out to one side.",
        "alt": f"{len(xs)} points, {ylabel} against {xlabel}, and their least-squares line, "
        "which turns towards a point that is moved far from the rest.",
    }
    data = {"x": xs, "y": ys, "chosen": chosen}
    return Scene("drag-point", data | axes | words, still, (6.4, 3.8))


def _points(x: ArrayLike, y: ArrayLike, *, least: int) -> tuple[NDArray[Any], NDArray[Any]]:
    xs, ys = finite(x, "x"), finite(y, "y")
    if len(xs) != len(ys):
        raise LinmodError(f"x has {len(xs)} values and y has {len(ys)}.")
    if not least <= len(xs) <= MAX_POINTS:
        raise LinmodError(f"This figure takes {least} to {MAX_POINTS} points, not {len(xs)}.")
    if np.ptp(xs) == 0:
        raise LinmodError("Every x is the same, so no line can be fitted.")
    return xs, ys


def _widened(values: NDArray[Any], below: float, above: float) -> tuple[float, float]:
    span = np.ptp(values) or 1
    return values.min() - below * span, values.max() + above * span


def _draw_squares(ax: Axes, x: NDArray[Any], y: NDArray[Any], line: Polynomial) -> None:
    """On square axes, whose limits are already set."""
    ends = np.array(ax.get_xlim())
    stretch = np.ptp(ends) / np.ptp(ax.get_ylim())
    away = -1 if line(ends[1]) >= line(ends[0]) else 1
    squares = [
        Rectangle((at, fitted), away * stretch * e, e)
        for at, fitted, e in zip(x, line(x), y - line(x), strict=True)
    ]
    alpha = float(np.clip(5 / len(x), 0.012, 0.14))
    ax.add_collection(PatchCollection(squares, color=colors.residual, alpha=alpha, linewidth=0.5))
    ax.plot(ends, line(ends), color=colors.fit)
    ax.scatter(x, y, s=12 if len(x) <= 200 else 3, color=colors.data, zorder=3)
