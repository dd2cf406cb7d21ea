"""The functions of a formula that make categories: `C`, `factor`, `relevel`, `cut`."""

from __future__ import annotations

from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from formulaic import transforms
from formulaic.transforms import stateful_transform

from linmod._design import columns
from linmod._errors import LinmodError, listing, unknown_name


def _labels(data: Any) -> pd.Series:
    """Whole numbers are labelled 1935 and not 1935.0, and dates by their text."""
    column = pd.Series(getattr(data, "__wrapped__", data)).reset_index(drop=True)
    if column.dtype.kind == "f" and ((column % 1 == 0) & (column.abs() < 2**53)).all():
        return column.astype(np.int64)
    return column.map(str, na_action="ignore") if columns.kind_of(column) == "time" else column


def C(data: Any, *args: Any, **kwargs: Any) -> Any:
    """Treat as categories, with the coding given: `C(g, Sum)`."""
    if args and isinstance(args[0], str | int | float):
        raise LinmodError(
            f"C takes a coding, such as Sum, and not {args[0]!r}. For a reference level, write "
            f"C(g, Treatment({args[0]!r}))."
        )
    return transforms.C(_labels(data), *args, **kwargs)


def _position(level: Any, levels: pd.Index) -> int:
    """R writes the level 2 as "2", and True as "TRUE"."""
    text = {"TRUE": "1", "FALSE": "0"}.get(str(level).upper(), str(level))
    for k, known in enumerate(levels):
        as_text = f"{known:.15g}" if isinstance(known, float | int | np.number) else str(known)
        if known == level or as_text in (str(level), text):
            return k
    return -1


def _with_levels(column: pd.Series, levels: pd.Index, why: str) -> pd.Series:
    codes = levels.get_indexer(pd.Index(column.astype(object)))
    if len(unseen := column[(codes < 0) & column.notna()].unique()):
        raise LinmodError(f"{why}: {listing(unseen.tolist())}.")
    return pd.Series(pd.Categorical.from_codes(codes, levels))


def factor(
    x: Any, levels: Any = None, labels: Any = None, ordered: bool = False, _state: Any = None
) -> pd.Series:
    """R's factor. Levels that do not occur are dropped, as `lm` does."""
    column = _labels(x)
    if "levels" not in _state:
        present = columns.as_categorical(column).cat.categories
        wanted = present if levels is None else np.atleast_1d(levels).tolist()
        if labels is not None and len(np.atleast_1d(labels)) != len(wanted):
            raise LinmodError(f"factor needs one label for each of its {len(wanted)} levels.")
        at = np.arange(len(present)) if levels is None else [_position(w, present) for w in wanted]
        found = np.asarray(at) >= 0
        _state["levels"] = present[np.asarray(at)[found]]
        _state["labels"] = None if labels is None else np.atleast_1d(labels)[found].tolist()
        _with_levels(column, _state["levels"], "The data have values that levels= leaves out")
    result = _with_levels(column, _state["levels"], "The data have a level that the fit never saw")
    if (names := _state["labels"]) is not None:  # two levels with one label are merged
        text = result.astype(object).map(dict(zip(_state["levels"], names, strict=True)))
        result = text.astype(pd.CategoricalDtype(list(dict.fromkeys(names))))
    return result.cat.as_ordered() if ordered else result


def ordered(x: Any, levels: Any = None, labels: Any = None, _state: Any = None) -> pd.Series:
    """A factor whose levels can be compared."""
    return factor(x, levels, labels, True, _state)


def relevel(x: Any, ref: Any, _state: Any = None) -> pd.Series:
    """Make `ref` the reference level. As in R, a number is a position, counted from 1."""
    column = factor(x, _state=_state)
    levels = column.cat.categories
    is_position = not isinstance(ref, str | bool) and not columns.holds_numbers(pd.Series(x))
    first = int(ref) - 1 if is_position else _position(ref, levels)
    if not 0 <= first < len(levels):
        raise unknown_name("level", str(ref), levels)
    if is_position and _position(ref, levels) not in (-1, first):
        raise LinmodError(
            f"ref={ref} is the level at that position, {levels[first]}, and not the level {ref}. "
            f"Write the one that you mean in quotes: ref='{ref}' or ref='{levels[first]}'."
        )
    return column.cat.reorder_categories([levels[first], *levels.delete(first)])


def interaction(*parts: Any, sep: str = ".", drop: bool = True) -> pd.Series:
    """One level for each combination that occurs."""
    return pd.Series([sep.join(map(str, row)) for row in zip(*map(_labels, parts), strict=True)])


