"""What each name in an expression refers to: a column, the caller's own object, or ours."""

from __future__ import annotations

import ast
import builtins
import copy
import re
import sys
import sysconfig
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, cast
from zlib import crc32

import numpy as np
import pandas as pd

from linmod._design import tables
from linmod._design.formula import gaps, spelling
from linmod._design.formula.derived import LAGS, Filled, Lagged
from linmod._design.formula.evaluation import Evaluation
from linmod._design.formula.expression import Scope, called
from linmod._design.formula.functions import CODINGS, CONSTANTS, FUNCTIONS, ONCE_OURS, REFUSED
from linmod._design.formula.spelling import alias, column_of
from linmod._errors import LinmodError, unknown_name, warn

if TYPE_CHECKING:
    from linmod._design.formula.names import Names

_SWITCHES = {"raw", "center", "scale", "right", "intercept", "include_lowest", "labels", "ordered"}
_CONSTANTS = (int, float, np.generic, np.ndarray, pd.Series)
_R_CODINGS = ("sum", "helmert", "treatment", "poly", "SAS")
_SAME_MEANING = ("math", "patsy", "formulaic")


class Resolver(ast.NodeTransformer):
    """Rewrites a tree so that each name says whose it is."""

    def __init__(self, names: Names, tree: ast.expr) -> None:
        self.names, self.scope = names, Scope()
        self.filling, self.matching = False, True
        nodes = list(ast.walk(tree))
        bound = {node.arg for node in nodes if isinstance(node, ast.arg)}
        bound |= {n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)}
        self.bound = {name for name in bound if name not in names}

    def visit_arg(self, node: ast.arg) -> ast.arg:
        return node if node.arg in self.bound else ast.arg(alias(node.arg))

    def visit_Name(self, node: ast.Name) -> ast.expr:
        name, names = node.id, self.names
        if name in self.bound or column_of(name) is not None:
            return node
        if name in names:
            return ast.Name(alias(name), node.ctx)
        if name in names.outside and name not in CODINGS:
            value = names.outside[name]
            if getattr(value, "shape", None) == (len(names.source),):
                return names.add(name, tables.column_or_values(names.source, value, name))
            return self._own(name, value)
        if name in CONSTANTS or name in FUNCTIONS or name in ("int", "float", "str", "bool", "len"):
            return node
        raise unknown_name("column", name, names.source.columns)

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        root, dotted = node.value, ast.unparse(node)
        if isinstance(root, ast.Name) and root.id in ("np", "contr"):
            return node
        if (vector := self._column_of_other_table(root, node.attr)) is not None:
            return vector
        try:
            return self.generic_visit(node)
        except LinmodError:
            if re.fullmatch(r"[\w.]+", dotted) and any("." in c for c in self.names.source.columns):
                raise unknown_name("column", dotted, self.names.source.columns) from None
            raise

    def visit_Subscript(self, node: ast.Subscript) -> ast.AST:
        key = node.slice.value if isinstance(node.slice, ast.Constant) else None
        name = getattr(node.value, "id", "")
        if type(key) is int and key > 0 and (name := column_of(name) or name) in self.names:
            warn(
                f"{name}[{key}] counts from 0, as Python does, and not from 1, as R does. Write "
                f"{name}.iloc[{key - 1}] for R's meaning, or {name}.iloc[{key}] for Python's."
            )
        return self._column_of_other_table(node.value, key) or self.generic_visit(node)

    def _column_of_other_table(self, root: ast.expr, key: object) -> ast.Name | None:
        """`d.x`, `d["x"]` or `d$x`, matched to the rows of the data like any other vector."""
        names = self.names
        if not isinstance(root, ast.Name) or root.id in names or key is None or not self.matching:
            return None
        table = names.outside.get(root.id)
        if not isinstance(table, pd.DataFrame) or key not in table.columns:
            return None
        if len(table) != len(names.source):  # as in x - train.x.mean()
            return None
        name = f"{root.id}.{key}"
        return names.add(name, tables.column_or_values(names.source, table[key], name))

    def visit_keyword(self, node: ast.keyword) -> ast.AST:
        is_switch = node.arg in _SWITCHES and getattr(node.value, "id", "") in ("T", "F")
        return node if is_switch else self.generic_visit(node)

    def visit_BoolOp(self, node: ast.BoolOp) -> ast.AST:
        return self._around_gaps(node, self.generic_visit)

    def visit_Call(self, node: ast.Call) -> ast.AST:
        return self._summary_of_other_table(node) or self._around_gaps(node, self._call)

    def _around_gaps(self, node: Any, resolve: Callable[[Any], ast.AST]) -> ast.AST:
        """Make a variable of a part that deals with missing values, before any row is dropped."""
        if called(node) in ("pmax", "pmin") and re.search(r"na_rm=T\w*\)$", ast.unparse(node)):
            node.func = ast.Name(f"f{str(called(node))[1:]}", ast.Load())
        fills = gaps.fills_gaps(node)
        if self.filling or not (fills or gaps.may_skip_gaps(node)):
            return resolve(node)
        self.filling = True
        resolved = cast(ast.expr, resolve(node))
        inner = self.names.finish(resolved, self.scope)
        self.filling = False
        table = self.names.table(inner.variables)
        lacking = table.isna().to_numpy().any(axis=1)
        if not fills and not lacking.any():
            return resolved
        derived, values = Filled.learn(inner, table)
        is_needed = fills or (values.notna().to_numpy() & lacking).any()
        return self.names.add(inner.name, values, derived) if is_needed else resolved

    def _summary_of_other_table(self, node: ast.Call) -> ast.Name | None:
        """`d.x.mean()` is a constant, which new rows need not bring."""
        names = {part.id for part in ast.walk(node) if isinstance(part, ast.Name)}
        outside = (self.names.outside.get(name) for name in names)
        if not self.matching or not any(isinstance(value, pd.DataFrame) for value in outside):
            return None
        if any(name in self.names or name in LAGS or column_of(name) for name in names):
            return None
        apart = Resolver(self.names, node)
        apart.matching, apart.filling = False, True
        part = self.names.finish(apart.visit(copy.deepcopy(node)), apart.scope)
        try:
            value = Evaluation(part, pd.DataFrame(), {}, learning=False).value(part.tree)
        except Exception:  # it fails again as part of its term, which words the error
            return None
        if isinstance(value, _CONSTANTS) and np.shape(value)[:1] != (len(self.names.source),):
            return self._own(f"summary_{crc32(part.code.encode())}", value)
        return None

    def _call(self, node: ast.Call) -> ast.expr:
        function = node.func
        if isinstance(function, ast.Name) and function.id not in self.bound:
            node.func = self._function(function.id)
        else:
            node.func = self.visit(function)
        ours = getattr(node.func, "id", None)
        if ours == "Q" and len(node.args) == 1:
            return self._quoted(node.args[0])
        if ours in LAGS:
            return self._lag(node)
        second = getattr(node.args[1], "id", "") if ours == "C" and len(node.args) > 1 else ""
        if second in _R_CODINGS:
            node.args[1] = ast.Attribute(ast.Name("contr", ast.Load()), second, ast.Load())
        coding = second in CODINGS
        node.args = [a if coding and k == 1 else self.visit(a) for k, a in enumerate(node.args)]
        node.keywords = [self.visit(word) for word in node.keywords if not _drops_na(word)]
        return node

    def _function(self, name: str) -> ast.Name:
        """A name that is called is a function, even if a column has it too."""
        name = column_of(name) or name
        own, ours = self.names.outside.get(name), FUNCTIONS.get(name)
        if callable(own) and own is not ours:
            library = _library_of(own) if name in ONCE_OURS else None
            if library is None:
                return self._own(name, own)
            if library not in _SAME_MEANING and not isinstance(own, np.ufunc):
                warn(
                    f"In a formula {name}(...) is linmod's function, and not the one that was "
                    f"imported from {library}. To use that one, import it under another name."
                )
        if name in REFUSED:
            raise LinmodError(f"A formula cannot have {name}(...). {REFUSED[name]}")
        if ours is None and name not in LAGS and name != "Q" and not hasattr(builtins, name):
            dotted, *known = (re.sub(r"^(as|is)_", r"\1.", f) for f in (name, *LAGS, *FUNCTIONS))
            raise unknown_name("function", dotted, (f for f in known if f[0] != "_"))
        return ast.Name(name, ast.Load())

    def _own(self, name: str, value: object) -> ast.Name:
        is_mutable = isinstance(value, list | dict | set | np.ndarray | pd.Series)
        self.scope[f"_own_{name}"] = copy.copy(value) if is_mutable else value
        return ast.Name(f"_own_{name}", ast.Load())

    def _quoted(self, argument: ast.expr) -> ast.Name:
        name = getattr(argument, "value", None) or self.names.outside.get(ast.unparse(argument))
        if not isinstance(name, str):
            raise LinmodError("Q takes the name of a column in quotes, as in Q('my x').")
        return ast.Name(alias(name), ast.Load())

    def _lag(self, node: ast.Call) -> ast.Name:
        function, name = str(called(node)), spelling.readable(node)
        given = dict(zip(("x", "k", "groups", "time"), node.args, strict=False))
        spellings = {"n": "k", "lag": "k", "by": "groups", "order_by": "time"}
        given |= {spellings.get(str(word.arg), str(word.arg)): word.value for word in node.keywords}
        if "x" not in given or len(node.args) > 4 or given.keys() - {"x", "k", "groups", "time"}:
            raise LinmodError(f"Cannot read {name}. Write {function}(x, k, groups=, time=).")
        inner = self.names.resolve(given["x"])
        k = self.names.resolve(given.get("k", ast.Constant(1)))
        place = {role: self._place(given.get(role), role) for role in ("groups", "time")}
        table = self.names.table(inner.variables)
        derived, values = Lagged.learn(name, function, inner, k, table, **place)
        return self.names.add(name, values, derived)

    def _place(self, node: ast.expr | None, role: str) -> pd.Series | None:
        if node is None:
            return self.names.panel.get(role)
        text, shown = getattr(node, "value", None), spelling.readable(node)
        name = text if isinstance(text, str) else self.names.resolve(node).column
        if name is None:
            raise LinmodError(f"{role}= in a lag must name a column; got {shown}.")
        return self.names.column(name)


def _drops_na(word: ast.keyword) -> bool:
    """R's `na.rm=` has nothing to do in a summary, which leaves out gaps anyway."""
    return word.arg == "na_rm"


def _library_of(function: Callable[..., Any]) -> str | None:
    """The installed package that a function comes from; None if it is the caller's own work."""
    package = str(getattr(function, "__module__", None) or "numpy").partition(".")[0]
    path = getattr(sys.modules.get(package), "__file__", None) or ""
    installed = path.startswith(sysconfig.get_path("purelib")) or "-packages" in path
    return package if (installed and package != "__main__") or package in _SAME_MEANING else None
