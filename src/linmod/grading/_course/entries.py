"""List the files in folders and zips. Nothing is unpacked to disk, so no name can escape."""

from __future__ import annotations

import io
import lzma
import os
import re
import time
import unicodedata
import zipfile
import zlib
from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO

from linmod._errors import LinmodError
from linmod.grading._course.notebook import MAX_NOTEBOOK_BYTES, MEGABYTE, Unreadable, require_size

MAX_ZIP_DEPTH = 3
MAX_INNER_ENTRIES = 20_000
MAX_INNER_BYTES = 2_000 * MEGABYTE

_CLUTTER = {"__MACOSX", "__pycache__", "site-packages", "node_modules", "Thumbs.db", "desktop.ini"}
_ZIP_ERRORS = (
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    OSError,
    RuntimeError,
    ValueError,
)
_ENCRYPTED, _UTF8_NAME = 0x1, 0x800
_Opener = Callable[[], IO[bytes]]


@dataclass(frozen=True, eq=False)
class Entry:
    """One file. `parts` is its path below `root`, in which a zip counts as a folder."""

    root: str
    parts: tuple[str, ...]
    size: int
    modified: tuple[int, ...]
    open: _Opener
    refusal: str = ""

    @property
    def name(self) -> str:
        return self.parts[-1]

    @property
    def path(self) -> str:
        return "/".join(self.parts)

    def read(self, most: int = MAX_NOTEBOOK_BYTES) -> bytes:
        if self.refusal:
            raise Unreadable(self.refusal)
        require_size(self.size)
        try:
            with self.open() as stream:
                # Never trust the stated size: a bomb may lie about it.
                return stream.read(min(most, self.size + 1))
        except _ZIP_ERRORS as error:
            raise Unreadable(f"The file cannot be read: {error}.") from error


def list_entries(path: Path, stack: ExitStack, skip: Collection[Path] = ()) -> list[Entry]:
    """Every file at `path` but those in `skip`. Its zips stay open until `stack` closes."""
    if path.is_dir():
        found = _walk(path, {skipped.resolve() for skipped in skip})
        return [inner for entry in found for inner in _expand(entry, depth=1)]
    if not path.is_file():
        raise LinmodError(f"There is no file or folder {str(path)!r}.")
    entry = _file_entry(path.parent, path)
    if not _is_zip(entry):
        return [entry]
    try:
        archive = stack.enter_context(zipfile.ZipFile(path))
    except _ZIP_ERRORS as error:
        return [_refused(entry, f"The zip is damaged or cut off ({error}).")]
    members = _members(archive, _text(str(path)), (), archive.open)
    return [inner for member in members for inner in _expand(member, depth=2)]


def _is_clutter(name: str) -> bool:
    return name in _CLUTTER or (name.startswith((".", "~$")) and name != "..")


def _text(name: str) -> str:
    """A name as printable text, spelled the same whether macOS or Windows stored it."""
    raw = name.encode("utf-8", errors="surrogateescape")
    try:
        name = raw.decode("utf-8")
    except UnicodeDecodeError:
        name = raw.decode("cp1252", errors="replace")
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", "?", unicodedata.normalize("NFC", name))


def _walk(root: Path, skip: set[Path]) -> Iterator[Entry]:
    def refuse(error: OSError) -> None:
        raise LinmodError(f"The folder {error.filename!r} cannot be read: {error.strerror}.")

    for folder, subfolders, names in os.walk(root, onerror=refuse):
        real = Path(folder).resolve()
        if real != root.resolve() and {"results.json", "adjustments.csv"} <= set(names):
            subfolders.clear()  # An earlier results folder: its pages are not submissions.
            continue
        links = [name for name in subfolders if (real / name).is_symlink()]
        subfolders[:] = sorted(n for n in subfolders if not _is_clutter(n) and real / n not in skip)
        for name in sorted([*names, *links]):
            if not _is_clutter(name) and real / name not in skip:
                yield _file_entry(root, Path(folder, name))


