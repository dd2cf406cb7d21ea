"""Find, among the cells that have run, the code that made a name."""

from __future__ import annotations

import ast
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

_SCOPES = (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef)
_INNER_SCOPES = (ast.Lambda, ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)
_WRAPPING_MAGICS = {"time", "capture", "prun"}


@dataclass(frozen=True)
class Definition:
    """The cell that last assigned a name."""

    cell: int
    source: str
    statements: list[ast.stmt]


def definition(namespace: Mapping[str, Any], name: str) -> Definition | None:
    """Search IPython's input history, if the namespace has one, from its end."""
    cells = namespace.get("_ih")
    if not isinstance(cells, list):
        return None
    for number in range(len(cells) - 1, 0, -1):
        if isinstance(cells[number], str) and name in cells[number]:
            source, statements = parsed(cells[number])
            if any(name in assigned(statement) for statement in statements):
                return Definition(number, source, statements)
    return None


def assigned(node: ast.AST) -> Iterator[str]:
    """The global names that a statement binds, or assigns a part of."""
    if isinstance(node, _SCOPES):
        yield node.name
    elif isinstance(node, ast.alias):
        yield node.asname or node.name.partition(".")[0]
    elif isinstance(getattr(node, "ctx", None), ast.Store) and not hasattr(node, "elts"):
        while isinstance(node, ast.Subscript | ast.Attribute | ast.Starred):
            node = node.value
        if isinstance(node, ast.Name):
            yield node.id
    elif not isinstance(node, _INNER_SCOPES):
        for child in ast.iter_child_nodes(node):
            yield from assigned(child)


def parsed(source: str) -> tuple[str, list[ast.stmt]]:
    try:
        with warnings.catch_warnings(action="ignore"):
            statements = ast.parse(source).body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return source, []
    match statements:
        case [ast.Expr(ast.Call(ast.Attribute(attr="run_cell_magic"), [magic, _, body]))]:
            if getattr(magic, "value", None) in _WRAPPING_MAGICS:
                return parsed(str(getattr(body, "value", "")))
    return source, statements
