"""Which words in a module's source refer to a definition in linmod. A doubtful one is left out."""

import ast
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from linmod_book.reference.sources import (
    Module,
    Place,
    member,
    modules,
    published,
    resolve,
    unique_methods,
)

_FOREIGN = (np.ndarray, np.random.Generator, pd.DataFrame, pd.Series, pd.Index, Axes, Path)
_FOREIGN_NAMES = {name for kind in (*_FOREIGN, str, list, dict, set) for name in dir(kind)}
_SCOPES = (ast.FunctionDef, ast.Lambda, ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)


@cache
def references(module: str) -> dict[tuple[int, int], Place]:
    """From the line and column at which a word ends to what it names."""
    finder = _Finder(modules()[module])
    finder.walk(finder.module.tree, {})
    return finder.found


class _Finder:
    def __init__(self, module: Module) -> None:
        self.module, self.lines = module, module.text.split("\n")
        self.found: dict[tuple[int, int], Place] = {}
        self.published = set(published())

    def walk(self, node: ast.AST, local: dict[str, Place | None]) -> None:
        """`local` holds the names that hide the module's, each with its class if that is known."""
        if isinstance(node, ast.ClassDef):
            local = local | {"self": resolve(self.module.name, node.name)}
        elif isinstance(node, _SCOPES):
            local = local | self._bound(node)
        elif isinstance(node, ast.alias):
            self._note(node, resolve(self.module.name, node.asname or node.name))
        elif isinstance(node, ast.Name | ast.Attribute) and isinstance(node.ctx, ast.Load):
            self._note(node, self._meaning(node, local))
        for child in ast.iter_child_nodes(node):
            self.walk(child, local)

    def _bound(self, scope: ast.AST) -> dict[str, Place | None]:
        bound: dict[str, Place | None] = {}
        for node in ast.walk(scope):
            if isinstance(node, ast.arg) and node.arg != "self":
                bound.setdefault(node.arg, _named_class(self.module.name, node.annotation))
            elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
                bound[node.id] = None
            elif isinstance(node, ast.FunctionDef) and node is not scope:
                bound[node.name] = None
        return bound

    def _meaning(self, node: ast.expr, local: dict[str, Place | None]) -> Place | None:
        if isinstance(node, ast.Name):
            return None if node.id in local else resolve(self.module.name, node.id)
        if not isinstance(node, ast.Attribute):
            return None
        owner = self._meaning(node.value, local)
        if owner and not owner.name:
            return resolve(owner.module, node.attr)
        if kind := self._class_of(node.value, local):
            return member(kind, node.attr)
        root = node.value
        while isinstance(root, ast.Attribute):
            root = root.value
        imported = isinstance(root, ast.Name) and root.id in self.module.imports
        if imported or node.attr in _FOREIGN_NAMES or "grading" in self.module.name:
            return None
        return unique_methods().get(node.attr)

    def _class_of(self, node: ast.expr, local: dict[str, Place | None]) -> Place | None:
        if isinstance(node, ast.Name) and node.id in local:
            return local[node.id]
        if not (place := self._meaning(node, local)) or not place.name:
            return None
        if isinstance(place.node, ast.ClassDef):
            return place
        declared = getattr(place.node, "annotation", None) or getattr(place.node, "returns", None)
        return _named_class(place.module, declared)

    def _note(self, node: ast.expr | ast.alias, place: Place | None) -> None:
        if place and place.module in self.published and node.end_lineno:
            # The tree counts bytes.
            before = self.lines[node.end_lineno - 1].encode()[: node.end_col_offset].decode()
            self.found[node.end_lineno, len(before)] = place


def _named_class(module: str, annotation: ast.expr | None) -> Place | None:
    place = resolve(module, annotation.id) if isinstance(annotation, ast.Name) else None
    return place if place and place.name and isinstance(place.node, ast.ClassDef) else None
