"""The words of a formula, nested as its brackets are."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from linmod._errors import LinmodError

# What a formula copied from a typeset book has in place of the characters on a keyboard.
_TYPESET = dict(zip("∼˜−–∗ˆ“”‘’", "~~--*^\"\"''", strict=True))
_LETTER = rf"(?:[\w.]|[^\x00-\x7f\s{''.join(_TYPESET)}])"
_TOKEN = re.compile(
    rf"""\s*(?:
      (?P<quoted>`[^`]*`)
    | (?P<text>[rfRF]?(?:'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*")|[“”][^“”]*[“”]|[‘’][^‘’]*[‘’])
    | (?P<number>(?:\d[\d_]*\.?\d*|\.\d+)(?:[eE][-+]?\d+)?L?(?!{_LETTER}))
    | (?P<name>{_LETTER}+)
    | (?P<sign>%in%|%/%|%%|\*\*|//|[<>=!]=|<<|>>|&&|\|\||::|\S)
    )""",
    re.VERBOSE,
)
_CLOSERS = {"(": ")", "[": "]", "{": "}"}


@dataclass(frozen=True)
class Token:
    """One word, or a pair of brackets with the words inside.

    Attributes:
        kind: `name`, `quoted` (in backticks), `text`, `number`, `sign`, or the opening bracket.
        text: as it was typed.
        spaced: whether a space came before it.
    """

    kind: str
    text: str
    spaced: bool = False
    inner: tuple[Token, ...] = ()

    def is_sign(self, *signs: str) -> bool:
        return self.kind == "sign" and self.text in signs


Tokens = Sequence[Token]


class UnreadableError(LinmodError):
    """The text is not a formula. The message is the reason alone."""


def tokenize(formula: str) -> list[Token]:
    """The words outside any bracket."""
    opened: list[tuple[Token, list[Token]]] = []
    words: list[Token] = []
    for match in _TOKEN.finditer(formula):
        kind = str(match.lastgroup)
        text, spaced = match[kind], match[0][0].isspace()
        if kind == "text" and text[0] in _TYPESET:
            text = repr(text[1:-1])
        token = Token(kind, _TYPESET.get(text, text), spaced)
        if token.is_sign("`", "'", '"'):
            raise UnreadableError(f"a {token.text} is never closed.")
        if token.is_sign(*_CLOSERS):
            opened.append((token, words))
            words = []
        elif token.is_sign(*_CLOSERS.values()):
            if not opened or _CLOSERS[opened[-1][0].text] != text:
                raise UnreadableError(f"a {text} closes nothing.")
            opener, outer = opened.pop()
            whole = opener.text + typed(words) + text
            words = [*outer, Token(opener.text, whole, opener.spaced, tuple(words))]
        else:
            words.append(token)
    if opened:
        raise UnreadableError(f"a {opened[-1][0].text} is never closed.")
    return words


def typed(tokens: Tokens) -> str:
    """The words as they were typed, with single spaces."""
    return "".join(" " * token.spaced + token.text for token in tokens).strip()


def split(tokens: Tokens, signs: Collection[str]) -> list[list[Token]]:
    """The stretches between the given signs."""
    parts: list[list[Token]] = [[]]
    for token in tokens:
        if token.is_sign(*signs):
            parts.append([])
        else:
            parts[-1].append(token)
    return parts


def closer(token: Token) -> str:
    """The bracket that ends a bracketed token."""
    return _CLOSERS[token.kind]
