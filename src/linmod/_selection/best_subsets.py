"""Best subsets regression."""

from __future__ import annotations

import numpy as np
import pandas as pd

from linmod._design import Design, build_design
from linmod._errors import LinmodError, listing, warn
from linmod._options import require_count
from linmod._selection.branch_and_bound import Leaders, members, search
from linmod._selection.criteria import Criteria
from linmod._selection.reduced import Reduced, reduce_design
from linmod._types import Column, Data, Model

MOST_COLUMNS = 50
_MOST_BEST = 1000
_MOST_ALIASING_CASES = 500


def best_subsets(
    model: Model,
    data: Data,
    *,
    best: int = 1,
    max_size: int | None = None,
    weights: Column | None = None,
    intercept: bool = True,
) -> pd.DataFrame:
    """The `best` subsets of each size, by least RSS, found exactly by branch and bound.

    The table is indexed by size from 0, not counting the intercept, which every subset has. Its
    columns are `rss`, `r2`, `r2_adj`, `cp`, `aic`, `bic` and `terms`. Cp takes s² from the model
    with every column. AIC and BIC are those of `ols`; the BIC of R's leaps differs by a constant.

    As in leaps, each column of X is a candidate by itself: the dummies of a categorical come and
    go separately, and marginality is ignored. `stepwise` keeps them together. Every subset uses
    the rows that are complete for the full model. The limit is 50 columns, and there must be at
    least as many rows as coefficients.

    >>> table = lm.best_subsets("y ~ x1 + x2 + x3 + x4", lm.datasets.load("cement"))
    >>> table.loc[table["cp"].idxmin(), "terms"]
    ('x1', 'x2')
    """
    require_count("best", best, most=_MOST_BEST)
    if max_size is not None:
        require_count("max_size", max_size, least=0)
    design = build_design(model, data, weights=weights, intercept=intercept)
    columns = [j for j in range(len(design.names)) if j != design.intercept]
    _require_searchable(design, len(columns))
    reduced = reduce_design(design)
    bases = _independent_sets(reduced, columns, design)
    largest = len(bases[0]) if max_size is None else min(max_size, len(bases[0]))
    leaders = Leaders(reduced, best, largest)
    for basis in bases:
        search(reduced, basis, leaders)
    subsets = [members(mask) for held in leaders.by_size for mask in sorted(held)]
    return _table(design, reduced, subsets, bases[0])


def _require_searchable(design: Design, count: int) -> None:
    advice = "Use lm.stepwise or lm.lasso, or leave some predictors out."
    if count > MOST_COLUMNS:
        raise LinmodError(
            f"An exact search of {count} columns could take days; the limit is {MOST_COLUMNS}. "
            + advice
        )
    if len(design.names) > design.n:
        raise LinmodError(
            f"The full model has {len(design.names)} coefficients, and the limit for best subsets "
            f"is the number of rows, {design.n}. {advice}"
        )


def _independent_sets(reduced: Reduced, columns: list[int], design: Design) -> list[list[int]]:
    """Every largest set of columns with no aliasing, beginning with the one that `ols` keeps.

    A column that is aliased in the full model, such as a total, may be the best one in a subset.
    """
    start = len(reduced.base)
    found = [reduced.fit(columns).columns[start:]]
    aliased = [design.names[j] for j in columns if j not in found[0]]
    for basis in found:  # the list grows, by exchanging one column at a time
        for new in sorted(set(columns) - set(basis)):
            for old in basis:
                other = sorted({*basis, new} - {old})
                if other not in found and reduced.fit(other).columns[start:] == other:
                    found.append(other)
        if len(found) > _MOST_ALIASING_CASES:
            raise LinmodError(
                f"Too many columns are aliased to search: the limit is {_MOST_ALIASING_CASES} ways "
                f"of removing the aliasing. Leave out {listing(aliased, 20)}."
            )
    if aliased:
        warn(
            f"Aliased in the full model: {listing(aliased, 20)}. Only subsets without aliasing are "
            f"searched, so the largest has {len(found[0])} columns."
        )
    return found


def _table(
    design: Design, reduced: Reduced, subsets: list[list[int]], everything: list[int]
) -> pd.DataFrame:
    def rss_of(columns: list[int]) -> float:
        rss = reduced.fit(columns).rss
        return rss if rss > reduced.negligible else 0.0

    def ratio(top: float, bottom: float) -> float:
        return top / bottom if bottom > 0 else np.nan

    n, base, criteria = design.n, len(reduced.base), Criteria.of(design)
    tss, variance = rss_of([]), ratio(rss_of(everything), n - base - len(everything))
    if not variance > 0:
        warn("The full model fits exactly, so it gives no estimate of σ² and Cp is NaN.")
    rows = []
    for columns in subsets:
        rss, p = rss_of(columns), base + len(columns)
        rows.append(
            {
                "size": len(columns),
                "rss": rss,
                "r2": 1 - ratio(rss, tss),
                "r2_adj": 1 - ratio(rss, tss) * ratio(n - base, n - p),
                "cp": ratio(rss, variance) + 2 * p - n,
                "aic": criteria.aic(rss, p),
                "bic": criteria.bic(rss, p),
                "terms": tuple(design.names[j] for j in columns),
            }
        )
    table = pd.DataFrame(rows).sort_values(["size", "rss"]).set_index("size")
    table.attrs.update(n=n, n_missing=design.n_missing)
    return table
