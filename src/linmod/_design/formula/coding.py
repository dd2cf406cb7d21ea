"""From the values of a formula's expressions to the columns of X, by formulaic's contrasts."""

from __future__ import annotations

import re
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
from formulaic import FactorValues, ModelSpec, SimpleFormula
from formulaic.errors import DataMismatchWarning, FormulaicError
from formulaic.parser import types
from formulaic.transforms import C, ContrastsRegistry

from linmod._design import columns
from linmod._design.formula import values
from linmod._design.formula.evaluation import UNDEFINED, Evaluation
from linmod._design.formula.expression import Expression, Term, factors_of, term_name
from linmod._design.formula.replay import Replay
from linmod._errors import LinmodError, warn
from linmod._types import Floats

# formulaic sees each expression as a number between two characters that no name has.
_KEY = re.compile("\0(\\d+)\0")


@dataclass(frozen=True, eq=False)
class Coding:
    """How the terms were coded on the fitted rows.

    Attributes:
        replays: one for each expression that is not a plain number.
        logical: the positions of those that are conditions and get a column for False too.
    """

    terms: tuple[Term, ...]
    replays: tuple[Replay, ...]
    logical: frozenset[int]
    spec: ModelSpec

    @classmethod
    def learn(
        cls, terms: Sequence[Term], frame: pd.DataFrame, *, sum_to_zero: bool = False
    ) -> tuple[Self, Floats]:
        """The coding and X. `sum_to_zero` overrides every contrast, and cannot be replayed."""
        factors = [factor for factor in factors_of(terms) if not factor.is_number]
        learnt = [Replay.learn(factor, frame) for factor in factors]
        replays, found = tuple(replay for replay, _ in learnt), [value for _, value in learnt]
        logical = {k for k, factor in enumerate(factors) if _is_condition(factor, found[k], frame)}
        conditions = {factors[k] for k in logical}
        if sum_to_zero:
            for k, value in enumerate(found):
                if values.is_levels(value) or k in logical:
                    found[k] = C(values.unwrapped(value), ContrastsRegistry.sum)
            logical = set()
        keys = {factor: types.Factor(f"\0{k}\0") for k, factor in enumerate(factors)}
        formula = SimpleFormula([_formulaic_term(term, keys) for term in terms])
        X, spec = _materialize(ModelSpec(formula=formula), found, set(), frame.index)
        # A condition is one column of 0 and 1, unless its margin is missing: then False needs one.
        if () in terms:
            logical = {k for k in logical if _lacks_margin(factors[k], terms)}
        if logical:
            wider = _materialize(ModelSpec(formula=formula), found, logical, frame.index)
            X, spec, logical = (*wider, logical) if _spans_more(wider[0], X) else (X, spec, set())
        coding = cls(tuple(terms), replays, frozenset(logical), spec)
        with_levels = {
            f for k, f in enumerate(factors) if k in logical or values.is_levels(found[k])
        }
        if not sum_to_zero:
            _warn_where_r_differs(terms, with_levels, with_levels | conditions)
        return coding, coding._finite(X, frame.index)

    @property
    def names(self) -> tuple[str, ...]:
        """The name of each column."""
        return tuple(
            _KEY.sub(lambda key: self.replays[int(key[1])].expression.name, name)
            for name in self.spec.column_names
        )

    @property
    def positions(self) -> list[tuple[int, ...]]:
        """The columns of each term."""
        return [tuple(at) for at in self.spec.term_indices.values()]

    def matrix(self, frame: pd.DataFrame) -> Floats:
        """X for other rows."""
        found = [replay(frame) for replay in self.replays]
        X, _ = _materialize(self.spec, found, self.logical, frame.index)
        return self._finite(X, frame.index)

    def _finite(self, X: Floats, index: pd.Index) -> Floats:
        columns.require_finite(X, self.names, index, UNDEFINED)
        return X


