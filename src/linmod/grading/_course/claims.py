"""Whose a submission is, by the rules of the system that it came from."""

from __future__ import annotations

import re
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property

from linmod._errors import listing
from linmod.grading._course.gradebook import Gradebook
from linmod.grading._course.gradebook.moodle import split_identifier
from linmod.grading._course.records import Result
from linmod.grading._course.roster import Person, Roster, squeezed
from linmod.grading._course.systems import Label

BY_NAME, BY_ID, BY_INSTRUCTOR = range(3)
_TEAM = re.compile(r"(?i)\d|\b(team|group\w*|grup\w*|groep|[eé]quip[eo])\b")


@dataclass(frozen=True)
class Claim:
    """With a `doubt`, `people` are those whose it may be, and none of them gets the mark."""

    people: list[Person] = field(default_factory=list)
    strength: int = BY_NAME
    is_group: bool = False
    doubt: str = ""


class Claims:
    def __init__(self, book: Gradebook | None, roster: Roster, results: list[Result]) -> None:
        self._book, self._roster = book, roster
        self._labels = [_label(result) for result in results if result.system == "Moodle"]

    def of(self, result: Result) -> Claim:
        roster, label = self._roster, _label(result)
        if result.system and (named := roster.group_named(result.student)) is not None:
            return self._group(named, BY_INSTRUCTOR)
        if not result.system:
            return self._by_name([*result.names] or [result.student], BY_NAME)
        if label.doubt:
            return Claim(doubt=label.doubt)
        if result.system == roster.system == "Moodle":
            return self._moodle(label)
        if result.system == "Canvas" and roster.system in ("Canvas", ""):
            return self._canvas(label)
        if result.system == roster.system == "Blackboard":
            person, group = roster.with_id(label.id), roster.group_named(label.name)
            return Claim([person], BY_ID) if person else self._group(group, BY_ID)
        # Brightspace's numbers are in no gradebook, and one system's ids mean nothing in another.
        strength = BY_ID if result.system == roster.system else BY_NAME
        first = label.name.split(" - ")[0]
        if group := roster.group_named(label.name) or roster.group_named(first):
            return self._group(group, strength)
        return Claim() if label.name.isdecimal() else self._by_name([label.name], strength)

    def _group(self, group: str | None, strength: int) -> Claim:
        people = self._roster.groups.get(group or "", [])
        return Claim(people, strength, is_group=strength != BY_INSTRUCTOR or len(people) > 1)

    def _by_name(self, names: list[str], strength: int) -> Claim:
        if groups := {group for name in names if (group := self._roster.group_named(name))}:
            return self._group(min(groups), BY_INSTRUCTOR) if len(groups) == 1 else Claim()
        found = [people for name in names if (people := self._roster.find(name))]
        everyone = list(dict.fromkeys(person for people in found for person in people))
        agreed = [person for person in everyone if all(person in people for people in found)]
        if len(agreed) == 1 or not everyone:
            return Claim(agreed, strength)
        rivals = listing([person.student for person in everyone])
        return Claim(everyone, doubt=f"The name fits {rivals}.")

    def _canvas(self, label: Label) -> Claim:
        roster, person = self._roster, self._roster.with_id(label.id)
        if person is None:
            if not roster.system:
                return self._by_name([label.name], BY_NAME)
            if label.name == "anon":
                return Claim(doubt="An anonymous download has no ids. Post the grades first.")
            return Claim()
        is_theirs = person.is_spelled(label.name)
        # An anonymous id may be all digits, and a quiz's name may end in some.
        if not is_theirs and roster.system and (label.name == "anon" or label.is_quiz):
            return Claim([person], doubt=f"The id is that of {person.student}, but not the name.")
        own = roster.group_of(person)
        if own and not is_theirs and squeezed(own) == squeezed(label.name):
            return self._group(own, BY_ID)
        named = None if is_theirs else roster.group_named(label.name)
        if named and roster.system:
            doubt = f"It has the id of {person.student}, who is not listed in {named!r}."
            return Claim([person, *roster.groups[named]], doubt=doubt)
        return self._group(named, BY_ID) if named else Claim([person], BY_ID)

    def _moodle(self, label: Label) -> Claim:
        """A team's folder has the group's id, which may equal a participant's."""
        teams = self._teams.get(_folder_key(label.name), {})
        if len(teams) == 1:
            return Claim(next(iter(teams.values())), BY_ID, is_group=True)
        if teams:
            people = [person for members in teams.values() for person in members]
            return Claim(people, doubt=f"The folder's name fits the groups {listing(teams)}.")
        person = self._roster.with_id(label.id)
        if person and self._is_own_folder(label, person):
            return Claim([person], BY_ID)
        if group := self._roster.group_named(label.name):
            return self._group(group, BY_ID)
        if person:
            return Claim(
                [person],
                doubt=f"Its number is that of {person.student}, but its name is not: it may be "
                "a team's, whose number is no participant's.",
            )
        return Claim()

    def _is_own_folder(self, label: Label, person: Person) -> bool:
        assert self._book is not None
        word = split_identifier(person.row[self._book.identity[0]])[0]
        name = squeezed(label.name)
        if person.is_spelled(label.name) or name in (squeezed(word), "participant"):
            return True
        if person.group:  # Before Moodle 4.1, each member has a folder `Team-Full Name`.
            is_in_team = _folder_key(label.name).startswith(_folder_key(person.group))
            return is_in_team and name.endswith((squeezed(person.name), squeezed(word)))
        is_unreadable = self._book.sheet.encoding == "cp1252" and not person.name.isascii()
        is_hidden = person.name == word and not _TEAM.search(label.name)
        return is_hidden or is_unreadable or person.resembles(label.name)

    @cached_property
    def _teams(self) -> dict[str, dict[str, list[Person]]]:
        """The members of each group in the worksheet, by the name that its folder has."""
        people = self._roster.people
        names = [person.group for person in people]
        if not any(names):
            names = self._translated_groups()
        teams: dict[str, dict[str, list[Person]]] = defaultdict(lambda: defaultdict(list))
        for name, person in zip(names, people, strict=True):
            if name:
                teams[_folder_key(name)][name].append(person)
        return teams

    def _translated_groups(self) -> list[str]:
        """In any language: the column that has the names of the folders that are no student's."""
        book, people = self._book, self._roster.people
        assert book is not None
        strangers = {
            _folder_key(label.name)
            for label in self._labels
            if not ((own := self._roster.with_id(label.id)) and own.is_spelled(label.name))
        }
        places = () if "identifier" in book.heading[0].keys else range(2, book.column)
        columns = [[person.row[n] for person in people] for n in places]
        hits = [len(strangers & set(map(_folder_key, column))) for column in columns]
        return columns[hits.index(max(hits))] if any(hits) else [""] * len(people)


def _label(result: Result) -> Label:
    name = result.student.removesuffix(f" ({result.id})")
    return result.label or Label(result.system, result.id, name, "")


def _folder_key(name: str) -> str:
    """Moodle escapes a group's name as HTML, then drops what a file's name cannot hold."""
    name = re.sub(r"(?:amp|lt|gt|quot);|[&<>\"`|':\\/]", "", name.replace("_", " "))
    return " ".join(name.casefold().split())
