"""Decide which of a student's files counts, and which files its code may open."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import PurePosixPath

from linmod._errors import listing
from linmod.grading._course.notebook import MEGABYTE, Notebook, Unreadable, read_notebook
from linmod.grading._course.submissions import Submission, Upload, is_notebook

MAX_CANDIDATES = 100
MAX_EXTRA_FILES = 200
MAX_EXTRA_BYTES = 50 * MEGABYTE

_NOT_DATA = (".pdf", ".html", ".htm", ".docx", ".zip", ".ipynb")
_BLANK = re.compile(r"(?m)(?:=|return) *\.\.\. *(?:#|$)|raise NotImplementedError")
_SPARE = re.compile(
    r"(?i)(?<![a-z])(scratch(pad|work)?|old|backups?|bak|drafts?|untitled|playground|te?mp)(?![a-z])"
)
_Attempt = tuple[tuple[int, ...], int]
_COPY_NUMBER = re.compile(r"(?:-|-Copy| ?\()(\d{1,3})\)?(?=\.\w+$)")


@dataclass
class Work:
    """The file that counts: its cells, or else the `cause` that makes it unreadable."""

    upload: Upload
    notebook: Notebook | None = None
    cause: str = ""
    extras: dict[str, bytes] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    @property
    def late(self) -> bool:
        return bool(self.upload.label and self.upload.label.late)


def choose(submission: Submission, relevance: Callable[[Notebook], int]) -> Work:
    """The best fit in the latest attempt. `relevance` is 0 for a notebook about another."""
    uploads = submission.uploads
    notebooks = [upload for upload in uploads if is_notebook(upload.entry)]
    others = [upload for upload in uploads if upload not in notebooks]
    candidates = notebooks + [u for u in others if u.is_script or _is_refused_zip(u)]
    # A Blackboard receipt has no name of its own, and counts only if there is nothing else.
    candidates = candidates or [upload for upload in uploads if upload.name] or uploads
    attempts = _attempts(uploads)
    by_age = sorted(candidates, key=lambda u: (attempts[u], u in notebooks, _recency(u)))
    newest_first = by_age[::-1][:MAX_CANDIDATES]
    works = [_read(upload) for upload in newest_first]

    def rank(work: Work) -> tuple[object, ...]:
        named = work.upload in notebooks
        fit = relevance(work.notebook) if work.notebook else int(named)
        time, download = attempts[work.upload]
        is_read = work.notebook is not None
        is_spare = bool(_SPARE.search(work.upload.name))
        return (fit > 0, time, named, download, is_read, fit, -_blanks(work), not is_spare)

    chosen = max(works, key=rank) if len(works) > 1 else works[0]
    rivals = [w.upload for w in works if w is not chosen and w.upload in notebooks]
    chosen.notes = [*submission.notes, *_choice_notes(chosen.upload, rivals, attempts)]
    later = [u for u in uploads if u not in candidates and attempts[u] > attempts[chosen.upload]]
    if later:
        files = [upload.name for upload in later if upload.name]
        held = listing(files, most=3) if files else "a receipt"
        chosen.notes.append(f"A later attempt has only {held}, so {chosen.upload.name} counts.")
    chosen.notes += [
        f"{work.upload.name} cannot be read. {work.cause}"
        for work in works
        if work.upload in rivals and work.cause and attempts[work.upload] == attempts[chosen.upload]
    ][:3]
    scripts = [w for w in works if w.upload.is_script and w.notebook and relevance(w.notebook)]
    chosen.notes += [
        f"{script.upload.name} may be a later attempt: it has code that {chosen.upload.name} lacks."
        for script in scripts[:1]
        if _uploaded(script.upload) >= _uploaded(chosen.upload)
        and _lines(script) - _lines(chosen)
        and PurePosixPath(script.upload.name).stem not in _imported(chosen)
    ]
    if chosen.notebook:
        _add_extras(chosen, [upload for upload in others if upload is not chosen.upload])
    return chosen


def _lines(work: Work) -> set[str]:
    """Its code, without what an export to .py adds or rewrites."""
    lines = "\n".join(work.notebook.code if work.notebook else []).splitlines()
    return {line.strip() for line in lines if not re.match(r"\s*(#|%|!|get_ipython\(|$)", line)}


def _is_refused_zip(upload: Upload) -> bool:
    return bool(upload.entry.refusal) and upload.entry.name.lower().endswith(".zip")


def _uploaded(upload: Upload) -> _Attempt:
    return (upload.label.time, upload.label.attachment) if upload.label else ((), 0)


def _attempts(uploads: list[Upload]) -> dict[Upload, _Attempt]:
    """A Canvas download holds one attempt, so only a second download can bring a later one."""

    def download(upload: Upload) -> tuple[str, ...]:
        entry = upload.entry
        return (entry.root, *entry.parts[: -1 - upload.name.count("/")])

    last: dict[tuple[str, ...], int] = defaultdict(int)
    for upload in uploads:
        last[download(upload)] = max(last[download(upload)], _uploaded(upload)[1])
    return {upload: (_uploaded(upload)[0], last[download(upload)]) for upload in uploads}


def _blanks(work: Work) -> int:
    """The handout itself, handed in beside the work, has every name but no answer."""
    code = work.notebook.code if work.notebook else []
    return sum(len(_BLANK.findall(cell)) for cell in code)


def _imported(work: Work) -> set[str]:
    code = "\n".join(work.notebook.code if work.notebook else [])
    lines = re.findall(r"(?m)^[ \t]*(?:import|from|%run) (.*)", code)
    return set(re.findall(r"\w+", " ".join(lines)))


def _recency(upload: Upload) -> tuple[object, ...]:
    copy = _COPY_NUMBER.search(upload.name)
    return (_uploaded(upload), int(copy[1]) if copy else 0, upload.entry.modified, upload.name)


def _read(upload: Upload) -> Work:
    if upload.label and not upload.name:
        return Work(upload, cause="The attempt has a receipt but no file.")
    try:
        return Work(upload, read_notebook(upload.entry.read(), upload.entry.name))
    except Unreadable as error:
        return Work(upload, cause=str(error))


def _choice_notes(
    chosen: Upload, rivals: list[Upload], attempts: dict[Upload, _Attempt]
) -> list[str]:
    if not rivals:
        return []
    if all(attempts[rival] < attempts[chosen] for rival in rivals):
        count = len({attempts[upload] for upload in (chosen, *rivals)})
        return [f"{count} attempts; the latest counts ({chosen.name})."]
    names = listing([rival.name for rival in rivals], most=3)
    return [f"Several notebooks; the one that fits best counts ({chosen.name}), not {names}."]


def _add_extras(work: Work, uploads: list[Upload]) -> None:
    """Keep the modules and data that lay beside the notebook, under the names its code uses."""
    folder = PurePosixPath(work.upload.name).parent
    modules, code = _imported(work), "\n".join(work.notebook.code if work.notebook else [])
    beside, elsewhere = {}, {}
    for upload in sorted(uploads, key=_recency):
        path = PurePosixPath(upload.name)
        if upload.entry.refusal:
            work.notes.append(f"{upload.name} was refused. {upload.entry.refusal}")
        elif upload.name and path.is_relative_to(folder) and path.suffix.lower() not in _NOT_DATA:
            beside[_name_in_code(upload, str(path.relative_to(folder)), work)] = upload.entry
        elif upload.name and path.suffix.lower() not in _NOT_DATA:
            elsewhere[_as_used(path, modules, code)] = upload.entry
    beside = {name: entry for name, entry in elsewhere.items() if name} | beside
    del work.notes[10:]
    if len(beside) > MAX_EXTRA_FILES or sum(e.size for e in beside.values()) > MAX_EXTRA_BYTES:
        limit = f"{MAX_EXTRA_FILES} files or {MAX_EXTRA_BYTES // MEGABYTE} MB"
        work.notes.append(f"The notebook ran without its other files: they exceed {limit}.")
        return
    for name, entry in beside.items():
        try:
            if _is_plain(name) and not any(str(p) in beside for p in PurePosixPath(name).parents):
                work.extras[name] = entry.read()
        except Unreadable as error:
            work.notes.append(f"{name} was left out. {error}")


def _as_used(path: PurePosixPath, modules: set[str], code: str) -> str:
    """The name for a file from elsewhere in the student's folder, if the notebook uses it."""
    for start, part in enumerate(path.parts if path.suffix == ".py" else ()):
        if part.removesuffix(".py") in modules:
            return "/".join(path.parts[start:])
    return str(path) if path.name in code else ""


def _is_plain(name: str) -> bool:
    """Whether every file system can hold this name inside the scratch folder."""
    parts = name.split("/")
    return not re.search(r'[\\:*?"<>|]', name) and all(
        part.strip(". ") and len(part.encode()) < 200 for part in parts
    )


def _name_in_code(upload: Upload, name: str, work: Work) -> str:
    """Canvas renames a resubmitted helpers.py to helpers-1.py."""
    if not upload.label or upload.label.system != "Canvas" or name != upload.label.file:
        return name
    if work.notebook and any(name in source for source in work.notebook.code):
        return name
    return re.sub(r"(-\d{1,3}|-[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12})+(?=\.\w+$)", "", name)
