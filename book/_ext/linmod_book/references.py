"""One bibliography from a file a chapter, cited as Author (year)."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pybtex.database import BibliographyData, Entry, parse_file
from pybtex.exceptions import PybtexError
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.util import logging
from sphinxcontrib.bibtex.plugin import register_plugin
from sphinxcontrib.bibtex.style.referencing import BracketStyle
from sphinxcontrib.bibtex.style.referencing.author_year import AuthorYearReferenceStyle

logger = logging.getLogger(__name__)


def _round() -> BracketStyle:
    return BracketStyle(left="(", right=")", sep="; ")


@dataclass
class _RoundAuthorYear(AuthorYearReferenceStyle):
    bracket_parenthetical: BracketStyle = field(default_factory=_round)
    bracket_textual: BracketStyle = field(default_factory=_round)


def merge_files(app: Sphinx, config: Config) -> None:
    """Chapters may list the same work under the same key, which BibTeX alone would refuse."""
    register_plugin("sphinxcontrib.bibtex.style.referencing", "round", _RoundAuthorYear)
    merged = BibliographyData()
    origins = {}
    for path in sorted(Path(app.srcdir).glob("book/references/*.bib")):
        try:
            entries = parse_file(str(path), encoding="utf-8").entries
        except PybtexError as error:
            logger.warning("%s: %s", path, error)
            continue
        for key, entry in entries.items():
            if key not in merged.entries:
                merged.add_entry(key, entry)
                origins[key.lower()] = path
            elif not _same_work(entry, merged.entries[key]):
                logger.warning("%s: %s has another title in %s", path, key, origins[key.lower()])
    target = Path(app.doctreedir, "references.bib")
    target.parent.mkdir(parents=True, exist_ok=True)
    target.write_text("".join(map(_as_bibtex, merged.entries.values())), "utf-8")
    config.bibtex_bibfiles = [str(target)]


def mark_list_items(_app: Sphinx, _: str, __: str, context: dict[str, Any], _tree: Any) -> None:
    """Docutils gives the entries a deprecated role, which screen readers do not take as items."""
    if "body" in context:
        context["body"] = context["body"].replace('role="doc-biblioentry"', 'role="listitem"')


def _same_work(one: Entry, other: Entry) -> bool:
    """Titles agree, apart from case, punctuation and a subtitle."""
    short, long = sorted(re.sub(r"\W", "", e.fields.get("title", "")).lower() for e in (one, other))
    return long.startswith(short)


def _as_bibtex(entry: Entry) -> str:
    # pybtex's own writer escapes the backslashes and underscores that are already LaTeX.
    people = {role: " and ".join(map(str, names)) for role, names in entry.persons.items()}
    fields = "".join(f"  {k} = {{{v}}},\n" for k, v in {**people, **entry.fields}.items())
    return f"@{entry.type}{{{entry.key},\n{fields}}}\n"
