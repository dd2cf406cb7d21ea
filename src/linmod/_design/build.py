"""The one way in: every estimator passes its arguments to `build_design`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import pandas as pd
from formulaic.parser.types import Factor, Term

from linmod._design import columns, formula, tables
from linmod._design.design import Design
from linmod._design.encoding import CONSTANT_TERM, Encoding, encode_columns, encode_terms
from linmod._design.name_lists import as_terms
from linmod._design.rows import select_rows
from linmod._errors import LinmodError, listing
from linmod._guesses.order import check_order
from linmod._types import Column, Data, Floats, Integers, Model

ResponseKind = Literal["numeric", "several", "categorical"]


@dataclass(frozen=True, eq=False)
class _Side:
    """The response, the predictors or the instruments, before any row is dropped."""

    table: pd.DataFrame
    terms: Sequence[Term] | None = None
    scope: Mapping[str, Any] | None = None

    def frame(self, rows: Integers) -> pd.DataFrame:
        table = self.table if len(rows) == len(self.table) else self.table.iloc[rows]
        if (table.dtypes == np.float64).all():
            return table
        declared = formula.declared_categorical(self.terms or ())
        prepared = {
            name: columns.as_variable(table[name], declared_categorical=name in declared).array
            for name in table.columns
        }
        return pd.DataFrame(prepared, index=table.index)

    def encode(self, frame: pd.DataFrame, intercept: bool) -> tuple[Floats, Encoding]:
        if self.terms is None:
            return encode_columns(frame, intercept)
        terms = [term for term in self.terms if intercept or term != CONSTANT_TERM]
        return encode_terms(terms, frame, self.scope or {})


def build_design(
    model: Model,
    data: Data,
    *,
    intercept: bool = True,
    weights: Column | None = None,
    extras: Mapping[str, Column] | None = None,
    instruments: Model | None = None,
    response: ResponseKind = "numeric",
) -> Design:
    """Read `(formula, data)` or `(X, y)`.

    A row is dropped if it has zero weight, or a missing value in the response, a predictor, the
    weights, an instrument or one of `extras` (say `{"groups": "firm"}`). Terms are computed on the
    rows that remain, so the result is the same as if the dropped rows had never been there.
    """
    if response != "several":
        check_order(model, data)
    source, left, right = (
        _read_formula(model, data) if isinstance(model, str) else _read(model, data)
    )
    third = None if instruments is None else _read_instruments(instruments, source)
    further = {k: tables.column_or_values(source, v, k) for k, v in (extras or {}).items()}
    w = None if weights is None else tables.column_or_values(source, weights, "weights")
    needed = [side.table for side in (left, right, third) if side is not None]
    rows, kept_weights, n_missing = select_rows([*needed, *map(pd.DataFrame, further.values())], w)

    y, responses, levels = _response(left, rows, response)
    frame = right.frame(rows)
    X, encoding = right.encode(frame, intercept)
    if len(set(encoding.names)) < len(encoding.names):
        raise LinmodError(f"Two columns of X have the same name: {listing(encoding.names, 20)}.")
    kept_extras = {role: values.iloc[rows] for role, values in further.items()}
    design = Design(
        y, X, responses, levels, encoding, frame, source, rows, kept_weights, kept_extras,
        instruments=None, n_missing=n_missing, has_formula=isinstance(model, str),
    )  # fmt: skip
    if third is None:
        return design
    frame = third.frame(rows)
    Z, encoding = third.encode(frame, design.intercept is not None or third.terms is not None)
    return replace(design, instruments=replace(design, X=Z, encoding=encoding, frame=frame))


def _formula_side(terms: Sequence[Term], source: pd.DataFrame) -> _Side:
    scope = formula.outside_names(terms, source.columns)
    used = [name for name in formula.variables(terms) if name in source.columns]
    arrays = {name: tables.get_column(source, name).array for name in used}
    table = pd.DataFrame(arrays, source.index, copy=False)
    # A vector from outside the data must lose the same rows as the data do.
    for name in [k for k, v in scope.items() if getattr(v, "shape", None) == (len(source),)]:
        table[name] = tables.column_or_values(source, scope.pop(name), name).array
    return _Side(table, terms, scope)


def _read_formula(model: str, data: Data) -> tuple[pd.DataFrame, _Side, _Side]:
    if not isinstance(data, pd.DataFrame | Mapping):
        kind = type(data).__name__
        raise LinmodError(f"A formula needs a DataFrame or a dict of columns; got {kind}.")
    source = tables.as_table(data, "The data")
    parsed = formula.parse(model, source.columns)
    if not parsed.left:
        raise LinmodError(f"The formula {model!r} has no response. Write it as 'y ~ x'.")
    right = [term for term in parsed.right if term not in parsed.left]
    if len(right) < len(parsed.right):
        raise LinmodError(f"The formula {model!r} has the response on both sides.")
    return source, _formula_side(parsed.left, source), _formula_side(right, source)


def _read(X: Model, y: Data) -> tuple[pd.DataFrame, _Side, _Side]:
    if isinstance(y, str):
        raise LinmodError("The formula comes first and the data second.")
    predictors = _distinct(tables.as_table(X, "X"))
    if isinstance(y, pd.Series | pd.DataFrame) and not isinstance(X, pd.Series | pd.DataFrame):
        if len(y) != len(predictors):
            raise LinmodError(f"y has {len(y)} rows, but X has {len(predictors)}.")
        predictors.index = y.index
    responses = _distinct(tables.aligned(y, predictors.index, "y", prefix="y"))
    if list(responses.columns) == ["y1"] and not tables.is_labelled(y):
        responses.columns = pd.Index(["y"])
    unshared = responses.loc[:, ~responses.columns.isin(predictors.columns)]
    source = pd.concat([unshared, predictors], axis="columns", sort=False)
    return source, _Side(responses), _Side(predictors)


def _distinct(table: pd.DataFrame) -> pd.DataFrame:
    for name in table.columns[table.columns.duplicated()]:
        tables.get_column(table, name)
    return table


def _read_instruments(instruments: Model, source: pd.DataFrame) -> _Side:
    instruments = as_terms(instruments, source)
    if isinstance(instruments, str):
        return _formula_side(formula.parse(instruments, source.columns).right, source)
    return _Side(_distinct(tables.aligned(instruments, source.index, "instruments=", prefix="z")))


def _response(
    side: _Side, rows: Integers, kind: ResponseKind
) -> tuple[Floats, tuple[str, ...], pd.Index | None]:
    terms = side.terms or [formula.column_term(name) for name in side.table.columns]
    names = tuple(map(formula.term_name, terms))
    if kind != "several" and len(names) != 1:
        raise LinmodError(
            f"This model takes one response; got {len(names)}: {listing(names)}. "
            "With arrays, X comes first. For several responses, use lm.multivariate."
        )
    values = [_response_column(side, term, rows) for term in terms]
    if kind == "categorical":
        if columns.holds_numbers(values[0]):
            columns.require_finite(columns.as_numbers(values[0])[:, None], names, values[0].index)
        levels = columns.as_categorical(values[0]).cat
        return np.asarray(levels.codes, dtype=np.float64), names, levels.categories
    Y = np.column_stack([columns.as_numbers(column) for column in values])
    columns.require_finite(Y, names, values[0].index)
    return (Y if kind == "several" else Y[:, 0]), names, None


def _response_column(side: _Side, term: Term, rows: Integers) -> pd.Series:
    name = formula.term_name(term)
    if [factor.eval_method for factor in term.factors] == [Factor.EvalMethod.LOOKUP]:
        return side.table[name].iloc[rows]
    frame = side.frame(rows)
    values, _ = encode_terms([term], frame, side.scope or {})
    if values.shape[1] != 1:
        raise LinmodError(f"The response {name!r} must be one column; it has {values.shape[1]}.")
    return pd.Series(values[:, 0], frame.index, name=name)
