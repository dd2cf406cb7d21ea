"""Figures that move, in a notebook and on the website.

`figure` puts controls on any matplotlib drawing. The other four are dragged directly.
"""

from linmod._guesses import explain_guesses_in as _explain_guesses_in
from linmod.interactive._contours import penalty_contours
from linmod.interactive._controls import choice, slider
from linmod.interactive._figure import figure
from linmod.interactive._lines import drag_point, steer_line
from linmod.interactive._projection import projection

__all__ = [
    "choice",
    "drag_point",
    "figure",
    "penalty_contours",
    "projection",
    "slider",
    "steer_line",
]

_explain_guesses_in(__name__)
