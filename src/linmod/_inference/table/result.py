"""A table of models, already in words and rounded numbers, and its four forms."""

from __future__ import annotations

import os
import re
import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from html import escape
from pathlib import Path

import pandas as pd

from linmod._display.escaping import for_latex, for_markdown, left, right, width
from linmod._display.numbers import with_minus_signs
from linmod._errors import LinmodError
from linmod._guesses import ExplainsGuesses
from linmod._legible import legible


@dataclass(frozen=True)
class Cell:
    """Its `tail`, of stars or a closing bracket, hangs to the right so that digits line up."""

    text: str = ""
    tail: str = ""
    numeric: bool = False


Row = Sequence[Cell]


@dataclass(frozen=True, eq=False, repr=False)
class ModelTable(ExplainsGuesses):
    """Several models side by side: HTML in a notebook, text when printed."""

    _head: Sequence[Row]
    _blocks: Sequence[Sequence[Row]]  # with a rule between each and the next
    _title: str
    _notes: Sequence[str]

    def to_frame(self) -> pd.DataFrame:
        """The cells as text, for a spreadsheet. The numbers themselves are in each `tidy()`."""
        names, *rows = ([cell.text + cell.tail for cell in row] for row in self._rows)
        return pd.DataFrame([row[1:] for row in rows], [row[0] for row in rows], names[1:])

    def to_html(self) -> str:
        """A `<table>` that carries its own alignment, so it needs no style sheet."""
        tail = f"display:inline-block;text-align:left;width:{0.5 * max(self._tails):g}em"

        def line(row: Row, tag: str, rule: bool = False) -> str:
            style = "white-space:nowrap;padding:.15em .6em;" + "border-top:1px solid #888;" * rule
            scope = ' scope="col"' * (tag == "th")
            cells = "".join(
                f'<{tag}{scope} style="{style}text-align:right">{escape(_signed(cell))}'
                f'<span style="{tail}">{escape(cell.tail)}</span></{tag}>'
                for cell in row[1:]
            )
            label = f'<th scope="row" style="{style}text-align:left">{escape(row[0].text)}</th>'
            return f"<tr>{label if row[0].text else f'<td style={style!r}></td>'}{cells}</tr>\n"

        head = "".join(line(row, "th") for row in self._head)
        body = "".join(
            line(row, "td", rule=i == 0) for block in self._blocks for i, row in enumerate(block)
        )
        title = f'<p class="linmod-title"><strong>{escape(self._title)}</strong></p>'
        notes = "".join(f'<p class="linmod-note">{escape(note)}</p>' for note in self._notes)
        # The ignore classes keep MathJax from reading a dollar sign in a name as mathematics.
        return (
            f'<div class="linmod tex2jax_ignore mathjax_ignore">{title * bool(self._title)}'
            '<div style="overflow-x:auto">'
            '<table class="dataframe" style="border-collapse:collapse">\n'
            f"<thead>{head}</thead>\n<tbody>{body}</tbody>\n</table></div>{notes}</div>"
        )

    def to_markdown(self) -> str:
        """A pipe table, as GitHub, Jupyter, Quarto and MyST read it."""
        rows = [[for_markdown(cell.text + cell.tail) for cell in row] for row in self._rows]
        widths = [max(3, *map(width, column)) for column in zip(*rows, strict=True)]
        rule = [":".ljust(widths[0], "-"), *(":".rjust(w, "-") for w in widths[1:])]
        lines = [f"| {_padded(row, widths, ' | ')} |" for row in (rows[0], rule, *rows[1:])]
        title = [f"**{for_markdown(self._title)}**"] * bool(self._title)
        # A note must not open a list.
        notes = [re.sub(r"^(\d*)([-+.)])", r"\1\\\2", for_markdown(note)) for note in self._notes]
        return "\n\n".join([*title, "\n".join(lines), *notes]) + "\n"

    def to_latex(self, *, label: str | None = None, floating: bool = True) -> str:
        r"""A `table` environment, for a document that has `\usepackage{booktabs}`.

        The title is its caption, and `label` is for `\ref`. `floating=False` gives the `tabular`
        alone, without title or notes. Names in Cyrillic, Chinese and the like need XeLaTeX or
        LuaLaTeX, with a font that has them.
        """
        if label is not None and not (floating and re.fullmatch(r"[\w:.\-/]+", str(label))):
            raise LinmodError("label= needs a floating table, and letters, digits or : . - / _.")
        columns = "".join(rf"r@{{\hspace{{{0.4 * k + 1:g}em}}}}" for k in self._tails[1:])
        parts = [
            "".join(" & ".join(map(_latex, row)) + " \\\\\n" for row in block)
            for block in (self._head, *self._blocks)
        ]
        tabular = (
            f"\\begin{{tabular}}{{l{columns}}}\n\\toprule\n"
            + "\\midrule\n".join(parts)
            + "\\bottomrule\n\\end{tabular}\n"
        )
        if not floating:
            return tabular
        caption = f"\\caption{{{for_latex(self._title)}}}\n" * bool(self._title or label)
        caption += f"\\label{{{label}}}\n" * bool(label)
        notes = "".join(f"{{\\footnotesize {for_latex(note)}\\par}}\n" for note in self._notes)
        return (
            f"\\begin{{table}}[htbp]\n\\centering\n{caption}\\smallskip\n{tabular}"
            f"\\par\\smallskip\n{notes}\\end{{table}}\n"
        )

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a `.tex`, `.md`, `.html` or `.txt` file in UTF-8, replacing any of that name."""
        forms: dict[str, Callable[[], str]] = {
            ".tex": self.to_latex,
            ".md": self.to_markdown,
            ".html": lambda: f'<!doctype html>\n<meta charset="utf-8">\n{self.to_html()}\n',
            ".txt": lambda: self._text() + "\n",
        }
        file = Path(path)
        if file.suffix.lower() not in forms:
            raise LinmodError(f"The name must end in one of {', '.join(forms)}; got {file.name!r}.")
        file.write_text(forms[file.suffix.lower()](), "utf-8")

    def __repr__(self) -> str:
        return self._text(legible)

    def _text(self, spelt: Callable[[str], str] = str) -> str:
        tails = self._tails

        def cells(row: Row) -> list[str]:
            return [spelt(c.text) + c.tail.ljust(k) for c, k in zip(row, tails, strict=True)]

        blocks = [list(map(cells, block)) for block in (self._head, *self._blocks)]
        rows = [row for block in blocks for row in block]
        widths = [max(map(width, column)) for column in zip(*rows, strict=True)]
        rule = "-" * (sum(widths) + 2 * len(widths) - 2)
        lines = [self._title, ""] * bool(self._title)
        for block in blocks:
            lines += [*(_padded(row, widths, "  ").rstrip() for row in block), rule]
        lines += [textwrap.fill(note, max(len(rule), 60)) for note in self._notes]
        return spelt("\n".join(lines))

    def _repr_html_(self) -> str:
        return self.to_html()

    @property
    def _rows(self) -> list[Row]:
        return [row for block in (self._head, *self._blocks) for row in block]

    @property
    def _tails(self) -> list[int]:
        return [max(len(cell.tail) for cell in column) for column in zip(*self._rows, strict=True)]


def _padded(row: Sequence[str], widths: Sequence[int], gap: str) -> str:
    return gap.join([left(row[0], widths[0]), *map(right, row[1:], widths[1:])])


def _signed(cell: Cell) -> str:
    return with_minus_signs(cell.text) if cell.numeric else cell.text


def _latex(cell: Cell) -> str:
    text = for_latex(_signed(cell))
    if cell.numeric:
        text = re.sub(r"e\+?(-?)0*(\d+)", r"$\\times10^{\1\2}$", text)
    tail = f"$^{{{cell.tail}}}$" if "*" in cell.tail else cell.tail
    return text + f"\\rlap{{{tail}}}" * bool(tail)
