"""A user's text as it must be written to stay text in a terminal, in Markdown and in LaTeX."""

from __future__ import annotations

import re
import unicodedata

_GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"


def _greek(letter: str) -> str:
    name = unicodedata.name(letter).split()[-1].replace("LAMDA", "LAMBDA")
    return rf"$\{name.capitalize() if letter.isupper() else name.lower()}$"


_LATEX = str.maketrans(
    {letter: "\\" + letter for letter in "&%$#_{}"}
    | {letter: "{" + letter + "}" for letter in "[]*"}  # after \\ they would be its options
    | {letter: _greek(letter) for letter in _GREEK}
    | {letter: f"$^{k}$" for k, letter in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")}
    | {letter: f"$_{k}$" for k, letter in enumerate("₀₁₂₃₄₅₆₇₈₉")}
    | {
        "\\": r"\textbackslash{}",
        "^": r"\textasciicircum{}",
        "~": r"\textasciitilde{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "`": r"\textasciigrave{}",
        "'": r"\textquotesingle{}",
        '"': r"\texttt{\char34}",
        "−": "$-$",
        "×": r"$\times$",
        "≤": r"$\leq$",
        "≥": r"$\geq$",
        "≠": r"$\neq$",
        "≈": r"$\approx$",
        "√": r"$\surd$",
        "∞": r"$\infty$",
    }
)


def one_line(text: object) -> str:
    """The text without line breaks, tabs or control characters, which would break a table."""
    composed = unicodedata.normalize("NFC", str(text))
    return "".join(
        c if unicodedata.category(c) not in ("Cc", "Zl", "Zp") else " " for c in composed
    )


def width(text: str) -> int:
    """The columns that text takes in a terminal: two for 価, none for a combining accent."""
    wide = sum(unicodedata.east_asian_width(letter) in "WF" for letter in text)
    return len(text) + wide - sum(bool(unicodedata.combining(letter)) for letter in text)


def left(text: str, columns: int) -> str:
    return text + " " * (columns - width(text))


def right(text: str, columns: int) -> str:
    return " " * (columns - width(text)) + text


def for_latex(text: str) -> str:
    """It needs no package. Greek letters and common signs become mathematics, for pdfLaTeX."""
    return re.sub(r"([-,])(?=\1)", r"\1{}", text.translate(_LATEX))  # -- is a ligature


def for_markdown(text: str) -> str:
    """For CommonMark with tables, and for the dialects that add mathematics and citations."""
    text = re.sub(r"[\\`*_<>|&$~^@#{]", r"\\\g<0>", text)
    # Some read \[ and \( as mathematics, so a link is broken by an entity instead.
    return text.replace("](", "]&#40;").replace("][", "]&#91;").replace("]:", "]&#58;")
