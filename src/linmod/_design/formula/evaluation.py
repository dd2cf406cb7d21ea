"""Computing an expression: Python, with R's arithmetic of conditions and a memory of the fit."""

from __future__ import annotations

import ast
import builtins
import operator
from collections.abc import Mapping
from datetime import date, timedelta
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd

from linmod._design import columns
from linmod._design.formula import functions, logic
from linmod._design.formula.expression import Expression, called
from linmod._design.formula.functions import CONSTANTS, FUNCTIONS
from linmod._design.formula.spelling import alias, column_of, shown

Memory = dict[tuple[int, int | None], Any]
"""What the fitted data gave a part of an expression, by its place in the code."""

UNDEFINED = " Look for the logarithm of zero or less, a negative root or a division by zero."
_OPERATORS: Mapping[type, Any] = {
    ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: operator.truediv,
    ast.FloorDiv: operator.floordiv, ast.Mod: operator.mod, ast.Pow: operator.pow,
    ast.USub: operator.neg, ast.UAdd: operator.pos,
    ast.Lt: operator.lt, ast.LtE: operator.le, ast.Gt: operator.gt, ast.GtE: operator.ge,
    ast.Eq: operator.eq, ast.NotEq: operator.ne,
    ast.And: operator.and_, ast.Or: operator.or_, ast.BitXor: operator.xor,
}  # fmt: skip
_SCALARS = (int, float, str, np.generic, date, timedelta, pd.Period)
_ARRAYS = (np.ndarray, pd.Series, pd.DataFrame, pd.Index, pd.api.extensions.ExtensionArray)


