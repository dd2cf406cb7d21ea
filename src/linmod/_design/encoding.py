"""Turning variables into the columns of X, and replaying that on new data."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from linmod._design import columns
from linmod._design.formula.coding import Coding
from linmod._design.formula.expression import Term, column_expression, term_name, variables_of
from linmod._design.old_encoding import OldCoding
from linmod._design.tables import get_column
from linmod._errors import LinmodError, listing
from linmod._intercept import constant_column
from linmod._types import Floats

INTERCEPT = "Intercept"
_PLACES = {"knots", "edges", "bins", "center", "alpha"}
_MANY_ROWS = 2**14


@dataclass(frozen=True, eq=False)
class Encoding:
    """A frozen recipe for the columns of X.

    Attributes:
        names: the name of each column.
        terms: each term's columns, by position. The intercept is not a term.
        factors: what each term multiplies: `log(a):b` has `log(a)` and `b`.
        variables: the data columns that are read.
        levels: the levels of each categorical variable.
        coding: the record of contrasts and transforms; None for plain numeric columns.
        ordered: the categorical variables whose levels can be compared.
    """

    names: tuple[str, ...]
    terms: Mapping[str, tuple[int, ...]]
    factors: Mapping[str, tuple[str, ...]]
    variables: tuple[str, ...]
    levels: Mapping[str, pd.Index]
    coding: Coding | OldCoding | None
    ordered: tuple[str, ...] = ()

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "spec" in state:
            spec, scope = state.pop("spec"), state.pop("scope")
            state["coding"] = None if spec is None else OldCoding(spec, scope, state["variables"])
        vars(self).update(state)

    @property
    def expressions(self) -> Sequence[Term]:
        """The terms as products of expressions; the intercept is among them only with a coding."""
        if self.coding is None:
            return [(column_expression(name),) for name in self.terms]
        return self.coding.terms

    @property
    def learnt_from_rows(self) -> list[str]:
        """The expressions with means, knots or bins, which R takes from the dropped rows too."""
        return [
            replay.expression.name
            for replay in getattr(self.coding, "replays", ())
            if any(
                not isinstance(kept, dict) or kept.keys() & _PLACES
                for kept in replay.memory.values()
            )
        ]

    def apply(self, table: pd.DataFrame) -> Floats:
        """X for new data, with a row of NaN wherever a variable is missing."""
        given = {name: get_column(table, name) for name in self.variables}
        complete = np.ones(len(table), dtype=bool)
        for column in given.values():
            complete &= column.notna().to_numpy()
        X = np.full((len(table), len(self.names)), np.nan)
        if complete.any():
            arrays = {name: self._like_fitted(column[complete]) for name, column in given.items()}
            frame = pd.DataFrame(arrays, table.index[complete])
            _require_finite(frame)
            if self.coding is None:
                X[complete] = _plain_matrix(frame, self.names)
            else:
                X[complete] = self.coding.matrix(frame)
        return X

    def _like_fitted(self, column: pd.Series) -> Any:
        levels = self.levels.get(str(column.name))
        if levels is None:
            return columns.as_numbers(column)
        values = columns.like_levels(column, levels)
        kinds = (f.variables.get(str(column.name)) for term in self.expressions for f in term)
        if "time" in kinds:  # any date will do, unless the formula makes levels of them
            return values.array
        if len(unseen := values[~values.isin(levels)].unique()):
            raise LinmodError(
                f"{column.name!r} has a level that the fit never saw: {listing(unseen)}. "
                f"The fitted levels are {listing(levels, most=20)}."
            )
        ordered = str(column.name) in self.ordered
        return pd.Categorical(values, categories=levels, ordered=ordered)


def encode_terms(
    terms: Sequence[Term], frame: pd.DataFrame, *, sum_to_zero: bool = False
) -> tuple[Floats, Encoding]:
    """X for the terms of a formula, from prepared variables with no missing value."""
    used, proper = tuple(variables_of(terms)), [term for term in terms if term]
    positions: list[tuple[int, ...]]
    if _are_plain_columns(terms, frame):
        coding, names = None, (INTERCEPT,) * (() in terms) + used
        X, positions = _plain_matrix(frame[list(used)], names), [(j,) for j in range(len(names))]
    else:
        _require_finite(frame[list(used)])
        coding, X = Coding.learn(terms, frame, sum_to_zero=sum_to_zero)
        names, positions = coding.names, coding.positions
    at = {term_name(term): at for term, at in zip(terms, positions, strict=True) if term}
    if len(at) < len(proper):
        twice = [name for name in at if [*map(term_name, proper)].count(name) > 1]
        raise LinmodError(f"Two terms of the formula have the same name: {listing(twice)}.")
    for name in (name for name, where in at.items() if not where):
        raise LinmodError(
            f"{name!r} has only one level in the rows used, so it has no effect to estimate. "
            "Leave it out."
        )
    factors = {term_name(term): tuple(factor.name for factor in term) for term in proper}
    levels = {v: frame[v].cat.categories for v in used if columns.is_categorical(frame[v])}
    ordered = tuple(name for name in levels if frame[name].cat.ordered)
    return X, Encoding(names, at, factors, used, levels, coding, ordered)


def encode_columns(frame: pd.DataFrame, intercept: bool) -> tuple[Floats, Encoding]:
    """X for predictors given as columns. A constant one among them serves as the intercept."""
    given = tuple(frame.columns)
    numbers = frame.select_dtypes(np.float64)
    position = constant_column(numbers.to_numpy())
    constant = None if position is None else numbers.columns[position]
    added = intercept and constant is None
    if numbers.shape[1] < len(given):
        terms: list[Term] = [(column_expression(name),) for name in given if name != constant]
        return encode_terms([(), *terms] if added or constant is not None else terms, frame)
    names = (INTERCEPT,) * added + given
    at = {name: (j + added,) for j, name in enumerate(given) if name != constant}
    encoding = Encoding(names, at, {name: (name,) for name in at}, given, {}, None)
    return _plain_matrix(frame, names), encoding


def _are_plain_columns(terms: Sequence[Term], frame: pd.DataFrame) -> bool:
    """Whether the terms, after the intercept, are just columns of numbers."""
    numeric = {name for name, dtype in frame.dtypes.items() if dtype == np.float64}
    return all(
        len(term) == 1
        and term[0].column == term[0].name
        and term[0].name in numeric
        and term[0].variables[term[0].name] != "logical"
        for term in terms
        if term
    )


def _require_finite(frame: pd.DataFrame) -> None:
    numbers = frame.select_dtypes(np.float64)
    columns.require_finite(numbers.to_numpy(), list(numbers.columns), frame.index)


def _plain_matrix(frame: pd.DataFrame, names: Sequence[str]) -> Floats:
    added = len(names) - frame.shape[1]
    if len(frame) >= _MANY_ROWS and frame.shape[1] and _is_stored_by_column(frame):
        X = np.empty((len(frame), len(names)), order="F")
        for j, (_, column) in enumerate(frame.items(), added):
            X[:, j] = column.to_numpy(dtype=np.float64)
    else:
        X = np.empty((len(frame), len(names)))
        X[:, added:] = frame.to_numpy(dtype=np.float64)
    X[:, :added] = 1
    columns.require_finite(X, names, frame.index)
    return X


def _is_stored_by_column(frame: pd.DataFrame) -> bool:
    """X keeps the data's layout, because to rearrange a tall matrix costs more than to fit it."""
    return frame.iloc[:, 0].to_numpy().flags.c_contiguous
