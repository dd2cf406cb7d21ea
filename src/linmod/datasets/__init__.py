"""Small real datasets, bundled so that nothing is downloaded."""

from linmod.datasets._load import load, names

__all__ = ["load", "names"]
