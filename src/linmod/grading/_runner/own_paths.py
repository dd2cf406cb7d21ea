"""Let a notebook's paths, written for the student's own machine, lead into the scratch folder.

Each call is first made as written. Only if that fails is it made again, on a place in the scratch
folder. This runs inside the confined process, so it can reach nothing that the notebook could not.
"""

from __future__ import annotations

import builtins
import functools
import io
import os
import re
import shutil
import stat
import sys
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from itertools import takewhile
from typing import Any

_OWN_MACHINE = re.compile(
    r"[A-Za-z]:[/\\]|\\\\|~[/\\]|g?drive/My ?Drive"
    r"|/(content|g?drive|kaggle|Users|Volumes|home|mnt|media|workspaces?)(/|$)"
)
_COPY_NUMBER = re.compile(r" ?\(\d{1,3}\)(?=\.\w+$)")
_WRITTEN = ".written-elsewhere"
_stat, _scandir, _mkdir = os.stat, os.scandir, os.mkdir


def _parts(path: str) -> list[str]:
    """Windows and macOS ignore case, and macOS decomposes accents."""
    plain = unicodedata.normalize("NFC", path).casefold()
    return [part for part in re.split(r"[/\\:]", plain) if part.strip(". ")]


def _exists(path: str) -> bool:
    try:
        _stat(path)
    except (OSError, ValueError):
        return False
    return True


def _is_file(path: str) -> bool:
    return _exists(path) and stat.S_ISREG(_stat(path).st_mode)


def contents(folder: str) -> Iterator[os.DirEntry[str]]:
    """Everything in `folder`, the shallowest first."""
    pending = [folder]
    for current in pending:
        with suppress(OSError), _scandir(current) as listing:
            entries = sorted(listing, key=lambda entry: entry.name)
            pending += [entry.path for entry in entries if entry.is_dir(follow_symlinks=False)]
            yield from entries


class Places:
    """Each method gives the place that stands in for a path, or None."""

    def __init__(self, folder: str) -> None:
        self.folder = folder
        self._written = os.path.join(folder, _WRITTEN)
        self._saved: dict[str, str] = {}
        self._libraries = tuple(os.path.join(one, "") for one in (sys.prefix, sys.base_prefix))

    def to_read(self, path: str) -> str | None:
        if path.startswith(self._libraries) or not _parts(path):
            return None
        if _exists(written := self._mirror(path)):
            return written
        # Colab works in /content, so a file just saved here may be read back from there.
        steps = [step for step in re.split(r"[/\\:]", path) if step.strip(". ")]
        tails = (os.path.join(self.folder, *steps[n:]) for n in range(len(steps)))
        names = {_parts(one)[-1] for one in (path, _COPY_NUMBER.sub("", path)) if _parts(one)}
        namesakes = [file for name in names for file in self._by_name.get(name, ())]
        files = [file for file in {*namesakes, *tails} if _is_file(file)]
        # A browser names a second download "pay (1).csv".
        found = self._closest(path, files) or self._closest(_COPY_NUMBER.sub("", path), files)
        return found or self._saved.get(_parts(path)[-1])

    @functools.cached_property
    def _by_name(self) -> dict[str, list[str]]:
        """Listed once, or a loop that tests for files and writes them would take quadratic time."""
        found = defaultdict(list)
        for entry in contents(self.folder):
            if _WRITTEN not in entry.path:
                found["".join(_parts(entry.name)[-1:])].append(entry.path)
        return found

    def to_write(self, path: str) -> str | None:
        """A folder that only the student has is made here. Real ones stay as closed as they are."""
        parent = os.path.dirname(path)
        is_own = _OWN_MACHINE.match(path) or not os.path.isabs(path) or path.startswith(self.folder)
        if not is_own or not parent or _exists(parent) or not _parts(path):
            return None
        place = self._saved[_parts(path)[-1]] = self._with_parents(self._mirror(path))
        return place

    def to_make(self, path: str) -> str | None:
        is_new = not _exists(os.path.dirname(path)) or len(_parts(path)) <= 2
        if not _OWN_MACHINE.match(path) or _exists(path) or not is_new:
            return None
        return self._with_parents(self._mirror(path))

    def to_list(self, path: str) -> str | None:
        if not _OWN_MACHINE.match(path) or _exists(path):
            return None
        folders = [entry.path for entry in contents(self.folder) if entry.is_dir()]
        if not any(_parts(folder)[-1] == _parts(path)[-1] for folder in folders):
            return self.folder
        return self._closest(path, folders)

    def _closest(self, path: str, places: list[str]) -> str | None:
        """The one whose path ends most like `path`, and then the shallowest. A tie is no match."""
        wanted = _parts(path)[::-1]

        def likeness(place: str) -> tuple[int, int]:
            own = _parts(place.removeprefix(self.folder))[::-1]
            pairs = zip(own, wanted, strict=False)
            return len(list(takewhile(lambda pair: pair[0] == pair[1], pairs))), -len(own)

        best = max(map(likeness, places), default=(0, 0))
        found = [place for place in places if best[0] and likeness(place) == best]
        return found[0] if len(found) == 1 else None

    def _mirror(self, path: str) -> str:
        return os.path.join(self._written, *_parts(path.removeprefix(self.folder)))

    def _with_parents(self, place: str) -> str:
        if not _exists(parent := os.path.dirname(place)):
            _mkdir(self._with_parents(parent))
        return place

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        """The last resort of `import`: a module handed in, in whichever folder it lies."""
        if path is None:
            modules = [entry.path for entry in contents(self.folder) if entry.name.endswith(".py")]
            for ending in (f"{name}.py", os.path.join(name, "__init__.py")):
                found = [module for module in modules if module.endswith(os.sep + ending)]
                if len(found) == 1:
                    return PathFinder.find_spec(name, [found[0].removesuffix(ending)])
        return None


