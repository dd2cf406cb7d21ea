"""The dragged figure of least squares as a projection, with three observations."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import ArrayLike, NDArray

from linmod._errors import LinmodError
from linmod.interactive._scene import Scene, finite
from linmod.plot._style import colors

_TILT = 24


def projection(X: ArrayLike, y: ArrayLike) -> Scene:
    """`y` and its projection on the plane of the two columns of the 3 × 2 matrix `X`.

    The reader turns the scene and moves `y`.

    >>> lm.interactive.projection([[1, 0], [1, 1], [1, 2]], [1, 3, 2])
    <Interactive figure: The vector y above the plane ...>
    """
    design, response = finite(X, "X", (3, 2)), finite(y, "y", (3,))
    basis, triangle = np.linalg.qr(design, mode="complete")
    if (np.abs(np.diag(triangle)) <= 1e-8 * np.linalg.norm(design, axis=0)).any():
        raise LinmodError("The columns of X lie on one line, so they do not span a plane.")
    # In this basis the plane is the floor, the first column points along it, and y is above it.
    basis *= np.where(np.r_[np.diag(triangle), basis[:, 2] @ response] < 0, -1, 1)
    columns, tip = np.tril(design.T @ basis), response @ basis
    fitted = tip * [1, 1, 0]
    corners = np.vstack([np.zeros(3), columns, tip, fitted])
    middle = (corners.min(axis=0) + corners.max(axis=0)) / 2
    radius = 1.15 * np.linalg.norm(corners - middle, axis=1).max()
    # Seen with the fitted vector pointing right and a little towards the reader.
    turn = 3 * round((-np.degrees(np.arctan2(tip[1], tip[0])) - 18) / 3)
    turn = (turn + 180) % 360 - 180

    def still(fig: Figure) -> None:
        _draw(fig, columns, tip, middle, radius, turn)

    data = {"basis": basis, "columns": columns, "y": tip, "middle": middle, "radius": radius}
    words = {
        "instruction": "Drag the tip of y and watch the right angle. Drag elsewhere to turn.",
        "alt": "The vector y above the plane that x₁ and x₂ span. Its projection ŷ lies in the "
        "plane, and the residual e joins the two at a right angle to it.",
    }
    return Scene("projection", data | {"turn": turn, "tilt": _TILT} | words, still, (6.4, 3.8))


def _draw(
    fig: Figure,
    columns: NDArray[Any],
    y: NDArray[Any],
    middle: NDArray[Any],
    radius: float,
    turn: float,
) -> None:
    a, b = np.radians([turn, _TILT])
    right = [np.cos(a), -np.sin(a), 0]
    up = [np.sin(a) * np.sin(b), np.cos(a) * np.sin(b), np.cos(b)]
    screen = np.array([right, up]).T
    fitted = y * [1, 1, 0]
    angles = np.linspace(0, 2 * np.pi, 121)
    rim = middle * [1, 1, 0] + 1.2 * radius * np.c_[np.cos(angles), np.sin(angles), 0 * angles]
    side = min(radius / 13, y[2] / 2)
    back, rise = -side * fitted / (np.linalg.norm(fitted) or 1), np.array([0, 0, side])

    ax = fig.subplots()
    ax.fill(*(rim @ screen).T, color=colors.band, alpha=0.2)
    ax.plot(*((fitted + np.array([back, back + rise, rise])) @ screen).T, color=colors.ink, lw=1)
    ax.plot(*(np.array([fitted, y]) @ screen).T, color=colors.residual, linewidth=2.5)
    words: dict[str, Any] = {"ha": "center", "va": "center", "fontsize": 14}
    across, above = (fitted + y) / 2 @ screen
    ax.text(across + radius / 14, above, "$e$", color=colors.residual, **words)
    for vector, name, color in [
        (columns[0], "$x_1$", colors.data),
        (columns[1], "$x_2$", colors.data),
        (fitted, r"$\hat y$", colors.fit),
        (y, "$y$", colors.ink),
    ]:
        tip = vector @ screen
        arrow = {"arrowstyle": "-|>", "color": color, "linewidth": 2, "shrinkA": 0, "shrinkB": 0}
        ax.annotate("", tip, (0, 0), arrowprops=arrow)
        across, above = tip + radius / 12 * tip / (np.linalg.norm(tip) or 1)
        ax.text(across, above, name, color=color, **words)
    ax.margins(0.03, 0.1)
    ax.set_aspect("equal")
    ax.set_axis_off()
