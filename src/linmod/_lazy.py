"""pandas and SciPy for code that may never need them: each is imported when first used.

`lazy_loader.load` would put its stand-in in `sys.modules`, where any code that walks the modules
sets it off, and it imports SciPy itself to find a part of it.
"""

from __future__ import annotations

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

__all__ = ["has_pandas", "linalg", "optimize", "pd", "special", "stats"]


class _Module:
    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, attribute: str) -> Any:
        if attribute.startswith("_"):  # Only tools that inspect objects ask for these.
            raise AttributeError(attribute)
        value = getattr(import_module(self._name), attribute)
        setattr(self, attribute, value)
        return value


if TYPE_CHECKING:
    import pandas as pd
    from scipy import linalg, optimize, special, stats
else:
    pd = _Module("pandas")
    linalg = _Module("scipy.linalg")
    optimize = _Module("scipy.optimize")
    special = _Module("scipy.special")
    stats = _Module("scipy.stats")


def has_pandas() -> bool:
    """Whether pandas is imported. Until it is, no value can be one of its objects."""
    return sys.modules.get("pandas") is not None
