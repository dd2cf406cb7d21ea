"""The dragged figure of ridge and the lasso as least squares within a budget."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import ArrayLike, NDArray

from linmod._errors import LinmodError
from linmod.interactive._scene import Scene, finite
from linmod.plot._style import colors


def penalty_contours(center: ArrayLike, gram: ArrayLike) -> Scene:
    """The contours of RSS, touching the disc of ridge and the diamond of the lasso.

    `center` is the least-squares estimate of two coefficients and `gram` is XᵀX/n. The reader
    drags the estimate and changes the budget, which starts at 0.45 of the estimate's length.

    >>> lm.interactive.penalty_contours([0.6, 1.8], [[1, 0.5], [0.5, 1]])
    <Interactive figure: Elliptical contours of RSS ...>
    """
    estimate, matrix = finite(center, "center", (2,)), finite(gram, "gram", (2, 2))
    (a, b), (c, d) = matrix
    if min(a, d) <= 0 or abs(b - c) > 1e-8 * np.sqrt(a * d) or b * c >= (1 - 1e-8) * a * d:
        raise LinmodError("gram must be symmetric and positive definite, as XᵀX/n is at full rank.")
    size = float(np.linalg.norm(estimate)) or 1.0
    budget, middle, limit = float(f"{0.45 * size:.2g}"), 0.4 * estimate, 1.15 * size

    def still(fig: Figure) -> None:
        panels = fig.subplots(1, 2, sharey=True)
        for ax, name, order in zip(panels, ("Ridge", "Lasso"), (2, 1), strict=True):
            outline = budget * _unit_ball(order)
            excess = _excess(outline - estimate, matrix)
            steps = np.stack(np.meshgrid(*2 * [np.linspace(-2, 2, 201) * limit]), axis=-1)
            grid = (*np.moveaxis(estimate + steps, -1, 0), _excess(steps, matrix))
            levels = excess.min() * np.array([1 / 3, 2 / 3, 4 / 3, 5 / 3]) ** 2
            ax.contour(*grid, levels=levels, colors=colors.muted, linewidths=0.7)
            ax.contour(*grid, levels=[excess.min()], colors=colors.residual, linewidths=1.8)
            ax.fill(*outline.T, facecolor=(colors.band, 0.35), edgecolor=colors.fit)
            ax.axhline(0, color=colors.data, linewidth=0.6)
            ax.axvline(0, color=colors.data, linewidth=0.6)
            ax.plot(*estimate, "o", color=colors.residual)
            ax.plot(*outline[excess.argmin()], "o", color=colors.fit, markersize=7)
            xlim, ylim = middle[:, None] + [-limit, limit]
            ax.set(xlim=xlim, ylim=ylim, aspect=1, title=name)
            ax.set(xlabel=r"$\beta_1$", ylabel=r"$\beta_2$")
            ax.label_outer()

    data = {"center": estimate, "gram": matrix, "budget": budget, "middle": middle, "limit": limit}
    words = {
        "instruction": "Drag the least-squares estimate, and change the budget. From anywhere in "
        "an amber wedge, the contours meet the diamond at a corner.",
        "alt": "Elliptical contours of RSS around the least-squares estimate. In one panel they "
        "touch the disc of ridge, and in the other the diamond of the lasso.",
    }
    return Scene("penalty-contours", data | words, still, (7, 4))


def _unit_ball(order: int) -> NDArray[Any]:
    angles = np.linspace(0, 2 * np.pi, 1441)
    circle = np.c_[np.cos(angles), np.sin(angles)]
    return np.asarray(circle / np.linalg.norm(circle, ord=order, axis=1, keepdims=True))


def _excess(steps: NDArray[Any], gram: NDArray[Any]) -> NDArray[Any]:
    return np.asarray(np.sum(steps @ gram * steps, axis=-1))
