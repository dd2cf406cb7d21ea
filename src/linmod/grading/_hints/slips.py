"""Lines that seldom mean what their author thinks. They are named only in a wrong answer."""

from __future__ import annotations

import ast
import re
import textwrap
from collections.abc import Iterator

from linmod.grading._runner import Variables
from linmod.grading._runner.history import parsed

_COUNT = r"(?:[nNpkmdq]|n_?\w+|len\(\w+\)|\w+\.shape\[\d\]|\w+\.size)"


def about_variables(variables: Variables, arguments: int, *, varies: bool) -> str | None:
    unused = [name for name in variables.unused if name in variables.parameters[:arguments]]
    outside = _names(variables.outside)
    if unused and outside:
        return (
            f"It ignores its argument {_names(unused)} and reads {outside} from the notebook, "
            "which stays the same whatever it is called with."
        )
    if outside:
        return (
            f"It reads {outside} from the notebook. Whatever depends on the data must come from "
            "its arguments, which differ from call to call."
        )
    if not varies:
        return "It returns the same result whatever its arguments are."
    return f"It never uses its argument {_names(unused)}." if unused else None


def slips_in(source: str) -> list[str]:
    """The source is a student's, so it is only parsed."""
    _, statements = parsed(textwrap.dedent(source))
    nodes = [node for statement in statements for node in ast.walk(statement)]
    try:
        found = [slip for find in (_sure, _likely) for node in nodes[:3000] for slip in find(node)]
    except RecursionError:
        return []
    return list(dict.fromkeys(found))


def _names(names: list[str] | tuple[str, ...]) -> str:
    return " and ".join(f"`{name}`" for name in names[:3])


def _code(node: ast.AST) -> str:
    text = " ".join(ast.unparse(node).replace("`", "'").split())
    return f"`{text}`" if len(text) <= 60 else f"`{text[:28]} … {text[-28:]}`"


def _called(node: ast.AST) -> str:
    """The last part of the name that a call calls."""
    function = node.func if isinstance(node, ast.Call) else None
    return getattr(function, "attr", None) or getattr(function, "id", "")


def _is_count(node: ast.AST) -> bool:
    simple = isinstance(node, ast.Name | ast.Call | ast.Subscript | ast.Attribute)
    return simple and bool(re.fullmatch(_COUNT, ast.unparse(node)))


def _is_inverse(node: ast.AST) -> bool:
    return _called(node) in ("inv", "pinv")


def _is_gram(node: ast.AST) -> bool:
    """Whether it is a product such as `X.T @ X` or `X.T @ W @ X`, and so a square matrix."""
    if not (isinstance(node, ast.BinOp) and isinstance(node.op, ast.MatMult)):
        return False
    first = node.left
    while isinstance(first, ast.BinOp):
        first = first.left
    last = node.right
    is_matrix = isinstance(last, ast.Name) and last.id[0].isupper()
    return is_matrix and ast.unparse(first) == f"{ast.unparse(last)}.T"


def _is_matrix(node: ast.AST) -> bool:
    """By the convention that a matrix has a capital letter for its name."""
    if isinstance(node, ast.Name):
        return bool(re.fullmatch("[ABHLMPQSUVWXZ]", node.id))
    return _is_gram(node) or _is_inverse(node)


def _is_transposed(node: ast.AST) -> bool:
    return isinstance(node, ast.Attribute) and node.attr == "T"


