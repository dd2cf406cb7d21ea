"""What the book's labels and citation keys stand for, read from its sources without Sphinx."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

_LABELLED = re.compile(
    r"\{(?:prf:)?(?P<box>\w+)\}.*\n(?:\s*:\w+:.*\n)*?\s*:label: *(?P<box_label>\S+)"
    r"|\$\$ *\((?P<equation>[\w:-]+)\)"
    r"|^ +name: *(?P<figure>fig-\S+)"
    r"|^\((?P<section>[\w:-]+)\)=\s+#+ (?P<title>.*)",
    re.MULTILINE,
)


@dataclass(frozen=True)
class Target:
    """`text` is what a reference reads as: "Theorem 2", "(3)", or a section's title."""

    chapter: str
    text: str


@dataclass(frozen=True)
class Labels:
    """`works` maps a citation key to its authors and year; `titles` a page to its title."""

    targets: dict[str, Target]
    works: dict[str, tuple[str, str]]
    titles: dict[str, str]


def read_labels(book: Path) -> Labels:
    labels = Labels({}, {}, {})
    for path in sorted(book.glob("*.md")):
        text = path.read_text("utf-8")
        labels.targets.update((key, Target(path.stem, name)) for key, name in _numbered(text))
        title = re.search(r"^# (.*)", text, re.MULTILINE)
        labels.titles[path.stem] = title[1] if title else path.stem
    for path in sorted(book.glob("references/*.bib")):
        labels.works.update(_works(path.read_text("utf-8")))
    return labels


def _numbered(text: str) -> Iterator[tuple[str, str]]:
    counts: Counter[str] = Counter()
    for found in _LABELLED.finditer(text):
        if found["section"]:
            yield found["section"], found["title"]
            continue
        kind = found["box"] or ("math" if found["equation"] else "figure")
        counts[kind] += 1
        name = f"({counts[kind]})" if kind == "math" else f"{kind.title()} {counts[kind]}"
        yield found["box_label"] or found["equation"] or found["figure"], name


def _works(bibtex: str) -> Iterator[tuple[str, tuple[str, str]]]:
    for entry in re.split(r"^@\w+\{", bibtex, flags=re.MULTILINE)[1:]:
        people = re.search(r"\b(?:author|editor)\s*=\s*(.*?),?\s*\n\s*(\w+\s*=|\})", entry, re.S)
        year = re.search(r"\byear\s*=\W*(\d+)", entry)
        if people and year:
            names = [_surname(person) for person in re.split(r"\s+and\s+", people[1])]
            authors = f"{names[0]} et al." if len(names) > 2 else " and ".join(names)
            yield entry.partition(",")[0].strip(), (authors, year[1])


def _surname(person: str) -> str:
    """Without LaTeX's accents. A name in braces of its own is an institution's, and stays whole."""
    plain = re.sub(r"\\[^a-zA-Z]|\\[a-zA-Z](?=[{ ]) ?|[\\{}\"]", "", person)
    if "," in plain or person.startswith("{{"):
        return plain.partition(",")[0]
    return plain.split()[-1]