def forgive_paths(folder: str) -> None:
    places = Places(folder)

    def to_open(path: str, mode: str = "r", *_: object, **__: object) -> str | None:
        return places.to_read(path) if "r" in mode else places.to_write(path)

    forgiving_open = _retrying(io.open, to_open)
    replacements: list[tuple[Any, str, Any]] = [
        (builtins, "open", forgiving_open),
        (io, "open", forgiving_open),
        (sys.modules.get("IPython.core.interactiveshell"), "io_open", forgiving_open),
        (sys.modules.get("bz2"), "_builtin_open", forgiving_open),
        (os, "stat", _retrying(os.stat, lambda path, *_, **__: places.to_read(path))),
        (os, "listdir", _retrying(os.listdir, places.to_list)),
        (os, "scandir", _retrying(os.scandir, places.to_list)),
        (os, "chdir", _retrying(os.chdir, lambda path: folder)),
        (os, "mkdir", _making(places)),
        (shutil, "copyfile", _copying(shutil.copyfile)),
        # pandas would refuse a missing folder before it tried to open the file.
        (import_module("pandas.io.common"), "check_parent_directory", lambda path: None),
    ]
    for owner, name, replacement in replacements:
        if hasattr(owner, name):
            setattr(owner, name, replacement)
    for able in (os.supports_fd, os.supports_dir_fd, os.supports_follow_symlinks):
        able.update(new for *_, new in replacements if getattr(new, "__wrapped__", None) in able)
    with suppress(KeyError, AttributeError):  # NumPy's text readers keep `open` in a table.
        sys.modules["numpy.lib._datasource"]._file_openers._file_openers[None] = forgiving_open
    sys.meta_path.append(places)


def _text(path: object) -> str:
    return os.fsdecode(path) if isinstance(path, str | bytes | os.PathLike) else ""


def _retrying(call: Callable[..., Any], instead: Callable[..., str | None]) -> Callable[..., Any]:
    @functools.wraps(call)
    def retrying(*arguments: Any, **options: Any) -> Any:
        try:
            return call(*arguments, **options)
        except (FileExistsError, IsADirectoryError):
            raise
        except OSError:
            path, *rest = arguments or [options.pop("file", None) or options.pop("path", None)]
            is_plain = _text(path) and not options.get("dir_fd")
            place = instead(_text(path), *rest, **options) if is_plain else None
            if not place:
                raise
        return call(place, *rest, **options)

    return retrying


def _making(places: Places) -> Callable[..., None]:
    """Not tried as written: where nothing confines it, that would make /content for real."""

    @functools.wraps(_mkdir)
    def mkdir(path: Any, *arguments: Any, **options: Any) -> None:
        _mkdir(places.to_make(_text(path)) or path, *arguments, **options)

    return mkdir


def _copying(copy: Callable[..., Any]) -> Callable[..., Any]:
    @functools.wraps(copy)
    def copyfile(src: Any, dst: Any, **options: Any) -> Any:
        with suppress(shutil.SameFileError):  # The copy "from Drive" is here already.
            copy(src, dst, **options)
        return dst

    return copyfile
