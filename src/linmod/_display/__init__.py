"""The one way to print a result: as text in a terminal, as HTML in a notebook."""

from linmod._display.numbers import format_number, format_p
from linmod._display.report import Report, Reportable

__all__ = ["Report", "Reportable", "format_number", "format_p"]
