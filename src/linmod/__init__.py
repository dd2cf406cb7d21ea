"""Linear regression, written to be read."""

from linmod._errors import LinmodError, LinmodWarning

__all__ = ["LinmodError", "LinmodWarning"]
