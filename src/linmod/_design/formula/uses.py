"""How a formula uses each of its variables."""

from __future__ import annotations

import ast
from collections.abc import Iterable

from linmod._design.formula.expression import Term, called, factors_of
from linmod._design.formula.spelling import column_of

_MAKE_LEVELS = {"C", "factor", "as_factor", "ordered", "relevel", "interaction", "as_character"}
_READ_TEXT = {"as_numeric", "as_integer", "as_double", "to_numeric", "astype", "str", "_is_in"}


def as_levels(terms: Iterable[Term]) -> set[str]:
    """The variables whose values are taken as levels, as in `C(year)`."""
    nodes = (node for factor in factors_of(terms) for node in ast.walk(factor.tree))
    calls = (node for node in nodes if isinstance(node, ast.Call) and called(node) in _MAKE_LEVELS)
    given = (getattr(argument, "id", "") for call in calls for argument in call.args)
    return {name for name in map(column_of, given) if name is not None}


def declared_categorical(terms: Iterable[Term]) -> set[str]:
    """The variables that the formula shows to be known as text, whatever they look like."""
    return {
        name
        for factor in factors_of(terms)
        for node in ast.walk(factor.tree)
        if (called(node) or getattr(node, "attr", None)) in _MAKE_LEVELS | _READ_TEXT
        for name in factor.variables
    }


def computed_only(terms: Iterable[Term]) -> set[str]:
    """The variables that are read by expressions, and never stand by themselves."""
    factors = factors_of(terms)
    return {name for f in factors for name in f.variables} - {f.column for f in factors}
