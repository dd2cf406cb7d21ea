"""Tell a student's folder, at any depth, from one that holds a section or the whole class."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field
from functools import cached_property

from linmod.grading._course.entries import Entry
from linmod.grading._course.roster import Person, Roster, words

_WORK = (
    "assignment|homework|hw|ps|pset|problem|set|lab|project|exercises?|part|task|week|notebooks?|"
    "solutions?|answers?|work|my|main|final|new|old|copy|of|backup|drafts?|scratch|untitled|notes|"
    "playground|experiments?|try|attempt|version|v|tmp|temp|src|code|data|docs|examples?|tests"
)
_CLASS = re.compile(
    r"(?:.* )?(?:sections?|sec|class|tutorial|cohort|submissions|submitted|resubmissions|students|"
    r"downloads?|uploads|inbox|late|all)(?: \w{1,3}|\d{1,3})?"
)
_MOST_NOTEBOOKS = 8


@dataclass(eq=False)
class Folder:
    """A folder or zip. `path` starts with the root that was given."""

    path: tuple[str, ...]
    files: list[Entry] = field(default_factory=list)
    children: dict[str, Folder] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return re.sub(r"(?i)\.zip$", "", re.split(r"[/\\]", self.path[-1])[-1])

    @cached_property
    def below(self) -> list[Entry]:
        return [*self.files, *(entry for child in self.children.values() for entry in child.below)]


@dataclass(frozen=True)
class Clues:
    """`rank` orders attempts (notebook, script, anything else), and is None for other files."""

    rank: Callable[[Entry], int | None]
    stem: Callable[[str], str]
    roster: Roster
    assignment: str

    def attempts(self, entries: Collection[Entry]) -> list[Entry]:
        """Those of the best kind: beside a notebook, a script is a module."""
        ranks = {entry: rank for entry in entries if (rank := self.rank(entry)) is not None}
        best = min(ranks.values(), default=None)
        return [entry for entry, rank in ranks.items() if rank == best]

    def is_generic(self, name: str) -> bool:
        """Whether it names a piece of work, and not whose it is."""
        own = "|".join([_WORK, *map(re.escape, words(self.assignment))])
        text = " ".join(words(name))
        found = re.fullmatch(rf"(?:test )?(?:(?:{own})(?: ?\d\d?){{0,2}}(?: |$))+|tests?", text)
        return bool(found) and not self.roster.find(name)


def student_folders(entries: Collection[Entry], clues: Clues) -> list[Folder]:
    top = Folder(())
    for entry in entries:
        folder = top
        for part in (entry.root, *entry.parts[:-1]):
            folder = folder.children.setdefault(part, Folder((*folder.path, part)))
        folder.files.append(entry)
    return list(_among(top, clues))


def _among(parent: Folder, clues: Clues) -> Iterator[Folder]:
    """Folders side by side are judged together, since a class is laid out in one way."""
    folders = list(_peers(parent, clues))
    stems = {f: [clues.stem(e.name).casefold() for e in clues.attempts(f.below)] for f in folders}
    counts = Counter(stem for own in stems.values() for stem in set(own))
    common = {s for s, n in counts.items() if 2 * n >= max(len(folders), 4)}
    common = {stem for stem in common if not clues.roster.find(stem)}

    def odd(folder: Folder) -> int:
        """How many of its notebooks could each be named for a student."""
        return sum(not clues.is_generic(s) and s not in common for s in set(stems[folder]))

    def is_typical(folder: Folder) -> bool:
        own = set(stems[folder])
        if any(map(clues.is_generic, own)):
            return odd(folder) <= 1
        return len(own) == 1 and own <= common

    typical = sum(map(is_typical, folders))
    is_the_layout = 2 * typical >= max(len(folders), 4)
    one_each = len(folders) > 1 and all(len(own) == 1 for own in stems.values())
    for folder in folders:
        is_given = len(folder.path) == 1
        has_peers = len(folders) > 1 or (folder.path[-1].lower().endswith(".zip") and not is_given)
        fits = is_typical(folder) or (is_the_layout and odd(folder) <= 2 - is_given)
        is_small = len(set(stems[folder])) <= _MOST_NOTEBOOKS
        if (
            _named(folder.name, clues)
            or (one_each and not is_given)
            or (has_peers and fits and is_small)
        ):
            yield folder
        else:
            yield from _among(folder, clues)


def _peers(parent: Folder, clues: Clues) -> Iterator[Folder]:
    """The outermost folders with work in them that are not plainly several students'."""
    children = [child for child in parent.children.values() if clues.attempts(child.below)]
    inner = Counter(name for child in children for name in child.children)
    layout = {name for name, count in inner.items() if 2 * count > max(len(children), 2)}
    for child in children:
        if _holds_several(child, layout, clues):
            yield from _peers(child, clues)
        else:
            yield child


def _holds_several(folder: Folder, layout: set[str], clues: Clues) -> bool:
    depth = len(folder.path) - 1
    attempts = [entry for entry in folder.below if clues.rank(entry) is not None]
    inside = {name for e in attempts for name in (*e.parts[depth:-1], clues.stem(e.name))}
    own = _named(folder.name, clues)
    others = {who for name in inside if (who := _named(clues.stem(name), clues))} - {own}
    if own:
        # One classmate's name in a student's folder is a doubt, which matching points out.
        return len(others) > 1 and not isinstance(own, str)
    if len(others) > 1 or _CLASS.fullmatch(" ".join(words(folder.name))):
        return True
    notebooks = [e for e in attempts if clues.rank(e) == 0] or attempts
    held = {entry.parts[depth] for entry in notebooks if len(entry.parts) > depth + 1}
    distinct = [name for name in held - layout if not clues.is_generic(clues.stem(name))]
    return (
        len(distinct) > 1
        or len(held) > _MOST_NOTEBOOKS
        or (clues.is_generic(folder.name) and len(notebooks) > 1)
    )


def _named(name: str, clues: Clues) -> Person | str | None:
    """The student or group that has this name."""
    people = clues.roster.find(name)
    return clues.roster.group_named(name) or (people[0] if people else None)
