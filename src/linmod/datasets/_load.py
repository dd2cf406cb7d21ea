"""Read the bundled CSV files, restoring the types that CSV cannot record."""

from __future__ import annotations

import json
from functools import cache
from importlib.resources import files
from typing import Any

from linmod._errors import unknown_name
from linmod._lazy import pd

_DATA = files("linmod.datasets") / "data"


def names() -> list[str]:
    """The names that `load` and `describe` accept, in alphabetical order.

    >>> lm.datasets.names()[:3]
    ['anscombe', 'auto', 'ca_schools']
    """
    return sorted(_layouts())


def load(name: str) -> pd.DataFrame:
    """A fresh copy of a bundled dataset: changing it does not affect later calls.

    Columns are spelt as in R, with underscores for dots. Factors are categoricals with R's
    order of levels, and missing values are NaN. Occupations, states and players label their
    rows; other rows are numbered from 0, where R numbers from 1.

    `name` is one of `names()`.

    >>> lm.datasets.load("cars").head(2)
       speed  dist
    0    4.0   2.0
    1    4.0  10.0
    """
    layout = layout_of(name)
    types: dict[Any, Any] = {
        column: kind if isinstance(kind, str) else pd.CategoricalDtype(**kind)
        for column, kind in layout["types"].items()
    }
    with (_DATA / f"{name}.csv").open("rb") as file:
        # Read as text first: older pandas parsers can be off in a float's last bit.
        return pd.read_csv(file, index_col=layout["index"], dtype=str).astype(types)


def layout_of(name: str) -> dict[str, Any]:
    """A dataset's R item, index name and column types."""
    if name not in names():
        raise unknown_name("dataset", name, names())
    return _layouts()[name]


@cache
def _layouts() -> dict[str, dict[str, Any]]:
    return dict(json.loads((_DATA / "layout.json").read_bytes()))
