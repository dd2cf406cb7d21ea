"""The numbers that an estimator works on, with the labels that its results need."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from linmod._design import formula
from linmod._design.columns import name_rows
from linmod._design.encoding import CONSTANT_TERM, Encoding, encode_columns, encode_terms
from linmod._design.tables import as_table, column_or_values, is_labelled
from linmod._errors import LinmodError, position_of
from linmod._intercept import constant_column
from linmod._types import Column, Data, Floats, Integers


@dataclass(frozen=True, eq=False)
class Design:
    """Complete, finite rows with positive weights.

    Attributes:
        y: (n,), or (n, m) for several responses; level numbers 0, 1, ... for a categorical one.
        X: (n, p).
        responses: the name of each response.
        response_levels: the levels of a categorical response, in order.
        encoding: how X was made from the variables.
        frame: the variables that the terms read, as float64 or categorical, on the kept rows.
        source: the data as given, every row and column.
        rows: (n,) the position in `source` of each kept row.
        weights: (n,) or None.
        extras: further columns that took part in the missing-row rule, such as groups.
        instruments: a second design on the same rows.
        n_missing: how many rows were dropped for a missing value.
        has_formula: false when the predictors came as an array or table.
    """

    y: Floats
    X: Floats
    responses: tuple[str, ...]
    response_levels: pd.Index | None
    encoding: Encoding
    frame: pd.DataFrame
    source: pd.DataFrame
    rows: Integers
    weights: Floats | None
    extras: Mapping[str, pd.Series]
    instruments: Design | None
    n_missing: int
    has_formula: bool

    @property
    def n(self) -> int:
        """The number of rows kept."""
        return len(self.y)

    @property
    def n_zero_weight(self) -> int:
        """The number of complete rows dropped for a weight of zero."""
        return len(self.source) - self.n - self.n_missing

    @property
    def index(self) -> pd.Index:
        """The data's own labels for the rows kept."""
        return self.frame.index

    @property
    def names(self) -> tuple[str, ...]:
        """The name of each column of X."""
        return self.encoding.names

    @property
    def terms(self) -> Mapping[str, tuple[int, ...]]:
        """The columns of each term. The intercept is not a term."""
        return self.encoding.terms

    @property
    def intercept(self) -> int | None:
        """The position of the constant column that belongs to no term, if there is one."""
        in_terms = {j for at in self.terms.values() for j in at}
        return next((j for j in range(len(self.names)) if j not in in_terms), None)

    @property
    def formula(self) -> str:
        """The model written out: `y ~ a + b + a:b`."""
        terms = [*["0"] * (self.intercept is None), *self.terms] or ["1"]
        return f"{' + '.join(self.responses)} ~ {' + '.join(terms)}"

    def term_columns(self, term: str) -> tuple[int, ...]:
        """The columns of a term that the user named."""
        return list(self.terms.values())[position_of("term", term, self.terms)]

    def column(self, given: Column, role: str) -> pd.Series:
        """A column named after fitting, or values for all the rows or just the kept ones."""
        for_kept_rows = np.ndim(given) > 0 and len(np.asarray(given)) == self.n != len(self.source)
        if for_kept_rows:
            values = column_or_values(self.frame, given, role)
        else:
            values = column_or_values(self.source, given, role).iloc[self.rows]
        if (missing := values.isna().to_numpy()).any():
            raise LinmodError(
                f"{values.name!r} is missing in {name_rows(self.index[missing])}, which the fit "
                f"used. Drop those rows and fit again before passing {role}=."
            )
        return values

    def encode(self, new: Data) -> tuple[Floats, pd.Index]:
        """X and the row labels for new data. Columns are matched by name where they have one."""
        table = self.new_table(new)
        return self.encoding.apply(table), table.index

    def new_table(self, new: Data) -> pd.DataFrame:
        """New data as a table that has the variables under their fitted names."""
        variables = list(self.encoding.variables)
        if isinstance(new, pd.Series) and variables and set(variables) <= set(new.index):
            return as_table(new.to_frame().T.infer_objects(), "The new data")
        table = as_table(np.atleast_1d(new) if np.isscalar(new) else new, "The new data")
        unnamed_fit = variables == [f"x{j + 1}" for j in range(len(variables))]
        by_position = (
            unnamed_fit and not self.has_formula and table.columns.intersection(variables).empty
        )
        if is_labelled(new) and not by_position:
            return table
        if self.has_formula and len(variables) > 1:
            raise LinmodError(f"The new data need named columns: {', '.join(variables)}.")
        if np.ndim(new) == 1 and len(table) == len(variables) > 1:  # type: ignore[arg-type]
            table = table.T.reset_index(drop=True).infer_objects()
        if table.shape[1] != len(variables):
            raise LinmodError(
                f"The new data have {table.shape[1]} columns, but the fit was given "
                f"{len(variables)}."
            )
        return table.set_axis(variables, axis="columns")

    def with_terms(self, terms: Iterable[str]) -> Self:
        """The design with only these terms and the intercept, coded afresh, on the same rows."""
        wanted, spec = set(terms), self.encoding.spec
        if spec is None:
            unwanted = [name for name in self.terms if name not in wanted]
            frame = self.frame[list(self.encoding.variables)].drop(columns=unwanted)
            X, encoding = encode_columns(frame, constant_column(self.X) is not None)
        else:
            kept = [t for t in spec.terms if t == CONSTANT_TERM or formula.term_name(t) in wanted]
            X, encoding = encode_terms(kept, self.frame, self.encoding.scope)
        return replace(self, X=X, encoding=encoding)