class Evaluation:
    """One pass over an expression.

    While it is `learning`, any part that reads the data and does not give a value for each row,
    such as `x.mean()`, goes into `memory`. Later passes take it from there.

    Attributes:
        row_by_row: stays true if every step is known to treat each row by itself.
    """

    def __init__(
        self, expression: Expression, frame: pd.DataFrame, memory: Memory, learning: bool
    ) -> None:
        self.expression, self.memory, self.learning = expression, memory, learning
        self.index, self.row_by_row = frame.index, True
        variables = {alias(v): frame[v].reset_index(drop=True) for v in expression.variables}
        self.names = {**FUNCTIONS, **CONSTANTS, **expression.scope, **variables}

    def value(self, node: ast.expr) -> Any:
        place = node.col_offset, node.end_col_offset
        if place in self.memory and not isinstance(self.memory[place], _State):
            return self.memory[place]
        before, value = self.row_by_row, self._compute(node)
        if self.learning and not _reads_data(node):
            self.row_by_row = before and not (_is_data(value) and self._has_rows(value))
        elif self.learning and _is_data(value) and not self._has_rows(value):
            self.memory[place], self.row_by_row = value, before
        return value

    def is_logical(self, node: ast.expr) -> bool:
        """Whether the node is a column of True and False, which is held as numbers."""
        if isinstance(node, ast.Call) and called(node) == "I" and node.args:
            return self.is_logical(node.args[0])
        return self._kind(node) == "logical"

    def _kind(self, node: ast.expr) -> str | None:
        return self.expression.variables.get(column_of(getattr(node, "id", "")) or "")

    def _has_rows(self, value: Any) -> bool:
        n = len(self.index)
        if isinstance(value, dict):
            return len(value) == n or any(map(self._has_rows, value.values()))
        if isinstance(value, list | tuple):
            return len(value) == n or any(map(self._has_rows, value))
        return n in getattr(value, "shape", ())

    def _compute(self, node: ast.expr) -> Any:
        match node:
            case ast.Constant(constant):
                return constant
            case ast.Name(name):
                return self.names[name] if name in self.names else getattr(builtins, name)
            case ast.BoolOp(sign, parts):
                return reduce(_OPERATORS[type(sign)], logic.operands([*map(self._truth, parts)]))
            case ast.UnaryOp(ast.Not() | ast.Invert(), part):
                return logic.negate(self._truth(part))
            case ast.UnaryOp(sign, part):
                return _OPERATORS[type(sign)](logic.as_number(self.value(part)))
            case ast.BinOp(left, sign, right) if type(sign) in _OPERATORS:
                return self._arithmetic(left, sign, right)
            case ast.Compare(left, signs, rest) if all(type(s) in _OPERATORS for s in signs):
                sides = [self.value(side) for side in (left, *rest)]
                pairs = zip(signs, sides, sides[1:], strict=False)
                tests = (logic.compare(_OPERATORS[type(s)], a, b) for s, a, b in pairs)
                return reduce(operator.and_, tests)
            case ast.Call() if all(word.arg for word in node.keywords):
                return self._call(node)
        self.row_by_row = False
        match node:
            case ast.Attribute(owner, name):
                return getattr(self.value(owner), name)
            case ast.Subscript(owner, key) if not isinstance(key, ast.Slice | ast.Tuple):
                return self.value(owner)[self._truth(key)]
            case ast.List(parts) | ast.Tuple(parts):
                values = self._each(parts)
                return values if isinstance(node, ast.List) else tuple(values)
        return eval(compile(ast.Expression(node), "<formula>", "eval"), self.names)

    def _each(self, nodes: list[ast.expr]) -> list[Any]:
        found: list[Any] = []
        for node in nodes:
            found.extend(
                self.value(node.value) if isinstance(node, ast.Starred) else [self.value(node)]
            )
        return found

    def _truth(self, node: ast.expr) -> Any:
        value = self.value(node)
        return (
            logic.from_numbers(value, shown(ast.unparse(node))) if self.is_logical(node) else value
        )

    def _arithmetic(self, left: ast.expr, sign: ast.operator, right: ast.expr) -> Any:
        if isinstance(sign, ast.BitXor):  # the right side is a condition
            a, b = self._truth(left), self.value(right)
            return a ^ b if logic.is_boolean(a) else a ** logic.as_number(b)
        a, b = (logic.as_number(self.value(side)) for side in (left, right))
        return _OPERATORS[type(sign)](a, b)

    def _call(self, node: ast.Call) -> Any:
        function, name = self.value(node.func), called(node)
        arguments = self._each(node.args)
        options = {str(word.arg): self.value(word.value) for word in node.keywords}
        if name in ("where", "mask") and arguments:
            arguments[0] = self._truth(node.args[0])
        if (
            name in ("as_numeric", "as_integer")
            and arguments
            and self._kind(node.args[0]) == "text"
        ):
            arguments[0] = arguments[0].astype(object)
        if isinstance(function, np.ufunc) and not function.__name__.startswith(_ON_CONDITIONS):
            if len(arguments) > function.nin:  # NumPy would write its result into the next one
                raise TypeError(f"{name} takes {function.nin} argument(s), not {len(arguments)}")
            arguments = [logic.as_number(argument) for argument in arguments]
        if function is np.where and getattr(arguments[0], "dtype", None) == "boolean":
            function = logic.ifelse  # the test is undefined in some rows
        function = functions.stand_in(function)
        self.row_by_row &= functions.is_row_by_row(function)
        if not getattr(function, "__is_stateful_transform__", False):
            return function(*arguments, **options)
        if name == "poly" and len(arguments) > 1 and np.ndim(arguments[1]):
            raise TypeError("poly takes one variable; for a surface, write poly(x, 2) * poly(z, 2)")
        if not arguments:
            raise TypeError(f"give the column first, as in {name}(x, ...)")
        if function not in functions.OF_LEVELS and isinstance(arguments[0], pd.Series):
            # One bad row would spoil a whole column of poly(...), so look for it first.
            label = shown(ast.unparse(node.args[0]))
            arguments[0] = pd.Series(columns.as_numbers(arguments[0].rename(label)))
            columns.require_finite(arguments[0].to_numpy()[:, None], [label], self.index, UNDEFINED)
        state = self.memory.setdefault((node.col_offset, node.end_col_offset), _State())
        return function(*arguments, **options, _state=state)


_ON_CONDITIONS = ("logical_", "bitwise_", "invert")


class _State(dict[str, Any]):
    """What a transform such as `poly` keeps of the fitted data."""


def _reads_data(node: ast.expr) -> bool:
    return any(column_of(getattr(part, "id", "")) is not None for part in ast.walk(node))


def _is_data(value: Any) -> bool:
    """As opposed to a method, a grouping or the like, which still holds the rows."""
    if isinstance(value, dict):
        return all(map(_is_data, value.values()))
    if isinstance(value, list | tuple):
        return all(map(_is_data, value))
    return isinstance(value, _SCALARS + _ARRAYS)
