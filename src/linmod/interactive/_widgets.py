"""The live face of a figure: ipywidgets that redraw it in the kernel."""

from __future__ import annotations

from html import escape
from typing import Any

import ipywidgets as widgets

from linmod.interactive._controls import Control
from linmod.interactive._frames import Frame, Painter


def live_figure(painter: Painter, first: Frame, instruction: str, alt: str) -> Any:
    """A box of the instruction, the controls and the picture."""
    inputs = [_input(control) for control in painter.controls.values()]

    def html(frame: Frame) -> str:
        return (
            f'<img src="data:image/png;base64,{frame.png()}" alt="{escape(alt)}" '
            f'width="{painter.width}" style="max-width: 100%"><div>{escape(frame.readout)}</div>'
        )

    def redraw(_change: object) -> None:
        try:
            picture.value = html(painter.paint(tuple(each.index for each in inputs)))
        except Exception as error:
            # Jupyter hides errors in callbacks, and the old picture would pass for the new one.
            picture.value = f"<pre>{escape(f'{type(error).__name__}: {error}')}</pre>"

    picture = widgets.HTML(html(first))
    for each in inputs:
        each.observe(redraw, names="index")
    return widgets.VBox([widgets.HTML(f"<em>{escape(instruction)}</em>"), *inputs, picture])


def _input(control: Control) -> Any:
    shared = {
        "options": control.texts,
        "index": control.start,
        "description": control.label,
        "style": {"description_width": "initial"},
    }
    if control.kind == "choice":
        return widgets.ToggleButtons(**shared)
    return widgets.SelectionSlider(**shared, layout={"width": "36em", "max_width": "100%"})
