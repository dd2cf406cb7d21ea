"""Sort files that no course system has named: by student's folder or zip, or else by stem."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from contextlib import suppress
from dataclasses import dataclass, field

from linmod.grading._course.entries import Entry
from linmod.grading._course.notebook import Unreadable
from linmod.grading._course.student_folders import Clues, Folder, student_folders

_SUFFIX = re.compile(r"(\.ipynb)*(\.[A-Za-z][A-Za-z0-9]{0,4})?$", re.I)
_Place = tuple[str, ...]


@dataclass
class Loose:
    """One student's files, with the paths that they knew them by.

    `place` is the root, folders and stem that name them; `depth` is where their own part starts.
    """

    place: _Place
    depth: int
    is_folder: bool = False
    files: dict[Entry, str] = field(default_factory=dict)
    student: str = ""
    names: tuple[str, ...] = ()


def stem(name: str) -> str:
    return _SUFFIX.sub("", name, count=1) or name


def loose_submissions(entries: list[Entry], clues: Clues) -> tuple[list[Loose], list[Entry]]:
    """The submissions, and the files that belong to none."""
    owners: dict[Entry, Loose] = {}
    for folder in student_folders(entries, clues):
        owners |= dict.fromkeys(folder.below, _of_folder(folder, clues))
    owners |= _by_stem([entry for entry in entries if entry not in owners], entries, clues)
    found: dict[_Place, Loose] = {}
    for entry in entries:
        own = found.setdefault(owners[entry].place, owners[entry])
        own.files[entry] = "/".join(entry.parts[owners[entry].depth :])
    kept = [own for own in found.values() if _has_an_attempt(own, clues)]
    _name(kept, clues)
    taken = {entry for own in kept for entry in own.files}
    return kept, [entry for entry in entries if entry not in taken]


def _is_zip(name: str) -> bool:
    return name.lower().endswith(".zip")


def _has_an_attempt(own: Loose, clues: Clues) -> bool:
    own_zip = f"{own.place[-1]}.zip".lower()
    return any(clues.rank(e) is not None or own_zip in map(str.lower, e.parts) for e in own.files)


def _of_folder(folder: Folder, clues: Clues) -> Loose:
    depth = len(folder.path) - 1

    def order(entry: Entry) -> tuple[object, ...]:
        own = stem(entry.name).casefold()
        return (own != clues.assignment.casefold(), len(entry.parts), entry.parts)

    main = min(clues.attempts(folder.below), key=order)
    end = next((n for n, part in enumerate(main.parts) if n >= depth - 1 and _is_zip(part)), -1)
    return Loose(
        (main.root, *main.parts[:end], stem(main.parts[end])),
        depth,
        is_folder=end < 0 or end >= depth,
    )


def _by_stem(entries: list[Entry], every: list[Entry], clues: Clues) -> dict[Entry, Loose]:
    """A zip with at most one notebook is one student's. So is a folder whose only notebook has a
    name that recurs, and a module that only one notebook could import."""
    inside = defaultdict(list)
    notebooks = [entry for entry in every if clues.rank(entry) == 0]
    for entry in notebooks:
        for depth in range(len(entry.parts)):
            inside[entry.root, entry.parts[:depth]].append(entry)
    stems = Counter(stem(entry.name) for entry in notebooks)

    def owner(entry: Entry) -> Loose:
        for depth, part in enumerate(entry.parts[:-1], start=1):
            within = inside[entry.root, entry.parts[:depth]]
            if _is_zip(part) and len(within) <= 1:
                return Loose((entry.root, *entry.parts[: depth - 1], stem(part)), depth)
            is_its_folder = len(within) == 1 and len(within[0].parts) == depth + 1
            if is_its_folder and stems[stem(within[0].name)] > 1:
                return Loose((entry.root, *within[0].parts[:-1], stem(within[0].name)), depth)
        beside = inside[entry.root, entry.parts[:-1]]
        is_alone = len(beside) == 1 and beside[0].parts[:-1] == entry.parts[:-1]
        main = beside[0] if is_alone and _imports(beside[0], entry) else entry
        return Loose((entry.root, *entry.parts[:-1], stem(main.name)), len(entry.parts) - 1)

    return {entry: owner(entry) for entry in entries}


def _imports(notebook: Entry, module: Entry) -> bool:
    with suppress(Unreadable):
        if module.name.endswith(".py"):
            statement = rf"(import|from) {re.escape(stem(module.name))}\b"
            return bool(re.search(statement.encode(), notebook.read()))
    return False


def _name(found: list[Loose], clues: Clues) -> None:
    """By the stem, with the folders in front unless the stem alone says whose it is."""
    namesakes = defaultdict(list)
    for own in found:
        namesakes[own.place[-1].casefold()].append(own)
    is_mixed = len(namesakes) < len(found)
    crowds = Counter(own.place[:end] for own in found for end in range(1, len(own.place)))
    for own in found:
        root, *parts = own.place
        same = namesakes[parts[-1].casefold()]
        base = re.split(r"[/\\]", root)[-1]
        folders = [stem(base) if _is_zip(base) else base, *parts[:-1]]
        # A folder that holds nobody else's work may carry the student's name.
        alone = [name for n, name in enumerate(folders, 1) if crowds[own.place[:n]] == 1]
        alone = alone[1:] if len(found) == 1 and not (own.is_folder and not own.depth) else alone
        is_vague = own.is_folder and alone and (clues.is_generic(parts[-1]) or is_mixed)
        in_front = len({other.place[0] for other in same}) > 1 or (is_vague and len(parts) == 1)
        path = "/".join([base] * bool(in_front) + parts)
        own.student = path if len(same) > 1 or is_vague else parts[-1]
        is_telling = len(same) == 1 or not alone or clues.roster.find(parts[-1])
        names = [*alone, *([parts[-1]] if is_telling else [])]
        # Inside somebody's folder, 3 numbers an attempt or a question, and is nobody's id.
        is_inside = len(found) > 1 and bool(alone) and not clues.is_generic(alone[0])
        inner = [name for name in names[1:] if not (is_inside and re.fullmatch(r"\d\d?", name))]
        own.names = (*names[:1], *inner)
    _add_bare_names(found, clues)


def _add_bare_names(found: list[Loose], clues: Clues) -> None:
    """hw1-ann and ann_hw1 are Ann's, if that is how most of the class is named."""

    def cuts(name: str) -> list[tuple[str, str]]:
        gaps = list(re.finditer(r"[-_ .]+", name))
        starts = [(name[: gap.end()], name[gap.end() :]) for gap in gaps]
        return starts + [(name[gap.start() :], name[: gap.start()]) for gap in gaps]

    shared = Counter(a for own in found for a in {a for n in own.names for a, _ in cuts(n)})
    for own in found:
        if not any(clues.roster.find(n) or clues.roster.group_named(n) for n in own.names):
            bare = [
                rest
                for name in own.names
                for affix, rest in cuts(name)
                if 2 * shared[affix] > max(len(found), 2) or clues.is_generic(affix)
                if len(rest) > (4 if rest.isdecimal() else 2)  # student-101 need not be the id 101.
            ]
            own.names = (*own.names, *bare)
