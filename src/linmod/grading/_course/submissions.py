"""Sort the files that were found into one submission a student."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache

from linmod.grading._course.accounts import settled
from linmod.grading._course.entries import Entry
from linmod.grading._course.loose import loose_submissions, stem
from linmod.grading._course.notebook import Unreadable, is_markdown_notebook, unicode_encoding
from linmod.grading._course.roster import Roster, squeezed
from linmod.grading._course.student_folders import Clues
from linmod.grading._course.systems import Label, recognise
from linmod.grading._course.text_notebooks import TEXT_SUFFIXES

# What a student may hand in instead of a notebook. Such a student is unreadable, not absent.
_INSTEAD = re.compile(r"\.(pdf|html?|docx?|odt|rtf|pages|rmd|r|zip|rar|7z|gz|tgz|tar)$", re.I)
_NOTEBOOK_START = re.compile(r'\W*\{[\s\S]*"(cells|worksheets|nbformat)"\s*:')
_YEARS = range(2015, 2100)


@dataclass(frozen=True)
class Upload:
    """A file of one student's. `name` is its path as the student knew it."""

    entry: Entry
    name: str
    label: Label | None = None

    @property
    def is_script(self) -> bool:
        return self.entry.name.lower().endswith(".py")


@dataclass
class Submission:
    """`names` are those in a loose file's path that may be the student's."""

    student: str
    uploads: list[Upload]
    system: str = ""
    id: str = ""
    notes: list[str] = field(default_factory=list)
    names: tuple[str, ...] = ()


def is_notebook(entry: Entry) -> bool:
    """Named as a notebook, or starting like one."""
    if entry.name.lower().endswith((".ipynb", ".ipynb.json", ".ipynb.txt")):
        return True
    try:
        start = entry.read(4096)
        if entry.name.lower().endswith(TEXT_SUFFIXES) and is_markdown_notebook(entry.read(2**20)):
            return True
    except Unreadable:
        return False
    return bool(_NOTEBOOK_START.match(start.decode(unicode_encoding(start), errors="ignore")))


def gather(
    entries: Sequence[Entry], roster: Roster | None = None, assignment: str = ""
) -> tuple[list[Submission], list[Entry]]:
    """The submissions in order of name, and the files that belong to none."""
    roster = roster or Roster()
    labelled = _labelled(entries, roster)
    taken = {upload.entry for upload in labelled}
    downloads = {upload.entry.root for upload in labelled if upload.label}
    # Brightspace adds an index page to its download.
    rest = [
        entry
        for entry in entries
        if entry not in taken and not (entry.root in downloads and entry.name == "index.html")
    ]
    found, ignored = loose_submissions(rest, Clues(cache(_rank), stem, roster, assignment))
    loose = [
        Submission(one.student, [Upload(*file) for file in one.files.items()], names=one.names)
        for one in found
    ]
    submissions = sorted([*_by_account(labelled), *loose], key=lambda s: s.student.casefold())
    _number_namesakes(submissions)
    return submissions, ignored


def _rank(entry: Entry) -> int | None:
    if is_notebook(entry):
        return 0
    if Upload(entry, "").is_script:
        return 1
    return 2 if entry.refusal or _INSTEAD.search(entry.name) else None


def _labelled(entries: Sequence[Entry], roster: Roster) -> list[Upload]:
    found = {entry: named for entry in entries if (named := _label(entry))}
    outermost = {entry.parts[0] for entry in found}
    if len(outermost) == 1 and min(outermost).lower().endswith(".zip"):
        # A lone week_3_12_all.zip that holds named files is the download, and not a student's.
        found = {entry: named for entry in entries if (named := _label(entry, skip=1))} or found
    labels = settled({entry: label for entry, (label, _) in found.items()}, roster)
    # Canvas never gives two files one attachment id: hw_1_2_ann and hw_1_2_bob are loose files.
    files: dict[tuple[str, int], set[str]] = defaultdict(set)
    homes: dict[tuple[str, int], set[tuple[str, ...]]] = defaultdict(set)
    users: dict[tuple[str, ...], set[str]] = defaultdict(set)
    folders = {entry: (entry.root, *entry.parts[:depth]) for entry, (_, depth) in found.items()}
    for entry, label in labels.items():
        if label.attachment:
            files[label.id, label.attachment].add(stem(label.file))
            users[folders[entry]].add(label.id)
            homes[label.id, label.attachment].add(folders[entry])
    places = {(entry.root, *entry.parts[:-1]) for entry in entries}
    lone = Counter(min(ids) for folder, ids in users.items() if len(ids) == 1 < len(folder))

    def is_own_name(entry: Entry, label: Label) -> bool:
        """So are hw_1_2_final and stat_101_2025_hw in one student's folder among others."""
        if not label.attachment or len(files[label.id, label.attachment]) > 1:
            return bool(label.attachment)
        folder, person = folders[entry], roster.with_id(label.id)
        if person and person.is_spelled(label.name):
            return False
        # A folder 2 is as likely a section's as the student 2's.
        names = [stem(name) for name in folder[1:] if len(name) > 2 or name.isalpha()]
        if any(person not in people for name in names if (people := roster.find(name))):
            return True
        is_apart = len(folder) > 1 and len(users[folder]) == 1 and len(places) > 1
        is_small = label.attachment < 100 and not entry.parts[found[entry][1]].endswith(".zip")
        is_shared = lone[label.id] > 1 and len(homes[label.id, label.attachment]) > 1
        return is_apart and (is_small or is_shared or label.attachment in _YEARS)

    return [
        Upload(entry, "/".join(filter(None, (label.file, *entry.parts[depth + 1 :]))), label)
        for entry, (_, depth) in found.items()
        if not is_own_name(entry, label := labels[entry])
    ]


def _label(entry: Entry, skip: int = 0) -> tuple[Label, int] | None:
    """The outermost name decides, since a student chooses the names inside it."""
    for depth, part in enumerate(entry.parts[skip:], start=skip):
        label = recognise(part.replace("\\", " "))
        is_file = depth == len(entry.parts) - 1 or part.lower().endswith(".zip")
        # Canvas makes no folders.
        if label and (is_file or label.system != "Canvas"):
            return label, depth
    return None


def _by_account(uploads: list[Upload]) -> list[Submission]:
    accounts: dict[tuple[str, ...], Submission] = {}
    for upload in uploads:
        label = upload.label
        assert label is not None
        # Elsewhere than in Canvas, a team's number may equal a student's.
        name = "" if label.system == "Canvas" else squeezed(label.name.split(" - ")[0])
        blank = Submission(label.student, [], label.system, label.id)
        accounts.setdefault((label.system, label.id, name), blank).uploads.append(upload)
    return list(accounts.values())


def _number_namesakes(submissions: list[Submission]) -> None:
    taken: set[str] = set()
    for submission in submissions:
        name, copy = submission.student, 1
        while submission.student in taken:
            copy += 1
            submission.student = f"{name} #{copy}"
            submission.notes = [f"Another submission is also named {name}."]
        taken.add(submission.student)
