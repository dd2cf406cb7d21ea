"""Text for a stream that lacks some of its characters, as a Windows pipe or file lacks Greek."""

from __future__ import annotations

import codecs
import io
import locale
import sys
import unicodedata

_SPELL = "linmod.spell"
_SIGNS = {
    "−": "-", "–": "-", "—": "--", "×": "x", "·": "*", "±": "+/-", "≤": "<=", "≥": ">=",
    "≠": "!=", "≈": "~", "√": "sqrt", "∞": "inf", "‖": "||", "→": "->", "←": "<-", "…": "...",
    "‘": "'", "’": "'", "“": '"', "”": '"', "′": "'", "ᵀ": "'", "ℓ": "l", "°": " deg",
    "€": "EUR", "£": "GBP", "ŷ": "y_hat", "ȳ": "y_bar", "λ": "lambda", "Λ": "Lambda",
    "\N{COMBINING CIRCUMFLEX ACCENT}": "_hat", "\N{COMBINING MACRON}": "_bar",
}  # fmt: skip
_SCRIPTS = {"<super>": "^", "<sub>": "_"}


def legible(text: str) -> str:
    """The text in a form that can be printed: σ̂² becomes sigma_hat^2 where it has to."""
    if text.isascii() or getattr(sys.stdout, "errors", None) == _SPELL:
        return text
    # A Windows console shows anything, but `open(name, "w")` there takes no Greek.
    text = _symbols_spelt(text, _file_encoding())
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return text.encode(encoding, _SPELL).decode(encoding)


def spell_on_standard_streams() -> None:
    """For a program of our own: a library leaves its caller's streams alone."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_SPELL)


def _file_encoding() -> str:
    return "utf-8" if sys.flags.utf8_mode else locale.getencoding()


def _symbols_spelt(text: str, encoding: str) -> str:
    """Without the symbols that `encoding` lacks. Names in another alphabet stay."""
    parts, at = [], 0
    while at < len(text):
        symbol = None if text[at].encode(encoding, "ignore") else _symbol(text, at)
        part, at = symbol or (text[at], at + 1)
        parts.append(part)
    return "".join(parts)


def _symbol(text: str, at: int) -> tuple[str, int] | None:
    """The mathematical symbol that starts here in ASCII, and where it ends."""
    if mark := _script(text[at]):
        end = at + 1
        while end < len(text) and _script(text[end]) == mark:
            end += 1
        plain = unicodedata.normalize("NFKC", text[at:end]).replace("−", "-")
        return (mark + plain, end) if plain.isascii() else None
    match unicodedata.name(text[at], "").split():
        case _ if text[at] in _SIGNS:
            word = _SIGNS[text[at]]
        case ["GREEK", case, "LETTER", name]:
            word = name.lower() if case == "SMALL" else name.title()
        case _:
            return None
    after = text[at + 1 : at + 2]
    runs_on = word[-1].isalpha() and after.isalnum() and not _script(after) and after != "ᵀ"
    return word + " " * (runs_on and len(word) > 1), at + 1


def _script(character: str) -> str | None:
    kind = unicodedata.decomposition(character).partition(" ")[0]
    return None if character in _SIGNS else _SCRIPTS.get(kind)


def _spell(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    if symbol := _symbol(error.object, error.start):
        return symbol
    character = error.object[error.start]
    bare = unicodedata.normalize("NFKD", character)[0]  # é without its accent
    is_letter = bare.isascii() and bare.isalpha() and character.isalpha()
    return bare if is_letter else ascii(character)[1:-1], error.start + 1


codecs.register_error(_SPELL, _spell)