def _is_condition(factor: Expression, value: Any, frame: pd.DataFrame) -> bool:
    is_boolean = isinstance(value, pd.Series) and value.dtype == bool
    return is_boolean or Evaluation(factor, frame, {}, False).is_logical(factor.tree)


def _spans_more(wider: Floats, X: Floats) -> bool:
    """The broken stick x + (x > 5):(x - 5) needs no column for False, as x gives it."""
    if wider.size == X.size or not np.isfinite(wider).all():
        return False

    def rank(A: Floats) -> int:
        A = A[:, A.any(axis=0)]
        return int(np.linalg.matrix_rank(A / np.abs(A).max(axis=0))) if A.size else 0

    return rank(wider) > rank(X)


def _beyond_margin(factor: Expression, terms: Sequence[Term], k: int) -> list[set[Expression]]:
    """For each earlier term that holds the rest of term k, what else it holds."""
    margin = set(terms[k]) - {factor}
    return [set(earlier) - margin for earlier in terms[:k] if margin <= set(earlier)]


def _lacks_margin(factor: Expression, terms: Sequence[Term]) -> bool:
    return any(factor in t and not _beyond_margin(factor, terms, k) for k, t in enumerate(terms))


def _formulaic_term(term: Term, keys: Mapping[Expression, types.Factor]) -> types.Term:
    factors = [keys.get(f) or types.Factor(f.code, eval_method="literal") for f in term]
    return types.Term(factors or [types.Factor("1", eval_method="literal")])


def _for_formulaic(value: Any, is_logical: bool) -> Any:
    if not isinstance(value, pd.Series) or values.is_levels(value):
        return value
    numbers = value.to_numpy(dtype=np.float64)
    if not is_logical:
        return numbers
    return FactorValues(
        {"False": 1 - numbers, "True": numbers},
        kind="numerical",
        spans_intercept=True,
        drop_field="False",
        format_reduced="{name}",
    )


def _materialize(
    spec: ModelSpec, found: Sequence[Any], logical: set[int] | frozenset[int], index: pd.Index
) -> tuple[Floats, ModelSpec]:
    context = {f"\0{k}\0": _for_formulaic(value, k in logical) for k, value in enumerate(found)}
    return model_matrix(spec, pd.DataFrame(index=pd.RangeIndex(len(index))), context)


def model_matrix(
    spec: ModelSpec, frame: pd.DataFrame, context: Mapping[str, Any]
) -> tuple[Floats, ModelSpec]:
    """formulaic's matrix and its record of the coding, with its errors in our words."""
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("error", DataMismatchWarning)
        try:
            spec = spec.update(na_action="ignore", output="numpy")
            matrix = spec.get_model_matrix(frame, context=context)
            return np.asarray(matrix, dtype=np.float64), matrix.model_spec
        except DataMismatchWarning as error:
            levels = re.sub(r"np\.\w+\((.*?)\)", r"\1", re.findall(r"\{(.*)\}", str(error))[0])
            raise LinmodError(f"The data have a level that the fit never saw: {levels}.") from error
        except (FormulaicError, TypeError, ValueError, LookupError) as error:
            reason = _KEY.sub("...", str(error))
            raise LinmodError(f"Cannot code the terms of the formula. {reason}") from error


def _warn_where_r_differs(
    terms: Sequence[Term], with_levels: set[Expression], categorical: set[Expression]
) -> None:
    """In `x:z + x:g` R takes x to be present, inside x:z, and gives g's first level no slope."""
    for k, term in enumerate(terms):
        for factor in with_levels.intersection(term) if len(term) > 1 else ():
            beyond = _beyond_margin(factor, terms, k)
            if beyond and not any(rest <= categorical for rest in beyond):
                missing = term_name(tuple(f for f in term if f != factor))
                warn(
                    f"{term_name(term)} is in the model without {missing}, so every level of "
                    f"{factor.name} gets its own coefficient. R leaves out the first here; add "
                    f"{missing} to the formula for a model on which both agree."
                )
