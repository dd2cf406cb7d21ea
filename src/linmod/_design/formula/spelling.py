"""An expression in R's spelling or Python's, as Python code and as the name of a coefficient."""

from __future__ import annotations

import ast
import copy
import keyword
import re
from collections.abc import Container
from dataclasses import replace
from functools import reduce

from linmod._design.formula.tokens import Token, Tokens, UnreadableError, closer, split, typed

# Python's words bind as R's signs do, so that x > 5 & z < 0 needs no brackets.
_LOGIC = {"&": "and", "&&": "and", "|": "or", "||": "or", "!": "not"}
# These bind more tightly than * in R, so they become calls. The tightest come first.
_INFIX = ({":": "_from_to"}, {"%%": "_remainder", "%/%": "_quotient", "%in%": "_is_in"})
_DOTTED_FUNCTION = re.compile(r"(as|is)\.\w+")
_ALIAS = re.compile(r"_column_([0-9a-f]*)_")


def alias(column: str) -> str:
    """A Python name for a column, whatever characters its own has."""
    return f"_column_{column.encode(errors='surrogatepass').hex()}_"


def column_of(name: str) -> str | None:
    """The column that an alias stands for; None for any other name."""
    match = _ALIAS.fullmatch(name)
    return bytes.fromhex(match[1]).decode(errors="surrogatepass") if match else None


def shown(code: str, *, quote: bool = False) -> str:
    """Code with the names of its columns put back."""
    mark = "`" * quote
    return _ALIAS.sub(lambda match: f"{mark}{column_of(match[0])}{mark}", code)


def readable(tree: ast.expr) -> str:
    """A part of an expression, in nearly the words that it was typed in."""
    code = ast.unparse(_AsTyped().visit(copy.deepcopy(tree)))
    return shown(re.sub(r"\b(as|is)_(?=\w+\()", r"\1.", re.sub(r"\b_own_", "", code)))


class _AsTyped(ast.NodeTransformer):
    def visit_Call(self, node: ast.Call) -> ast.AST:
        self.generic_visit(node)
        signs = {name: sign for level in _INFIX for sign, name in level.items()}
        if (sign := signs.get(getattr(node.func, "id", ""))) is None:
            return node
        sides = (
            f"({ast.unparse(a)})" if isinstance(a, ast.BinOp) else ast.unparse(a) for a in node.args
        )
        return ast.Name((sign if sign == ":" else f" {sign} ").join(sides))


def as_python(tokens: Tokens, columns: Container[str]) -> ast.expr:
    """The syntax tree of an expression."""
    try:
        return ast.parse(_code(_from_r(_with_aliases(tokens, columns), "")), mode="eval").body
    except SyntaxError as error:
        raise UnreadableError(f"{typed(tokens)} is not a complete expression.") from error


def name_of(tokens: Tokens, columns: Container[str]) -> str:
    """Python is spaced in the standard way, and R is left as it was typed."""
    if not _has_caret_power(tokens):
        try:
            tree = ast.parse(_code(_with_aliases(tokens, columns, ascii_only=False)), mode="eval")
            return shown(ast.unparse(tree), quote=True)
        except SyntaxError:
            pass
    return typed(tokens)


def is_condition(tokens: Tokens) -> bool:
    """Whether the words compare or combine conditions, outside any bracket."""
    signs = ("<", ">", "<=", ">=", "==", "!=", "&", "!", "%%", "%/%")
    return any(token.is_sign(*signs) for token in tokens)


def _has_caret_power(tokens: Tokens) -> bool:
    """Between two conditions, ^ is Python's exclusive or."""
    following = [*tokens[1:], Token("", "")]
    return any(
        (token.is_sign("^") and not is_condition(after.inner)) or _has_caret_power(token.inner)
        for token, after in zip(tokens, following, strict=False)
    )


def _code(tokens: Tokens) -> str:
    return " ".join(
        f"{token.kind}{_code(token.inner)}{closer(token)}" if token.kind in "([{" else token.text
        for token in tokens
    )