def cut(
    x: Any,
    breaks: Any,
    labels: Any = None,
    include_lowest: bool = False,
    right: bool = True,
    dig_lab: int = 3,
    ordered_result: bool = False,
    _state: Any = None,
) -> pd.Series:
    """R's cut: `breaks` are the edges of the bins, or a number of equal bins."""
    values = np.asarray(x, dtype=np.float64)
    if "edges" not in _state:
        _state["edges"] = _edges(values, np.atleast_1d(np.asarray(breaks, dtype=np.float64)))
    edges = _state["edges"]
    bins = np.searchsorted(edges, values, side="left" if right else "right") - 1
    if include_lowest:
        bins[values == edges[0 if right else -1]] = 0 if right else len(edges) - 2
    if len(outside := values[(bins < 0) | (bins > len(edges) - 2)]):
        on_edge = " To keep the outermost edge, add include.lowest=TRUE." * (outside[0] in edges)
        raise LinmodError(
            f"The bins of cut, from {edges[0]:.6g} to {edges[-1]:.6g}, leave out the values "
            f"{listing(np.unique(outside).tolist())}.{on_edge}"
        )
    if labels is False:
        return pd.Series(bins + 1.0)
    names = _bin_names(edges, right, include_lowest, dig_lab) if labels is None else list(labels)
    if len(names) != len(edges) - 1:
        raise LinmodError(f"cut needs one label for each of its {len(edges) - 1} bins.")
    used = _state.setdefault("used", list(dict.fromkeys(names[k] for k in np.unique(bins))))
    chosen = pd.Series(np.array(names, dtype=object)[bins])
    result = _with_levels(chosen, pd.Index(used), "The data have a bin that the fit never saw")
    return result.cat.as_ordered() if ordered_result else result


def _edges(values: Any, breaks: Any) -> Any:
    if len(breaks) > 1:
        if len(np.unique(breaks)) < len(breaks):
            raise LinmodError(f"The edges of cut must differ; got {listing(breaks.tolist(), 10)}.")
        return np.sort(breaks)
    if breaks[0] < 2 or np.ptp(values) == 0:
        raise LinmodError("cut needs at least two bins, and values that differ.")
    edges = np.linspace(values.min(), values.max(), int(breaks[0]) + 1)
    edges[[0, -1]] += np.array([-1, 1]) * np.ptp(values) / 1000
    return edges


def _bin_names(edges: Any, right: bool, include_lowest: bool, digits: int) -> list[str]:
    while len(set(ends := [f"{edge:.{digits}g}" for edge in edges])) < len(edges):
        digits += 1
    names = [f"({a},{b}]" if right else f"[{a},{b})" for a, b in pairwise(ends)]
    if include_lowest:
        k = 0 if right else -1
        names[k] = f"[{names[k][1:-1]}]"
    return names


def pandas_cut(x: Any, bins: Any, *args: Any, _state: Any = None, **kwargs: Any) -> Any:
    """`pd.cut`, which keeps the edges that it chose for the fitted data."""
    if "bins" not in _state:
        options: Any = kwargs | {"retbins": True}
        chosen = pd.cut(x, bins, *args, **options)[1]
        _state["bins"] = chosen if np.ndim(bins) == 0 else bins
    return pd.cut(x, _state["bins"], *args, **kwargs)


def pandas_qcut(x: Any, q: Any, labels: Any = None, _state: Any = None, **kwargs: Any) -> Any:
    """`pd.qcut`, with the quantiles of the fitted data."""
    if "bins" not in _state:
        _state["bins"] = pd.qcut(x, q, labels, retbins=True, **kwargs)[1]
    return pd.cut(x, _state["bins"], labels=labels, include_lowest=True, **kwargs)


def as_numeric(x: Any) -> Any:
    """Numbers, as R gives them: a factor's level numbers, and a date's days since 1970."""
    if np.ndim(x) != 1:
        return np.asarray(x, dtype=np.float64).reshape(np.shape(x)[:1])
    column = pd.Series(getattr(x, "__wrapped__", x))
    if columns.is_categorical(column):
        return column.cat.codes + 1.0
    if column.dtype.kind == "m":
        return column.dt.total_seconds() / 86400
    if columns.kind_of(column) == "time":
        dates = pd.to_datetime(column, utc=True)
        return (dates - pd.Timestamp(0, tz="UTC")) / pd.Timedelta(days=1)
    numbers = pd.to_numeric(column, errors="coerce").astype(np.float64)
    if len(unreadable := column[numbers.isna() & column.notna()].unique()):
        raise LinmodError(
            f"as.numeric cannot read {listing(unreadable.tolist())}. For the number of each "
            "level, write as.numeric(factor(...))."
        )
    return numbers


def as_character(x: Any) -> pd.Series:
    """Each value as text."""
    return _labels(x).astype(object).map(str, na_action="ignore")


STATEFUL = {f.__name__: stateful_transform(f) for f in (factor, ordered, relevel, cut)}
STAND_INS = {pd.cut: stateful_transform(pandas_cut), pd.qcut: stateful_transform(pandas_qcut)}