def _file_entry(root: Path, path: Path) -> Entry:
    parts = tuple(_text(part) for part in path.relative_to(root).parts)
    entry = partial(Entry, _text(str(root)), parts, open=lambda: path.open("rb"))
    # A link in a student's own folder could point at a classmate's work.
    if not path.is_file() or (len(parts) > 1 and path.is_symlink()):
        return entry(0, (), refusal="The file is a link or a device, not an ordinary file.")
    status = path.stat()
    return entry(status.st_size, tuple(time.localtime(status.st_mtime)[:6]))


def _refused(entry: Entry, cause: str) -> Entry:
    return Entry(entry.root, entry.parts, entry.size, entry.modified, entry.open, cause)


def _is_zip(entry: Entry) -> bool:
    return entry.name.lower().endswith(".zip") and not entry.refusal


def _expand(entry: Entry, depth: int) -> list[Entry]:
    """The files inside a zip that was itself found in a folder or zip; else the entry alone."""
    if not _is_zip(entry):
        return [entry]
    try:
        with _open_inner(entry, depth) as archive:
            members = _members(archive, entry.root, entry.parts, partial(_reopen, entry, depth))
    except Unreadable as error:
        return [_refused(entry, str(error))]
    except _ZIP_ERRORS as error:
        return [_refused(entry, f"The zip is damaged or cut off ({error}).")]
    if len(members) > MAX_INNER_ENTRIES or sum(m.size for m in members) > MAX_INNER_BYTES:
        limit = f"{MAX_INNER_ENTRIES:,} files or {MAX_INNER_BYTES // MEGABYTE:,} MB"
        return [_refused(entry, f"The zip unpacks to more than the limit of {limit}.")]
    expanded = [inner for member in members for inner in _expand(member, depth + 1)]
    return expanded or [_refused(entry, "The zip is empty.")]


def _open_inner(entry: Entry, depth: int) -> zipfile.ZipFile:
    if depth > MAX_ZIP_DEPTH:
        raise Unreadable(f"Zips are nested more than {MAX_ZIP_DEPTH} deep.")
    if depth == 1:  # On disk: it may be a whole class, and need not fit in memory.
        with entry.open() as stream:
            return zipfile.ZipFile(stream.name)
    return zipfile.ZipFile(io.BytesIO(entry.read()))


def _reopen(entry: Entry, depth: int, member: zipfile.ZipInfo) -> IO[bytes]:
    """Open a student's zip anew for each read, so that a class's zips are never all in memory."""
    with _open_inner(entry, depth) as archive:
        return archive.open(member)


def _members(
    archive: zipfile.ZipFile,
    root: str,
    above: tuple[str, ...],
    opener: Callable[[zipfile.ZipInfo], IO[bytes]],
) -> list[Entry]:
    members = []
    for member in archive.infolist():
        name = _member_name(member).replace("\\", "/")
        parts = tuple(part for part in name.split("/") if part not in ("", "."))
        if parts and not name.endswith("/") and not any(map(_is_clutter, parts)):
            opened = partial(opener, member)
            size, refusal = member.file_size, _member_refusal(member, name)
            members.append(Entry(root, above + parts, size, member.date_time, opened, refusal))
    return members


def _member_name(member: zipfile.ZipInfo) -> str:
    """Unflagged names are cp437 by the standard, but macOS and Linux write UTF-8 there."""
    if not member.flag_bits & _UTF8_NAME:
        try:
            return _text(member.filename.encode("cp437").decode("utf-8"))
        except UnicodeError:
            pass
    return _text(member.filename)


def _member_refusal(member: zipfile.ZipInfo, name: str) -> str:
    if ".." in name.split("/") or re.match(r"/|[A-Za-z]:/", name):
        return f"The zip entry {name!r} points outside the zip."
    if member.flag_bits & _ENCRYPTED:
        return "The zip entry is encrypted with a password."
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        # zipfile unpacks the other methods without any bound on memory.
        return "The zip entry uses an unusual compression method. Zip it again with Deflate."
    return ""
