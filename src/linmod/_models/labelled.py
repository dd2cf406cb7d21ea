"""Vectors and matrices whose entries have labels, put in the order that the model has."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from linmod._design import INTERCEPT
from linmod._errors import LinmodError, listing

_INTERCEPTS = {"const", "(Intercept)", "intercept"}


def by_label(given: Any, names: Sequence[object], role: str, *, absent: float | None = None) -> Any:
    """Order a dict, a Series or a DataFrame's columns as `names`; anything else stays as it is.

    A name that has no entry gets `absent`, or else is an error. Labels that contradict no name,
    such as 0, 1, 2, leave the entries matched by position.
    """
    table = pd.Series(given) if isinstance(given, Mapping) else given
    if not isinstance(table, pd.Series | pd.DataFrame):
        return given
    wanted, axis = pd.Index([_plain(name) for name in names]), table.axes[-1]
    if list(axis) == list(names):
        return table
    labels = pd.Index([_plain(label) for label in axis])
    if INTERCEPT in wanted:
        labels = labels.where(labels.isin(wanted) | ~labels.isin(_INTERCEPTS), INTERCEPT)
    known = labels.isin(wanted)
    if known.all() and labels.is_unique and wanted.is_unique:
        if absent is None and len(labels) < len(wanted):
            lacking = [name for name in names if _plain(name) not in labels]
            raise LinmodError(f"{role} has no entry for {listing(lacking)}.")
        at = labels.get_indexer(wanted)
        return np.where(at < 0, absent or 0, table.to_numpy()[..., at])
    numbers_in_disorder = axis.dtype.kind in "iu" and not axis.is_monotonic_increasing
    in_place = len(labels) == len(wanted) and (labels == wanted)[known].all()
    if in_place if known.any() else not (numbers_in_disorder or isinstance(given, Mapping)):
        return table
    raise LinmodError(
        f"The labels of {role} ({listing(axis, 8)}) do not match {listing(names, 8)}. Rename them, "
        "or pass `.to_numpy()` to match by position."
    )


def _plain(label: object) -> str:
    """Without spaces; a pair such as (outcome, term) is written as in a hypothesis."""
    text = ":".join(map(str, label)) if isinstance(label, tuple) else str(label)
    return "".join(text.split())
