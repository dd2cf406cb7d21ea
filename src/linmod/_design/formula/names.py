"""The names that a model can use: its columns, the variables it derives, and the caller's."""

from __future__ import annotations

import ast
import re
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

import pandas as pd

from linmod._design import columns, tables
from linmod._design.formula import spelling
from linmod._design.formula.derived import Derived
from linmod._design.formula.expression import Expression, Scope, Term, column_expression
from linmod._design.formula.resolver import Resolver
from linmod._design.formula.spelling import alias, column_of
from linmod._design.formula.tokens import Tokens, UnreadableError
from linmod._errors import calling_frame


class Names:
    """Resolves the expressions of one model, and keeps the columns that they add to its data.

    Attributes:
        derived: the variables that are computed before any row is dropped, such as `lag(x)`.
    """

    def __init__(
        self,
        source: pd.DataFrame,
        panel: Mapping[str, pd.Series] | None = None,
        outside: Mapping[str, Any] | None = None,
    ) -> None:
        """`panel` has the estimator's own `groups` and `time`, which lags follow."""
        self.source, self.panel, self._outside = source, panel or {}, outside
        self.derived: dict[str, Derived] = {}
        self._columns: dict[str, pd.Series] = {}

    def __contains__(self, name: object) -> bool:
        return name in self.source.columns or (name is not None and name in self.source.index.names)

    @cached_property
    def outside(self) -> Mapping[str, Any]:
        """The caller's variables."""
        frame, _ = calling_frame()
        return {**frame.f_globals, **frame.f_locals} if self._outside is None else self._outside

    def column(self, name: str) -> pd.Series:
        """A variable, on every row of the data."""
        if name not in self._columns:
            self._columns[name] = tables.get_column(self.source, name)
        return self._columns[name]

    def table(self, variables: Iterable[str]) -> pd.DataFrame:
        """These variables, on every row of the data."""
        arrays = {name: self.column(name).array for name in variables}
        return pd.DataFrame(arrays, self.source.index, copy=False)

    def variable(self, name: str) -> Expression:
        """The expression that is just this column."""
        return column_expression(name, columns.kind_of(self.column(name)))

    def read_by(self, expressions: Iterable[Expression]) -> set[str]:
        """The columns that the expressions read, themselves or through a derived variable."""
        direct = {name for expression in expressions for name in expression.variables}
        inner = [self.derived[name].replay.expression for name in direct & self.derived.keys()]
        return direct | (self.read_by(inner) if inner else set())

    def others(self, responses: Iterable[Expression]) -> list[Term]:
        """What the dot stands for."""
        used = self.read_by(responses)
        used |= {re.sub(r"^\w+\.", "", name) for name in used if name not in self}  # d.y
        return [(self.variable(name),) for name in self.source.columns if name not in used]

    def awkward(self, formula: str) -> list[str]:
        """The columns that need backticks, and stand in the formula without them."""
        bare = re.sub(r"`[^`]*`|'[^']*'|\"[^\"]*\"", "", formula)
        found = (n for n in self.source.columns if n.strip() and n in bare)
        return sorted((n for n in found if not re.fullmatch(r"[\w.]+", n)), key=len, reverse=True)

    def expression(self, tokens: Tokens, is_term: bool = False) -> Expression:
        """Resolve what stands between a formula's own signs.

        A term that is a bare name must be a column, so that a misspelling never picks up an
        unrelated variable.
        """
        if not tokens:
            raise UnreadableError("a sign has no term beside it.")
        if len(tokens) == 1 and tokens[0].kind in ("name", "quoted"):
            name = tokens[0].text.removeprefix("`").removesuffix("`")
            root, dot, _ = name.partition(".")
            if name in self or not dot or not (root in self or root in self.outside):
                return self.variable(name)
        if is_term and tokens[0].kind == "text":
            raise UnreadableError(
                f"write a column's name bare or in backticks, not as {tokens[0].text}."
            )
        return self.resolve(spelling.as_python(tokens, self), spelling.name_of(tokens, self))

    def resolve(self, tree: ast.expr, name: str | None = None) -> Expression:
        """The expression of a syntax tree."""
        resolver = Resolver(self, tree)
        return self.finish(resolver.visit(tree), resolver.scope, name)

    def finish(self, tree: ast.expr, scope: Scope, name: str | None = None) -> Expression:
        """The expression of a tree whose names are resolved."""
        nodes = [node for node in _in_order(tree) if isinstance(node, ast.Name)]
        read = [column for node in nodes if (column := column_of(node.id)) is not None]
        kinds = {column: columns.kind_of(self.column(column)) for column in read}
        code = ast.unparse(tree)
        return Expression(code, name or spelling.readable(tree), kinds, scope)

    def add(self, name: str, values: pd.Series, derived: Derived | None = None) -> ast.Name:
        """Make a new variable, which loses the same rows as the data do."""
        self._columns[name] = values.rename(name)
        if derived is not None:
            self.derived[name] = derived
        return ast.Name(alias(name), ast.Load())


def _in_order(node: ast.AST) -> Iterable[ast.AST]:
    yield node
    for child in ast.iter_child_nodes(node):
        yield from _in_order(child)
