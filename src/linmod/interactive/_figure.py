"""One definition of a figure, shown as widgets in a notebook and as frames on the website."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from itertools import product
from typing import Any

from linmod._errors import LinmodError
from linmod._legible import legible
from linmod.interactive._controls import Control
from linmod.interactive._frames import Painter

MAX_CONTROLS = 3
MAX_FRAMES = 64
# The book's build sets this variable in its kernels, and turns this output into HTML.
FRAMES_VARIABLE = "LINMOD_DRAW_FRAMES"
FRAMES_MIME = "application/vnd.linmod.frames+json"


class InteractiveFigure:
    """What `figure` returns. It shows itself when it is the last value of a cell."""

    def __init__(self, painter: Painter, instruction: str, alt: str) -> None:
        self._painter = painter
        self._instruction = instruction
        self._alt = alt
        self._first = painter.paint(painter.start)

    def __repr__(self) -> str:
        return legible(f"<Interactive figure: {self._alt}>")

    def _repr_mimebundle_(self, **_: object) -> tuple[dict[str, Any], dict[str, Any]]:
        moving = {FRAMES_MIME: self._frames()} if os.environ.get(FRAMES_VARIABLE) else self._live()
        still = {"image/png": self._first.png(), "text/plain": repr(self)}
        size = {"width": self._painter.width, "height": self._painter.height}
        return moving | still, {"image/png": size}

    def _live(self) -> dict[str, Any]:
        from linmod.interactive._widgets import live_figure

        box = live_figure(self._painter, self._first, self._instruction, self._alt)
        # Written out, because ipywidgets 7, which Colab has, gives no bundle.
        view = {"version_major": 2, "version_minor": 0, "model_id": box.model_id}
        return {"application/vnd.jupyter.widget-view+json": view}

    def _frames(self) -> dict[str, Any]:
        """Every state, the last control varying fastest."""
        controls = self._painter.controls.values()
        states = list(product(*(range(len(control.values)) for control in controls)))
        if len(states) > MAX_FRAMES:
            sizes = " × ".join(str(len(control.values)) for control in controls)
            raise LinmodError(
                f"These controls need {len(states)} frames ({sizes}), "
                f"and a figure on the website may have {MAX_FRAMES}. Give them fewer values."
            )
        return {
            "instruction": self._instruction,
            "alt": self._alt,
            "start": states.index(self._painter.start),
            "controls": [
                {"kind": c.kind, "label": c.label, "texts": list(c.texts), "start": c.start}
                for c in controls
            ],
            "frames": [
                {"webp": frame.webp(), "readout": frame.readout}
                for frame in map(self._painter.paint, states)
            ],
        }


def figure(
    draw: Callable[..., object],
    controls: Mapping[str, Control],
    *,
    instruction: str,
    alt: str,
    figsize: tuple[float, float] | None = None,
) -> InteractiveFigure:
    """A figure that the reader moves with one to three controls.

    `draw(fig, **values)` gets an empty matplotlib figure and one value for each name in
    `controls`. If it returns a string, that is shown under the picture. `instruction` says what
    to move and what to watch; `alt` describes the picture to those who cannot see it.

    >>> def draw(fig, slope):
    ...     fig.subplots().axline((0, 0), slope=slope)
    >>> lm.interactive.figure(
    ...     draw,
    ...     {"slope": lm.interactive.slider([0, 1, 2], label="Slope")},
    ...     instruction="Raise the slope and watch the line turn.",
    ...     alt="A line through the origin.",
    ... )
    <Interactive figure: A line through the origin.>
    """
    if not 1 <= len(controls) <= MAX_CONTROLS:
        raise LinmodError(f"A figure takes 1 to {MAX_CONTROLS} controls, not {len(controls)}.")
    for name, control in controls.items():
        if not isinstance(control, Control):
            raise LinmodError(f"Make the control {name!r} with slider() or choice().")
    if not (instruction.strip() and alt.strip()):
        raise LinmodError("A figure needs both an instruction and alt text.")
    return InteractiveFigure(Painter(draw, controls, figsize), instruction, alt)
