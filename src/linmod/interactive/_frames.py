"""Drawing one state of a figure to pixels, quickly."""

from __future__ import annotations

from base64 import b64encode
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from io import BytesIO
from typing import Any

import matplotlib as mpl
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox
from PIL import Image

from linmod._display.numbers import with_minus_signs
from linmod._errors import LinmodError
from linmod.interactive._controls import Control
from linmod.interactive._snapshot import with_present_globals
from linmod.plot._style import STYLE

_DPI = 150
State = tuple[int, ...]


@dataclass(frozen=True)
class Frame:
    """The picture for one state, and the sentence that the drawing function returned for it."""

    image: Image.Image
    readout: str

    def png(self) -> str:
        return self._base64("png", compress_level=3)

    def webp(self) -> str:
        return self._base64("webp", quality=82, method=2)

    def _base64(self, kind: str, **options: int) -> str:
        buffer = BytesIO()
        self.image.save(buffer, kind, **options)
        return b64encode(buffer.getvalue()).decode("ascii")


class Painter:
    """Calls the drawing function on a new figure for each state: one position a control."""

    def __init__(
        self,
        draw: Callable[..., object],
        controls: Mapping[str, Control],
        figsize: tuple[float, float] | None,
    ) -> None:
        self.controls = dict(controls)
        self.start: State = tuple(control.start for control in controls.values())
        self._draw = with_present_globals(draw)
        self._figsize = figsize or STYLE["figure.figsize"]
        self._layouts: dict[Hashable, list[Bbox]] = {}
        self.width, self.height = (round(100 * inches) for inches in self._figsize)

    def paint(self, state: State) -> Frame:
        chosen = zip(self.controls.items(), state, strict=True)
        arguments = {name: control.values[position] for (name, control), position in chosen}
        with mpl.rc_context(STYLE):
            figure = Figure(figsize=self._figsize, dpi=_DPI)
            canvas: Any = FigureCanvasAgg(figure)
            readout = self._draw(figure, **arguments)
            if not figure.axes:
                raise LinmodError(
                    "The function drew nothing on the figure that it was given. "
                    "Make its axes with fig.subplots(), not plt.subplots()."
                )
            self._render(figure)
        image = Image.frombuffer("RGBA", canvas.get_width_height(), canvas.buffer_rgba())
        sentence = with_minus_signs(readout) if isinstance(readout, str) else ""
        return Frame(image.convert("RGB"), sentence)

    def _render(self, figure: Figure) -> None:
        """Lay out once for all frames with the same axes: it is faster, and they hold still."""
        key = _margins_depend_on(figure)
        if key in self._layouts:
            figure.set_layout_engine("none")
            for axes, position in zip(figure.axes, self._layouts[key], strict=True):
                axes.set_position(position)
        figure.canvas.draw()
        # The layout also moves subfigures and a suptitle, which these positions do not record.
        if not (figure.subfigs or figure.texts):
            self._layouts.setdefault(key, [a.get_position(original=True) for a in figure.axes])


def _margins_depend_on(figure: Figure) -> Hashable:
    return len(figure.texts), *(
        (
            axes.get_xlim(),
            axes.get_ylim(),
            axes.get_xlabel(),
            axes.get_ylabel(),
            len(axes.get_title("left").splitlines()),
            len(axes.get_title("center").splitlines()),
        )
        for axes in figure.axes
    )
