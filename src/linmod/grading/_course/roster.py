"""The people in a class, their groups, and the ways in which a file may spell them."""

from __future__ import annotations

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import lru_cache

from linmod.grading._course.sheets import Row

_NUMBER = re.compile(r"\(\d+\)$|\d+")


@dataclass(frozen=True, eq=False)
class Person:
    """A gradebook's row. `name` may be `Last, First`; `aliases` are logins and other ids.

    `group` and `status` are Moodle's. `kept` is the reason why the row takes no mark, if any.
    """

    id: str
    name: str = ""
    aliases: tuple[str, ...] = ()
    row: Row = field(default_factory=lambda: Row([], "", 0))
    group: str = ""
    status: str = ""
    kept: str = ""

    @property
    def student(self) -> str:
        return f"{self.name} ({self.id})" if self.name else self.id

    @property
    def names(self) -> list[str]:
        last, _, first = self.name.partition(",")
        return [self.name, f"{first} {last}"]

    @property
    def logins(self) -> list[str]:
        return [*self.aliases, *(alias.partition("@")[0] for alias in self.aliases)]

    def is_spelled(self, name: str) -> bool:
        """Whether `name` is theirs, after a system has dropped its spaces, accents or letters."""
        own = [*self.names, *self.logins]
        return any(squeezed(name) in _without_accents(text) for text in own if text)

    def resembles(self, name: str) -> bool:
        """Enough to confirm an id: a middle or married name may differ."""
        parts = {word for word in words(self.name) if len(word) > 2}
        whole = any(squeezed(own) in squeezed(name) for own in self.names if squeezed(own))
        return whole or self.is_spelled(name) or bool(parts & set(words(name)))


def words(name: str) -> list[str]:
    # Vowel signs are no letters to `re`, but tell names apart in many scripts.
    text = unicodedata.normalize("NFKC", name).casefold()
    return "".join(c if unicodedata.category(c)[0] in "LMN" else " " for c in text).split()


@lru_cache(maxsize=20_000)
def squeezed(name: str) -> str:
    return "".join(words(name))


def _without_accents(name: str) -> set[str]:
    whole = squeezed(name)
    folded = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", whole))
    return {whole, folded, whole.encode("ascii", errors="ignore").decode()}


def as_compared(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


class Roster:
    """`system` is the gradebook's, and empty without one. `groups` are the members file's."""

    def __init__(self, people: Iterable[Person] = (), system: str = "") -> None:
        self.people, self.system = list(people), system
        self.groups: dict[str, list[Person]] = {}
        self._by_id = {as_compared(person.id): person for person in self.people}
        self._spelled: dict[str, list[Person]] = defaultdict(list)
        self._squeezed: dict[str, list[Person]] = defaultdict(list)
        for person in self.people:
            spellings = [person.id, person.student, *person.names, *person.logins]
            for key in {as_compared(spelling) for spelling in spellings} - {""}:
                self._spelled[key].append(person)
            for key in {squeezed(spelling) for spelling in spellings} - {""}:
                self._squeezed[key].append(person)

    def with_id(self, identity: str) -> Person | None:
        return self._by_id.get(as_compared(identity))

    def find(self, spelling: str) -> list[Person]:
        """Everyone whose id, login, e-mail address or name this may be."""
        if found := self._spelled.get(as_compared(spelling)):
            return found
        key = squeezed(spelling)
        return [] if key.isdecimal() else self._squeezed.get(key, [])  # 1-2 is not the id 12.

    def group_named(self, name: str) -> str | None:
        if exact := [group for group in self.groups if as_compared(group) == as_compared(name)]:
            return exact[0]
        # Systems drop punctuation, but Team 1.1 is not Team 11, nor Team (11) either.
        found = [group for group in self.groups if squeezed(group) == squeezed(name) != ""]
        is_sure = len(found) == 1 and _NUMBER.findall(found[0]) == _NUMBER.findall(name)
        return found[0] if is_sure else None

    def group_of(self, person: Person) -> str | None:
        return next((group for group, people in self.groups.items() if person in people), None)