def _sure(node: ast.AST) -> Iterator[str]:
    match node:
        case ast.For(body=body) | ast.While(body=body):
            skips = any(isinstance(inner, ast.Continue) for inner in ast.walk(node))
            if not skips and any(isinstance(step, ast.Return) for step in body):
                yield "Its `return` is inside the loop, so it ends after the first round."
            yield from _about_loop(node)
        case ast.BinOp(op=ast.BitXor()):
            yield f"In {_code(node)}, `^` is no power. Python writes `**`."
        case ast.BinOp(ast.BinOp(op=ast.Div(), right=count), ast.Sub() | ast.Add(), other):
            if _is_count(count) and (_is_count(other) or getattr(other, "value", 0) in (1, 2)):
                yield f"{_code(node)} divides by {_code(count)} alone. Are brackets missing?"
        case ast.BinOp(ast.BinOp(op=ast.Div(), right=ast.Constant(2)), ast.Mult(), other):
            if _is_count(other) and not _has_count(node.left):
                yield f"{_code(node)} multiplies by {_code(other)}. Are brackets missing?"
        case ast.BinOp(ast.BinOp(op=ast.Pow(), right=ast.Constant(1)), ast.Div(), ast.Constant(2)):
            yield f"{_code(node)} halves, and takes no root: `**` comes before `/`."
        case ast.BinOp(base, ast.Pow(), ast.UnaryOp(ast.USub(), ast.Constant(1))) | ast.BinOp(
            ast.Constant(1), ast.Div(), base
        ) if _is_matrix(base):
            yield f"{_code(node)} inverts each entry, which does not give the inverse matrix."
        case ast.Call(ast.Attribute(ast.Name("np"), "max" | "min" as name), [_, ast.Constant()]):
            yield (
                f"In {_code(node)} the second argument is an axis. To compare entry by entry, "
                f"NumPy has `np.{name}imum`."
            )
        case ast.Call(args=arguments, keywords=keywords) if _called(node) == "normal":
            for scale in [*arguments[1:2], *(k.value for k in keywords if k.arg == "scale")]:
                if re.fullmatch(r"\w+ \*\* 2|\w*var\w*|sigma_?(2|sq\w*)", ast.unparse(scale)):
                    yield f"`normal` takes a standard deviation. Is {_code(scale)} a variance?"


def _has_count(node: ast.AST) -> bool:
    return any(map(_is_count, ast.walk(node)))


def _about_loop(loop: ast.For | ast.While) -> Iterator[str]:
    inside = [node for step in loop.body for node in ast.walk(step)]
    edited = {
        ast.unparse(node.value)
        for node in inside
        if isinstance(node, ast.Subscript) and isinstance(node.ctx, ast.Store)
    } | {ast.unparse(node.target) for node in inside if isinstance(node, ast.AugAssign)}
    for step in loop.body:
        match step:
            case ast.Assign([ast.Name(new)], ast.Name(old)) if {new, old} & edited:
                yield (
                    f"{_code(step)} makes no copy of an array: both names then change together. "
                    "`.copy()` makes one."
                )
            case ast.Assign(value=call) | ast.Expr(call) if _called(call) in (
                "seed",
                "default_rng",
            ):
                if isinstance(call, ast.Call) and [type(a) for a in call.args] == [ast.Constant]:
                    yield "The seed is set inside the loop, so every round draws the same numbers."


def _likely(node: ast.AST) -> Iterator[str]:
    match node:
        case ast.BinOp(left, ast.Mult(), right) if _is_matrix(right) and (
            _is_matrix(left) or (_is_transposed(left) and isinstance(right, ast.Name))
        ):
            yield f"{_code(node)} multiplies entry by entry. A matrix product is `@`."
        case ast.BinOp(left, ast.Add(), right) if _is_gram(left) and not any(
            isinstance(part, ast.Call | ast.MatMult) or re.match("[A-Z]", getattr(part, "id", ""))
            for part in ast.walk(right)
        ):
            yield f"If {_code(right)} is a number, {_code(node)} adds it off the diagonal too."
        case ast.BinOp(ast.Call(args=[ast.BinOp() as inner]) as total, ast.Pow(), ast.Constant(2)):
            if _called(total) in ("sum", "mean") and isinstance(inner.op, ast.Sub | ast.Div):
                yield f"{_code(node)} squares the total, and not each term."
        case ast.Call() if _called(node) in ("log10", "log2"):
            yield f"{_code(node)} is not the natural logarithm, which is `np.log`."
        case ast.Call(args=[], keywords=[]) if _called(node) == "dropna":
            yield "`dropna()` also drops rows with gaps in columns that you do not use. Should it?"
        case ast.Call(ast.Attribute(ast.Attribute(attr="random") | ast.Name("rng"), "rand")):
            yield "`rand` draws uniform numbers. Normal ones come from `randn` or `normal`."
