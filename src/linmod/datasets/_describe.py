"""What each dataset holds and where it comes from, read from catalogue/NAME.toml."""

from __future__ import annotations

import textwrap
import tomllib
from dataclasses import dataclass
from html import escape
from importlib.resources import files

from linmod._guesses import ExplainsGuesses
from linmod._legible import legible
from linmod.datasets._load import layout_of
from linmod.datasets._packages import PACKAGES

_TEXT_WIDTH = 79


@dataclass(frozen=True, repr=False, kw_only=True)
class Description(ExplainsGuesses):
    """A dataset's documentation. It prints as text, or as HTML in a notebook.

    Attributes:
        name: the name that `load` takes.
        title: a heading.
        description: what was observed.
        columns: the meaning and unit of each column, by name.
        notes: missing values, known errors and other things to know before fitting.
        changes: how this copy differs from the R package's.
        source: the original publication or collector.
        package: the R package that the data come from.
        item: the dataset's name there.
        credit: the package's authors.
        licence: the package's terms.
    """

    name: str
    title: str
    description: str
    columns: dict[str, str]
    notes: tuple[str, ...]
    changes: tuple[str, ...]
    source: str
    package: str
    item: str
    credit: str
    licence: str

    def __repr__(self) -> str:
        width = max(map(len, self.columns))
        columns = [_wrap(text, f"  {name:{width}}  ") for name, text in self.columns.items()]
        facts = [_wrap(text, f"{label + ':':9}") for label, text in facts_of(self)]
        blocks = [[_wrap(f"{self.name}: {self.title}")], [_wrap(self.description)], columns, facts]
        return legible("\n\n".join("\n".join(block) for block in blocks))

    def _repr_html_(self) -> str:
        # Notebooks right-align table cells unless told otherwise.
        left = 'style="text-align: left"'
        rows = "".join(
            f'<tr><th scope="row" {left}><code>{escape(name)}</code></th>'
            f"<td {left}>{escape(text)}</td></tr>"
            for name, text in self.columns.items()
        )
        facts = "".join(
            f"<p><strong>{label}:</strong> {escape(text)}</p>" for label, text in facts_of(self)
        )
        return (
            '<div style="max-width: 50em">'
            f"<p><strong><code>{escape(self.name)}</code>: {escape(self.title)}</strong></p>"
            f"<p>{escape(self.description)}</p>"
            f'<table><thead><tr><th scope="col" {left}>Column</th>'
            f'<th scope="col" {left}>Meaning and unit</th></tr></thead>'
            f"<tbody>{rows}</tbody></table>{facts}</div>"
        )


def describe(name: str) -> Description:
    """A dataset's meaning, units, known faults, source and licence.

    The result prints in full. Its parts are the attributes `name`, `title`, `description`,
    `columns`, `notes`, `changes`, `source`, `package`, `item`, `credit` and `licence`.

    `name` is one of `names()`.

    >>> lm.datasets.describe("cars").columns
    {'speed': 'Speed, miles per hour', 'dist': 'Stopping distance, feet'}
    """
    package, item = layout_of(name)["r_item"].split("::")
    path = files("linmod.datasets") / "catalogue" / f"{name}.toml"
    entry = tomllib.loads(path.read_text(encoding="utf-8"))
    return Description(
        name=name,
        title=entry["title"],
        description=entry["description"],
        columns=entry["columns"],
        notes=tuple(entry.get("notes", ())),
        changes=tuple(entry.get("changes", ())),
        source=entry["source"],
        package=package,
        item=item,
        credit=PACKAGES[package].authors,
        licence=PACKAGES[package].licence,
    )


def facts_of(about: Description) -> list[tuple[str, str]]:
    """The labelled paragraphs that follow the columns, in every rendering."""
    facts = [
        ("Notes", " ".join(about.notes)),
        ("Source", about.source),
        ("From R", f"{about.package}::{about.item}, packaged by {about.credit}."),
        ("Licence", about.licence),
        ("Changes", " ".join(about.changes)),
    ]
    return [(label, text) for label, text in facts if text]


def _wrap(text: str, lead: str = "") -> str:
    return textwrap.fill(text, _TEXT_WIDTH, initial_indent=lead, subsequent_indent=" " * len(lead))
