"""Parsing a formula, and finding what its names refer to."""

from __future__ import annotations

import ast
import builtins
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from formulaic import Formula, SimpleFormula
from formulaic.errors import FormulaicError
from formulaic.parser.types import Factor, Term
from formulaic.transforms import TRANSFORMS, C

from linmod._errors import LinmodError, calling_frame, unknown_name, warn


def _categorical(data: Any, *args: Any, **kwargs: Any) -> Any:
    """formulaic's C, with whole numbers labelled 1935 and not 1935.0."""
    column = pd.Series(data)
    if column.dtype.kind == "f" and ((column % 1 == 0) & (column.abs() < 2**53)).all():
        column = column.astype(np.int64)
    return C(column, *args, **kwargs)


def _lag(*args: Any, **kwargs: Any) -> Any:
    # Terms are evaluated after incomplete rows are dropped, so a lag would jump over the gaps.
    raise LinmodError("make the lagged column first, with `data[name].shift()`")


FUNCTIONS: Mapping[str, Any] = {
    **TRANSFORMS,
    **{name: getattr(np, name) for name in ("sqrt", "log1p", "sin", "cos", "tan")},
    "C": _categorical,
    "lag": _lag,
}


@dataclass(frozen=True)
class ParsedFormula:
    """The terms on each side of `~`. The right side includes the term 1 for an intercept."""

    left: tuple[Term, ...]
    right: tuple[Term, ...]


def parse(formula: str, columns: Iterable[str]) -> ParsedFormula:
    """Parse `y ~ terms` or bare `terms`; `.` stands for every other one of `columns`."""
    try:
        parsed = Formula.from_spec(
            _quote_dotted(formula, columns),
            context={"__formulaic_variables_available__": list(columns)},
        )
    except (FormulaicError, SyntaxError, KeyError) as error:
        reason = str(error).splitlines()[0]
        spaced = any(" " in name and name in formula for name in columns)
        advice = " Put a name that has spaces between `backticks`." if spaced else ""
        raise LinmodError(f"Cannot read the formula {formula!r}: {reason}{advice}") from error
    left, right = getattr(parsed, "lhs", SimpleFormula([])), getattr(parsed, "rhs", parsed)
    if not isinstance(left, SimpleFormula) or not isinstance(right, SimpleFormula):
        raise LinmodError(f"The formula {formula!r} has several parts; write it without `|`.")
    _warn_about_bare_power(formula)
    return ParsedFormula(tuple(left), tuple(right))


def _quote_dotted(formula: str, columns: Iterable[str]) -> str:
    """Python would read R's `Sepal.Length` inside a function call as an attribute."""
    dotted = {name for name in columns if "." in name and name[0].isalpha()}
    token = r"`[^`]*`|'[^']*'|\"[^\"]*\"|[\w.]+"
    return re.sub(token, lambda word: f"`{word[0]}`" if word[0] in dotted else word[0], formula)


def _warn_about_bare_power(formula: str) -> None:
    outside = re.sub(r"`[^`]*`|\{[^}]*\}", "()", formula)
    while (flatter := re.sub(r"\([^()]*\)", "#", outside)) != outside:
        outside = flatter
    if power := re.search(r"(\w+)\s*(?:\*\*|\^)\s*(\d+)", outside):
        warn(
            f"In a formula {power[0]} is the interaction of {power[1]} with itself, which is "
            f"just {power[1]}. For the power, write I({power[1]}**{power[2]})."
        )


def column_term(name: str) -> Term:
    """The term that stands for one column, whatever characters its name has."""
    return Term([Factor(name, eval_method="lookup")])


def term_name(term: Term) -> str:
    """`education`, `log(income)`, `log(income):type`."""
    return ":".join(factor.expr for factor in term.factors)


def factor_variables(factor: Factor) -> list[str]:
    """The names that a factor reads: `log(a + b)` reads log, a and b."""
    if factor.eval_method is not Factor.EvalMethod.PYTHON:
        return [factor.expr] if factor.eval_method is Factor.EvalMethod.LOOKUP else []
    quoted = r"`([^`]*)`|\bQ\(['\"](.*?)['\"]\)"
    names = [backticked or called for backticked, called in re.findall(quoted, factor.expr)]
    nodes = list(ast.walk(ast.parse(re.sub(quoted, "(0)", factor.expr), mode="eval")))
    bound = {node.arg for node in nodes if isinstance(node, ast.arg)}
    bound |= {n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)}
    return names + [n.id for n in nodes if isinstance(n, ast.Name) and n.id not in bound]


def variables(terms: Iterable[Term]) -> list[str]:
    """The distinct names that the terms read, in order."""
    factors = (factor for term in terms for factor in term.factors)
    return list(dict.fromkeys(name for factor in factors for name in factor_variables(factor)))


def transformed_arguments(terms: Iterable[Term]) -> list[Term]:
    """What is passed to transforms that mix the rows: `log(x)` in `poly(log(x), 2)`."""
    factors = (f for term in terms for f in term.factors if "`" not in f.expr)
    calls = [f for f in factors if re.match(r"(poly|scale|center|standardize|bs|c[crs])\(", f.expr)]
    trees = (ast.parse(factor.expr, mode="eval").body for factor in calls)
    arguments = (tree.args[0] for tree in trees if isinstance(tree, ast.Call) and tree.args)
    return [Term([Factor(ast.unparse(node), eval_method="python")]) for node in arguments]


def declared_categorical(terms: Iterable[Term]) -> set[str]:
    """The names that appear inside C(...)."""
    factors = (f for term in terms for f in term.factors if f.expr.startswith("C("))
    return {name for factor in factors for name in factor_variables(factor)}


def outside_names(terms: Iterable[Term], columns: pd.Index) -> dict[str, Any]:
    """The caller's own functions and constants that the terms use, as in `I(x - cutoff)`.

    A term that is a bare name must be a column, so that a misspelling never picks up an
    unrelated variable.
    """
    frame, _ = calling_frame()
    scope = {**frame.f_globals, **frame.f_locals}
    found = {}
    for factor in (factor for term in terms for factor in term.factors):
        is_expression = factor.eval_method is Factor.EvalMethod.PYTHON
        for name in factor_variables(factor):
            if name in columns or (is_expression and name in FUNCTIONS):
                continue
            if is_expression and name in scope:
                found[name] = scope[name]
            elif not (is_expression and re.search(rf"\b{re.escape(name)}\(", factor.expr)):
                raise unknown_name("column", name, columns)
            elif not hasattr(builtins, name):
                raise unknown_name("function", name, FUNCTIONS)
    return found
