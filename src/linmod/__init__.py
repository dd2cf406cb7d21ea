"""Linear regression, written to be read.

>>> fit = lm.ols("prestige ~ education + log(income)", lm.datasets.load("prestige"))
>>> round(fit.r2, 3)
0.831
"""

import lazy_loader as _lazy_loader

from linmod._guesses import explain_guesses_in as _explain_guesses_in
from linmod._old_pickles import find_moved_modules as _find_moved_modules

__version__ = "0.1.0"

# The public names are listed in __init__.pyi, which editors and type checkers read too.
_load, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)
_explain_guesses_in(__name__, _load)

_find_moved_modules()
