"""Figures that move: live widgets under a kernel, frames drawn ahead on the website."""

from linmod.interactive._controls import choice, slider
from linmod.interactive._figure import figure

__all__ = ["choice", "figure", "slider"]
