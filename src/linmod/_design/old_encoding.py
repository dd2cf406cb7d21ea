"""Formulas in fits pickled by the first release, whose expressions formulaic evaluated."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from formulaic import ModelSpec
from formulaic.parser.types import Factor
from formulaic.transforms import TRANSFORMS

from linmod._design import columns
from linmod._design.formula import factors
from linmod._design.formula.coding import Coding, model_matrix
from linmod._design.formula.evaluation import UNDEFINED
from linmod._design.formula.expression import Expression, Term
from linmod._design.formula.names import Names
from linmod._design.formula.tokens import tokenize
from linmod._errors import LinmodError
from linmod._types import Floats

_FUNCTIONS = {
    **TRANSFORMS,
    **{name: getattr(np, name) for name in ("sqrt", "log1p", "sin", "cos", "tan")},
    "C": factors.C,
}


@dataclass(frozen=True, eq=False)
class OldCoding:
    """Stands in for a `Coding`, and gives the columns that the pickled coefficients belong to."""

    spec: ModelSpec
    scope: Mapping[str, Any]
    variables: tuple[str, ...]
    replays = ()

    @cached_property
    def terms(self) -> tuple[Term, ...]:
        names = Names(pd.DataFrame(0.0, [0, 1], list(self.variables)), outside=self.scope)

        def expression(factor: Factor) -> Expression:
            if factor.eval_method is Factor.EvalMethod.LOOKUP:
                return names.variable(factor.expr)
            return names.expression(tokenize(factor.expr))

        return tuple(
            () if term == "1" else tuple(map(expression, term.factors)) for term in self.spec.terms
        )

    def matrix(self, frame: pd.DataFrame) -> Floats:
        X, _ = model_matrix(self.spec, frame.reset_index(drop=True), {**self.scope, **_FUNCTIONS})
        columns.require_finite(X, self.spec.column_names, frame.index, UNDEFINED)
        return X

    def renewed(self, frame: pd.DataFrame) -> Coding | OldCoding:
        """Today's coding, which replays more, if it makes the same columns of the fitted rows."""
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            try:
                (coding, X), old = Coding.learn(self.terms, frame), self.matrix(frame)
            except (LinmodError, KeyError):
                return self
        return coding if X.shape == old.shape and np.allclose(X, old, 1e-12, 0) else self
