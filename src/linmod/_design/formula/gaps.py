"""Which variables of an expression may be missing in a row that still has a value.

Trial cannot tell: `v > 5` is false where v is missing, and `v.fillna(0)` is 0, but only the second
is meant. So a gap must reach a function that is about gaps, or pass only through steps that carry
it on as R does, as in `ifelse(married, spouse_income, 0)`.
"""

from __future__ import annotations

import ast
from collections.abc import Iterator

from linmod._design.formula.expression import Expression, called
from linmod._design.formula.spelling import column_of

_ABOUT_GAPS = {
    "is_na", "isna", "isnull", "notna", "notnull", "isnan", "fillna", "nan_to_num", "ffill",
    "bfill", "interpolate", "combine_first", "fmax", "fmin", "_is_in",
}  # fmt: skip
_CARRY_GAPS = {
    "ifelse", "I", "log", "log2", "log10", "log1p", "exp", "sqrt", "abs", "round", "floor",
    "pmax", "pmin", "maximum", "minimum", "as_numeric", "xor", "_remainder", "_quotient",
}  # fmt: skip
_OPERATIONS = (ast.BinOp, ast.UnaryOp, ast.BoolOp, ast.Compare)


def _is_about_gaps(node: ast.AST) -> bool:
    return called(node) in _ABOUT_GAPS or any(
        word.arg == "fill_value" and called(node) != "shift"
        for word in getattr(node, "keywords", ())
    )


def _chooses(node: ast.AST) -> bool:
    owner = getattr(getattr(node, "func", None), "value", None)
    return called(node) == "ifelse" or (
        called(node) == "where" and getattr(owner, "id", "") == "np"
    )


def fills_gaps(node: ast.AST) -> bool:
    """Whether a call is written to deal with missing values, or to make them."""
    if called(node) in ("ifelse", "where", "mask"):
        names = {
            getattr(part, "id", None) or getattr(part, "attr", None) for part in ast.walk(node)
        }
        return bool(names & {"NA", "nan", *_ABOUT_GAPS - {"_is_in"}})
    return _is_about_gaps(node) and called(node) not in ("_is_in", "fmax", "fmin")


def may_skip_gaps(node: ast.AST) -> bool:
    """Whether it can have a value where one of its variables has none."""
    return isinstance(node, ast.BoolOp) or _chooses(node) or _is_about_gaps(node)


def tolerated(expression: Expression) -> set[str]:
    """The variables that may be missing."""
    uses = list(_uses(expression.tree, carried=may_skip_gaps(expression.tree)))
    tested = {name for name, how in uses if how == "tested"}
    return tested | {name for name, _ in uses} - {name for name, how in uses if how == "lost"}


def _uses(node: ast.AST, carried: bool, tested: bool = False) -> Iterator[tuple[str, str]]:
    if (name := column_of(getattr(node, "id", ""))) is not None:
        yield name, "tested" if tested else "carried" if carried else "lost"
    carries = isinstance(node, _OPERATIONS) or called(node) in _CARRY_GAPS or _chooses(node)
    for child in ast.iter_child_nodes(node):
        yield from _uses(child, carried and carries, tested or _is_about_gaps(node))
