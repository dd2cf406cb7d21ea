"""Small real datasets, bundled so that nothing is downloaded.

The data come from R packages and keep those packages' licences: see `describe`.
"""

from linmod._guesses import explain_guesses_in as _explain_guesses_in
from linmod.datasets._describe import describe
from linmod.datasets._load import load, names

__all__ = ["describe", "load", "names"]

_explain_guesses_in(__name__)
