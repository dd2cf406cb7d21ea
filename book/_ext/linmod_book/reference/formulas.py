"""The map from the book's formulas to the code, which is kept in src/linmod/README.md."""

import re
from dataclasses import dataclass
from functools import cache

from linmod._material.labels import Labels, read_labels
from linmod_book.reference.entries import BOOK
from linmod_book.reference.sources import PACKAGE, Place, modules, published
from linmod_book.surface import functions

MAP = PACKAGE / "README.md"
_ROW = re.compile(r"\| (.*?) \| (.*?) \| \[`([\w.]+)`\]\(([\w/]+)\.py\)(?: <!-- (.*) -->)? \|")


@dataclass(frozen=True)
class Formula:
    """`labels` are those of the equations and theorems that state it."""

    heading: str
    text: str
    calls: list[str]
    place: Place
    labels: list[str]

    @property
    def name(self) -> str:
        """The text, without the formula that follows it."""
        return self.text.partition(", ")[0]


@cache
def formulas() -> list[Formula]:
    found, heading = [], ""
    for line in MAP.read_text("utf-8").splitlines():
        if line.startswith("## "):
            heading = line.removeprefix("## ")
        elif line.startswith("| ") and not line.startswith("| Formula |"):
            if not (row := _ROW.fullmatch(line)):
                raise ValueError(f"{MAP.name} has a row of another form: {line}")
            text, calls, name, file, labels = row.groups("")
            place = Place(f"linmod.{file.replace('/', '.')}", name)
            found.append(
                Formula(heading, text, re.findall("`(.*?)`", calls), place, labels.split())
            )
    return found


@cache
def book_labels() -> Labels:
    return read_labels(BOOK)


def problems() -> list[str]:
    """What the map names that is not there."""
    missing = []
    for formula in formulas():
        module, name = formula.place.module, formula.place.name
        if module not in published() or name not in modules()[module].definitions:
            missing.append(f"{module}.{name}")
        missing += [label for label in formula.labels if label not in book_labels().targets]
        missing += [c for c in formula.calls if c.startswith("lm.") and c[3:] not in functions()]
    return [f"src/linmod/README.md names {name}, which does not exist." for name in missing]