def _with_aliases(tokens: Tokens, columns: Container[str], ascii_only: bool = True) -> list[Token]:
    """Hide each name of a column that Python would misread: `Sepal.Length`, `yield`, `µg`."""
    words: list[Token] = []
    for token, after in zip(tokens, [*tokens[1:], Token("sign", "")], strict=False):
        if token.inner:
            token = replace(token, inner=tuple(_with_aliases(token.inner, columns, ascii_only)))
        elif token.kind == "quoted":
            token = Token("name", alias(token.text[1:-1]))
        elif token.kind == "name" and not after.is_sign("=") and not _ends_operand(words):
            parts = token.text.split(".")
            for count in range(len(parts) - (after.kind == "("), 0, -1):
                name = ".".join(parts[:count])
                if name in columns and _would_be_misread(name, after, ascii_only):
                    token = Token("name", ".".join([alias(name), *parts[count:]]))
                    break
        words.append(token)
    return words


def _would_be_misread(name: str, after: Token, ascii_only: bool) -> bool:
    if keyword.iskeyword(name):
        return name not in ("True", "False", "None", "not", "lambda") or (
            name == "lambda" and after.kind == "sign"
        )
    return not name.isidentifier() or (ascii_only and not name.isascii())


def _ends_operand(words: Tokens) -> bool:
    return bool(words) and words[-1].kind != "sign" and not keyword.iskeyword(words[-1].text)


def _from_r(tokens: Tokens, bracket: str, python_only: bool = False) -> list[Token]:
    python_only |= any(t.kind == "name" and t.text in ("lambda", "for") for t in tokens)
    words: list[Token] = []
    for token, after in zip(tokens, [*tokens[1:], Token("sign", "")], strict=False):
        if token.inner:
            token = replace(token, inner=tuple(_from_r(token.inner, token.kind, python_only)))
        elif token.is_sign("::") and bracket != "[" and words:  # splines::ns
            words.pop()
            continue
        elif words and words[-1].is_sign("$"):
            words.pop()
            token = Token(
                "[", "", inner=(Token("text", repr(column_of(token.text) or token.text)),)
            )
        elif token.is_sign("^") and not is_condition(after.inner):
            token = Token("sign", "**")
        elif token.is_sign(*_LOGIC) and not python_only:
            token = Token("sign", _LOGIC[token.text])
        elif token.kind == "number":
            token = Token("number", token.text.removesuffix("L"))
        elif token.kind == "name" and (
            after.is_sign("=") or (after.kind == "(" and _DOTTED_FUNCTION.fullmatch(token.text))
        ):
            token = Token("name", token.text.replace(".", "_"))
        words.append(token)
    colon_is_python = python_only or bracket in ("[", "{")
    return reduce(_as_calls, _INFIX[colon_is_python:], words)


def _as_calls(tokens: list[Token], functions: dict[str, str]) -> list[Token]:
    while at := next((k for k, token in enumerate(tokens) if token.is_sign(*functions)), 0):
        start, stop = at, at + 1
        while start and _binds_tightly(tokens, start - 1):
            start -= 1
        while stop < len(tokens) and _binds_tightly(tokens, stop):
            stop += 1
        if start == at or stop == at + 1:
            raise SyntaxError
        arguments = (*tokens[start:at], Token("sign", ","), *tokens[at + 1 : stop])
        call = [Token("name", functions[tokens[at].text]), Token("(", "", inner=arguments)]
        tokens = [*tokens[:start], *call, *tokens[stop:]]
    return tokens


def _binds_tightly(tokens: Tokens, k: int) -> bool:
    """Whether a word is part of an operand, with its power and its own sign."""
    if tokens[k].is_sign("+", "-"):
        return not _ends_operand(tokens[:k])
    return tokens[k].is_sign("**") or _ends_operand([tokens[k]])


def arguments_of(tokens: Tokens, function: str) -> list[list[Token]] | None:
    """The arguments, if the words are just one call of `function`."""
    if len(tokens) == 2 and tokens[0].text == function and tokens[1].kind == "(":
        return split(tokens[1].inner, ",")
    return None
