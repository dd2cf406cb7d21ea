"""Plots, and the style and colours that they share."""

from linmod.plot._style import colors, use_style

__all__ = ["colors", "use_style"]
