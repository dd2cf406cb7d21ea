"""Turn a notebook's figure into plain data."""

from __future__ import annotations

import base64
import io
from collections.abc import Callable
from typing import Any

import matplotlib
import matplotlib.pyplot as plt
import numpy as np
from matplotlib.figure import Figure

_LONGEST_SIDE = 1000  # pixels


def draw(value: Any) -> Any:
    """The PNG of `value` in base 64; None if it shows nothing; `...` for the placeholder."""
    figure, made = _figure_of(value), list[Figure]()
    try:
        if figure is None and callable(value):
            value = _call_noting_figures(value, made)
            figure = _figure_of(value) or next(filter(_shows_something, reversed(made)), None)
        if figure is not None and _shows_something(figure):
            return _png(figure)
        return ... if value is ... else None
    finally:
        for one in made:
            plt.close(one)


def _call_noting_figures(function: Callable[[], Any], made: list[Figure]) -> Any:
    """pyplot forgets a figure once it is shown, so note each as it is made."""
    original = Figure.__init__

    def noting(figure: Figure, *args: Any, **kwargs: Any) -> None:
        original(figure, *args, **kwargs)
        made.append(figure)

    current = plt.gcf() if plt.get_fignums() else None
    Figure.__init__ = noting  # type: ignore[method-assign,assignment]
    try:
        if current:  # or the function would draw on the figure that its cell left open
            plt.figure()
        return function()
    finally:
        Figure.__init__ = original  # type: ignore[method-assign]
        if current and plt.fignum_exists(current.number):
            plt.figure(current)


def _figure_of(value: Any, depth: int = 3) -> Figure | None:
    """Plotting calls return axes, artists, seaborn's grids, and lists and tuples of these."""
    if isinstance(value, Figure):
        return value
    if isinstance(value, np.ndarray) and value.dtype == object:
        value = list(value.flat)
    if isinstance(value, dict):
        value = list(value.values())
    parts = value[:20] if isinstance(value, list | tuple) else [getattr(value, "figure", None)]
    found = (_figure_of(part, depth - 1) for part in parts if depth and part is not None)
    return next(filter(None, found), None)


def _shows_something(figure: Figure) -> bool:
    return any(axes.has_data() for axes in figure.axes) or bool(figure.images)


def _png(figure: Figure) -> str:
    if (options := getattr(figure, "put_off_layout", None)) is not None:
        figure.set_layout_engine("tight", **options)
    file = io.BytesIO()
    dpi = min(100, _LONGEST_SIDE / max(figure.get_size_inches()))
    with matplotlib.rc_context({"savefig.transparent": False}):
        # Without the version of Matplotlib, the same picture has the same bytes.
        figure.savefig(
            file, format="png", dpi=dpi, bbox_inches="tight", metadata={"Software": None}
        )
    return base64.b64encode(file.getvalue()).decode()
