"""Turning variables into the columns of X, and replaying that on new data."""

from __future__ import annotations

import re
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from formulaic import ModelSpec, SimpleFormula
from formulaic.errors import DataMismatchWarning, FormulaicError
from formulaic.parser.types import Factor, Term

from linmod._design import columns, formula
from linmod._design.tables import get_column
from linmod._errors import LinmodError, listing
from linmod._intercept import constant_column
from linmod._types import Floats

INTERCEPT = "Intercept"
CONSTANT_TERM = Term([Factor("1", eval_method="literal")])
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
        spec: formulaic's record of contrasts and transforms; None for plain numeric columns.
        scope: the caller's functions and constants that the terms use.
    """

    names: tuple[str, ...]
    terms: Mapping[str, tuple[int, ...]]
    factors: Mapping[str, tuple[str, ...]]
    variables: tuple[str, ...]
    levels: Mapping[str, pd.Index]
    spec: ModelSpec | None
    scope: Mapping[str, Any]

    def apply(self, table: pd.DataFrame) -> Floats:
        """X for new data, with a row of NaN wherever a variable is missing."""
        complete = np.ones(len(table), dtype=bool)
        for name in self.variables:
            complete &= get_column(table, name).notna().to_numpy()
        X = np.full((len(table), len(self.names)), np.nan)
        if complete.any():
            rows = table[complete]
            frame = pd.DataFrame(
                {v: self._like_fitted(rows[v]) for v in self.variables}, rows.index
            )
            if self.spec is None:
                X[complete] = _plain_matrix(frame, self.names)
            else:
                X[complete], _ = _materialize(self.spec, frame, self.scope)
        return X

    def _like_fitted(self, column: pd.Series) -> Any:
        levels = self.levels.get(str(column.name))
        if levels is None:
            return columns.as_numbers(column)
        values = column.astype(str if levels.inferred_type == "string" else object)
        if len(unseen := values[~values.isin(levels)].unique()):
            raise LinmodError(
                f"{column.name!r} has a level that the fit never saw: {listing(unseen)}. "
                f"The fitted levels are {listing(levels, most=20)}."
            )
        return pd.Categorical(values, categories=levels)


def encode_terms(
    terms: Sequence[Term], frame: pd.DataFrame, scope: Mapping[str, Any]
) -> tuple[Floats, Encoding]:
    """X for the terms of a formula, from prepared variables with no missing value."""
    # One bad row would spoil a whole column of poly(...), so look for it before that happens.
    if arguments := formula.transformed_arguments(terms):
        _materialize(ModelSpec(formula=SimpleFormula(arguments)), frame, scope)
    spec, plain = ModelSpec(formula=SimpleFormula(terms)), _plain_columns(terms, frame)
    if plain is None:
        X, spec = _materialize(spec, frame, scope)
    else:  # formulaic would copy the columns three times, so it sees only the first row.
        _, spec = _materialize(spec, pd.DataFrame(0.0, [0], plain), scope)
        X = _plain_matrix(frame[plain], spec.column_names)
    positions = {t: tuple(at) for t, at in spec.term_indices.items() if t != CONSTANT_TERM}
    for term, at in positions.items():
        if not at:
            raise LinmodError(
                f"{formula.term_name(term)!r} has only one level in the rows used, so it has no "
                "effect to estimate. Leave it out."
            )
    used = tuple(name for name in formula.variables(terms) if name in frame)
    return X, Encoding(
        names=tuple(spec.column_names),
        terms={formula.term_name(term): at for term, at in positions.items()},
        factors={formula.term_name(t): tuple(f.expr for f in t.factors) for t in positions},
        variables=used,
        levels={v: frame[v].cat.categories for v in used if columns.is_categorical(frame[v])},
        spec=spec,
        scope=scope,
    )


def encode_columns(frame: pd.DataFrame, intercept: bool) -> tuple[Floats, Encoding]:
    """X for predictors given as columns. A constant one among them serves as the intercept."""
    given = tuple(frame.columns)
    numbers = frame.select_dtypes(np.float64)
    position = constant_column(numbers.to_numpy())
    constant = None if position is None else numbers.columns[position]
    added = intercept and constant is None
    if numbers.shape[1] < len(given):
        terms = [formula.column_term(name) for name in given if name != constant]
        return encode_terms([CONSTANT_TERM] * (added or constant is not None) + terms, frame, {})
    names = (INTERCEPT,) * added + given
    at = {name: (j + added,) for j, name in enumerate(given) if name != constant}
    encoding = Encoding(names, at, {name: (name,) for name in at}, given, {}, None, {})
    return _plain_matrix(frame, names), encoding


def _plain_columns(terms: Sequence[Term], frame: pd.DataFrame) -> list[str] | None:
    """The variables of a large model whose terms, after an intercept, are just numeric columns."""
    if len(frame) < _MANY_ROWS:
        return None
    rest = terms[1:] if CONSTANT_TERM in terms[:1] else terms
    numeric = {formula.column_term(name): name for name in frame.select_dtypes(np.float64).columns}
    return [numeric[term] for term in rest] if rest and set(rest) <= set(numeric) else None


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


def _materialize(
    spec: ModelSpec, frame: pd.DataFrame, scope: Mapping[str, Any]
) -> tuple[Floats, ModelSpec]:
    numbers = frame.select_dtypes(np.float64)
    columns.require_finite(numbers.to_numpy(), list(numbers.columns), frame.index)
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("error", DataMismatchWarning)
        try:
            matrix = spec.update(na_action="ignore", output="numpy").get_model_matrix(
                frame.reset_index(drop=True), context={**scope, **formula.FUNCTIONS}
            )
            X = np.asarray(matrix, dtype=np.float64)
        except DataMismatchWarning as error:
            levels = re.sub(r"np\.\w+\((.*?)\)", r"\1", re.findall(r"\{(.*)\}", str(error))[0])
            raise LinmodError(f"The data have a level that the fit never saw: {levels}.") from error
        except (FormulaicError, TypeError, ValueError) as error:
            advice = " Inside I(...), a power is ** and not ^." if "xor" in str(error) else ""
            raise LinmodError(
                f"Cannot compute the terms of the formula. {error}{advice}"
            ) from error
    why = " Look for the logarithm of zero or less, a negative root or a division by zero."
    columns.require_finite(X, matrix.model_spec.column_names, frame.index, why)
    return X, matrix.model_spec
