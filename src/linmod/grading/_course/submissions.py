"""Sort the files that were found into one submission a student."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from linmod.grading._course.entries import Entry
from linmod.grading._course.notebook import Unreadable, is_markdown_notebook, unicode_encoding
from linmod.grading._course.systems import Label, blackboard_title, recognise
from linmod.grading._course.text_notebooks import TEXT_SUFFIXES

# What a student may hand in instead of a notebook. Such a student is unreadable, not absent.
_INSTEAD = re.compile(r"\.(pdf|html?|docx?|odt|rtf|pages|rmd|r|zip|rar|7z|gz|tgz|tar)$", re.I)
_NOTEBOOK_START = re.compile(r'\W*\{[\s\S]*"(cells|worksheets|nbformat)"\s*:')
_SUFFIX = re.compile(r"(\.ipynb)*(\.[A-Za-z][A-Za-z0-9]{0,4})?$", re.I)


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
    student: str
    uploads: list[Upload]
    system: str = ""
    id: str = ""
    notes: list[str] = field(default_factory=list)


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


def gather(entries: Sequence[Entry]) -> tuple[list[Submission], list[Entry]]:
    """The submissions in order of name, and the files that belong to none."""
    labelled = _labelled(entries)
    taken = {upload.entry for upload in labelled}
    downloads = {upload.entry.root for upload in labelled if upload.label}
    # Brightspace adds an index page to its download.
    rest = [
        entry
        for entry in entries
        if entry not in taken and not (entry.root in downloads and entry.name == "index.html")
    ]
    loose, ignored = _loose(rest)
    submissions = sorted([*_by_account(labelled), *loose], key=lambda s: s.student.casefold())
    _number_namesakes(submissions)
    return submissions, ignored


def _labelled(entries: Sequence[Entry]) -> list[Upload]:
    uploads = [upload for entry in entries if (upload := _label(entry))]
    outermost = {upload.entry.parts[0] for upload in uploads}
    if len(outermost) == 1 and min(outermost).lower().endswith(".zip"):
        # A lone week_3_12_all.zip that holds named files is the download, and not a student's.
        uploads = [upload for entry in entries if (upload := _label(entry, skip=1))] or uploads
    # Canvas never gives two files one attachment id: hw_1_2_ann and hw_1_2_bob are loose files.
    files: dict[tuple[str, int], set[str]] = defaultdict(set)
    for label in (upload.label for upload in uploads):
        if label and label.attachment:
            files[label.id, label.attachment].add(_stem(label.file))
    return [u for u in uploads if u.label and len(files[u.label.id, u.label.attachment]) < 2]


def _label(entry: Entry, skip: int = 0) -> Upload | None:
    """The outermost name decides, since a student chooses the names inside it."""
    for depth, part in enumerate(entry.parts[skip:], start=skip):
        label = recognise(part)
        is_file = depth == len(entry.parts) - 1 or part.lower().endswith(".zip")
        # Canvas makes no folders.
        if label and (is_file or label.system != "Canvas"):
            own = [name for name in (label.file, *entry.parts[depth + 1 :]) if name]
            return Upload(entry, "/".join(own), label)
    return None


def _by_account(uploads: list[Upload]) -> list[Submission]:
    labels = [upload.label for upload in uploads if upload.label]
    title = blackboard_title({label.id for label in labels if label.system == "Blackboard"})
    accounts: dict[tuple[str, str], Submission] = {}
    for upload, label in zip(uploads, labels, strict=True):
        if label.system == "Blackboard":
            username = label.id.removeprefix(title) if title else label.id.rpartition("_")[2]
            label = replace(label, id=username, name=username)
        blank = Submission(label.student, [], label.system, label.id)
        accounts.setdefault((label.system, label.id), blank).uploads.append(upload)
    return list(accounts.values())


def _stem(name: str) -> str:
    return _SUFFIX.sub("", name, count=1) or name


def _loose(entries: list[Entry]) -> tuple[list[Submission], list[Entry]]:
    notebooks = {entry for entry in entries if is_notebook(entry)}
    owners = _owners(entries, notebooks)
    groups: dict[tuple[str, ...], list[Upload]] = defaultdict(list)
    for entry in entries:
        place, depth = owners[entry]
        groups[place].append(Upload(entry, "/".join(entry.parts[depth:])))
    ignored: list[Entry] = []
    for place, uploads in list(groups.items()):
        if not any(_is_attempt(upload, place[-1], notebooks) for upload in uploads):
            ignored += [upload.entry for upload in groups.pop(place)]
    namesakes = defaultdict(list)
    for place in groups:
        namesakes[place[-1].casefold()].append(place)
    return [s for places in namesakes.values() for s in _told_apart(places, groups)], ignored


def _is_attempt(upload: Upload, stem: str, notebooks: set[Entry]) -> bool:
    entry = upload.entry
    in_own_zip = any(part.lower() == f"{stem}.zip".lower() for part in entry.parts)
    suspect = entry.refusal or in_own_zip or _INSTEAD.search(entry.name)
    return entry in notebooks or upload.is_script or bool(suspect)


def _owners(
    entries: list[Entry], notebooks: set[Entry]
) -> dict[Entry, tuple[tuple[str, ...], int]]:
    """For each file, the path that names its student, and how deep the student's own part starts.

    A zip with at most one notebook is one student's. So is a folder whose only notebook has a
    name that recurs in other folders. Elsewhere files belong together only if their stems agree.
    """
    inside = defaultdict(list)
    for entry in notebooks:
        for depth in range(1, len(entry.parts)):
            inside[entry.root, entry.parts[:depth]].append(entry)
    stems = Counter(_stem(entry.name) for entry in notebooks)

    def owner(entry: Entry) -> tuple[tuple[str, ...], int]:
        for depth, part in enumerate(entry.parts[:-1], start=1):
            within = inside[entry.root, entry.parts[:depth]]
            if part.lower().endswith(".zip") and len(within) <= 1:
                return (entry.root, *entry.parts[: depth - 1], _stem(part)), depth
            is_its_folder = len(within) == 1 and len(within[0].parts) == depth + 1
            if is_its_folder and stems[_stem(within[0].name)] > 1:
                return (entry.root, *within[0].parts[:-1], _stem(within[0].name)), depth
        return (entry.root, *entry.parts[:-1], _stem(entry.name)), len(entry.parts) - 1

    return {entry: owner(entry) for entry in entries}


def _told_apart(
    places: list[tuple[str, ...]], groups: dict[tuple[str, ...], list[Upload]]
) -> list[Submission]:
    """Name a loose file by its stem, with its folders in front if another has the same stem."""
    if len(places) == 1:
        return [Submission(places[0][-1], groups[places[0]])]
    several_roots = len({place[0] for place in places}) > 1
    submissions = []
    for root, *parts in places:
        folders = re.split(r"[/\\]", root)[-1:] if several_roots else []
        submissions.append(Submission("/".join([*folders, *parts]), groups[(root, *parts)]))
    return submissions


def _number_namesakes(submissions: list[Submission]) -> None:
    taken: set[str] = set()
    for submission in submissions:
        name, copy = submission.student, 1
        while submission.student in taken:
            copy += 1
            submission.student = f"{name} #{copy}"
            submission.notes = [f"Another submission is also named {name}."]
        taken.add(submission.student)
