"""A titled table with facts and notes under it."""

from __future__ import annotations

import textwrap
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from html import escape

import pandas as pd

from linmod._display.escaping import left, one_line, right, width
from linmod._display.numbers import format_number, format_p
from linmod._guesses import ExplainsGuesses
from linmod._legible import legible

_WIDTH = 88


@dataclass(frozen=True, eq=False, repr=False)
class Report(ExplainsGuesses):
    """What `summary()` returns. A column or fact called `p` is shown as a probability."""

    title: str
    table: pd.DataFrame | None = None
    facts: Mapping[str, object] = field(default_factory=dict)
    notes: Sequence[str] = ()

    def __repr__(self) -> str:
        blocks = [textwrap.fill(self.title, _WIDTH, subsequent_indent="    ")]
        if rows := [list(map(legible, row)) for row in self._rows()]:
            widths = [max(map(width, column)) for column in zip(*rows, strict=True)]
            blocks.append("\n".join(_text_row(row, widths) for row in rows))
        lines = _pack(self._facts()) + [textwrap.fill(note, _WIDTH) for note in self.notes]
        return legible("\n\n".join(filter(None, [*blocks, "\n".join(lines)])))

    def _repr_html_(self) -> str:
        # The ignore classes keep MathJax from reading a dollar sign in a name as mathematics.
        parts = [
            '<div class="linmod tex2jax_ignore mathjax_ignore">',
            f'<p class="linmod-title"><strong>{escape(self.title)}</strong></p>',
        ]
        if rows := self._rows():
            sides = ["left", *["right"] * (len(rows[0]) - 1)]
            head = "".join(
                f'<th scope="col" style="text-align:{side}">{escape(cell)}</th>'
                for cell, side in zip(rows[0], sides, strict=True)
            )
            body = "".join(map(_html_row, rows[1:]))
            parts.append(
                '<div style="overflow-x:auto"><table class="dataframe">'
                f"<thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>"
            )
        if facts := self._facts():
            spans = (f'<span style="display:inline-block">{escape(f)}</span>' for f in facts)
            parts.append(f'<p class="linmod-facts">{" &emsp;".join(spans)}</p>')
        parts += [f'<p class="linmod-note">{escape(note)}</p>' for note in self.notes]
        return "".join(parts) + "</div>"

    def _rows(self) -> list[list[str]]:
        if self.table is None:
            return []
        columns = [
            [_name(label), *(_cell(label, value) for value in column.tolist())]
            for label, column in self.table.items()
        ]
        corner = ", ".join(str(name) for name in self.table.index.names if name is not None)
        labels = [corner, *map(_name, self.table.index)]
        return [list(map(one_line, row)) for row in zip(labels, *columns, strict=True)]

    def _facts(self) -> list[str]:
        return [f"{name} = {_cell(name, value)}" for name, value in self.facts.items()]


class Reportable(ExplainsGuesses, ABC):
    """A result that shows itself as its `summary()`."""

    @abstractmethod
    def summary(self) -> Report:
        """The result as a table with notes: HTML in a notebook, text in a terminal."""

    def __repr__(self) -> str:
        return repr(self.summary())

    def _repr_html_(self) -> str:
        return self.summary()._repr_html_()


def _name(label: object) -> str:
    return ", ".join(map(str, label)) if isinstance(label, tuple) else str(label)


def _cell(label: object, value: object) -> str:
    return format_p(value) if label == "p" and isinstance(value, float) else format_number(value)


def _text_row(row: Sequence[str], widths: Sequence[int]) -> str:
    return "  ".join([left(row[0], widths[0]), *map(right, row[1:], widths[1:])])


def _html_row(row: Sequence[str]) -> str:
    cells = "".join(f'<td style="text-align:right">{escape(cell)}</td>' for cell in row[1:])
    return f'<tr><th scope="row" style="text-align:left">{escape(row[0])}</th>{cells}</tr>'


def _pack(facts: Sequence[str]) -> list[str]:
    """Lay the facts side by side, never breaking one across lines."""
    lines: list[str] = []
    for fact in facts:
        if lines and len(lines[-1]) + 3 + len(fact) <= _WIDTH:
            lines[-1] += f"   {fact}"
        else:
            lines.append(fact)
    return lines
