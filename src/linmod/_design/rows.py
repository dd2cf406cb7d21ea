"""The one rule for which rows a fit uses."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from linmod._design.columns import as_numbers, name_rows, require_finite
from linmod._errors import LinmodError, listing
from linmod._types import Floats, Integers


def select_rows(
    tables: Sequence[pd.DataFrame], weights: pd.Series | None
) -> tuple[Integers, Floats | None, int]:
    """The positions of the complete rows with positive weight, their weights, and the number of
    incomplete rows."""
    if len(tables[0]) == 0:
        raise LinmodError("The data have no rows.")
    gaps = [table.isna() for table in [*tables, *([] if weights is None else [weights.to_frame()])]]
    missing = np.logical_or.reduce([gap.to_numpy(dtype=bool).any(axis=1) for gap in gaps])
    if missing.all():
        counts = {name: int(count) for gap in gaps for name, count in gap.sum().items() if count}
        at_fault = sorted(counts, key=counts.__getitem__, reverse=True)
        raise LinmodError(
            f"No rows are left: each has a missing value. They are missing in {listing(at_fault)}."
        )
    rows, n_missing = np.flatnonzero(~missing), int(missing.sum())
    if weights is None:
        return rows, None, n_missing
    w = checked_weights(weights.iloc[rows])
    if not w.any():
        raise LinmodError("No rows are left: every weight is zero.")
    return rows[w > 0], w[w > 0], n_missing


def combination_numbers(table: pd.DataFrame) -> Integers:
    """Number the distinct rows of a table, in order of appearance."""
    if table.shape[1] == 0:
        return np.zeros(len(table), dtype=np.intp)
    grouped = table.reset_index(drop=True).groupby(list(table.columns), observed=True, sort=False)
    return np.asarray(grouped.ngroup(), dtype=np.intp)


def checked_weights(weights: pd.Series) -> Floats:
    """The weights as numbers, refusing any that is infinite or negative."""
    w = as_numbers(weights)
    require_finite(w[:, None], [str(weights.name)], weights.index)
    if (w < 0).any():
        raise LinmodError(
            f"Weights cannot be negative, but {weights.name!r} is in "
            f"{name_rows(weights.index[w < 0])}."
        )
    return w
