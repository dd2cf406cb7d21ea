"""A submission's scratch folder: filling it, measuring it and removing it."""

from __future__ import annotations

import os
import shutil
import stat
from collections.abc import Mapping
from contextlib import suppress
from itertools import count
from pathlib import Path

from linmod._errors import LinmodError

_MAX_ENTRIES = 10_000


def fill(folder: Path, files: Mapping[str, Path | bytes]) -> int:
    """Copy the assignment's files in, never as links, and return their size."""
    size = 0
    for name, content in files.items():
        target = (folder / name).resolve()
        if folder.resolve() not in target.parents:
            raise LinmodError(f"The data file {name!r} must be named by a path inside its folder.")
        target.parent.mkdir(parents=True, exist_ok=True)
        if isinstance(content, bytes):
            target.write_bytes(content)
        elif os.path.isfile(content):
            shutil.copyfile(content, target)
        else:
            raise LinmodError(f"The data file {name!r} is missing: {content} is not a file.")
        size += target.stat().st_size
    return size


def exceeds(folder: Path, room: int) -> bool:
    """Whether the folder holds more than `room` bytes, or too much to count."""
    pending, entries = [str(folder)], count()
    while pending and room >= 0:
        try:
            with os.scandir(pending.pop()) as listing:
                for entry in listing:
                    if next(entries) > _MAX_ENTRIES:
                        return True
                    if entry.is_dir(follow_symlinks=False):
                        pending.append(entry.path)
                    else:
                        with suppress(FileNotFoundError):
                            room -= entry.stat(follow_symlinks=False).st_size
        except (FileNotFoundError, NotADirectoryError):
            continue
        except OSError:  # nested too deep, or locked
            return True
    return room < 0


def remove(folder: Path) -> None:
    """Remove what can be removed, however deep or locked, following no link."""
    if folder.is_symlink():
        folder.unlink()
        return
    pending, names = [str(folder)], count()
    while pending:
        current = pending.pop()
        with suppress(OSError):
            for entry in list(os.scandir(current)):
                with suppress(OSError):
                    if not _is_real_folder(entry):
                        os.unlink(entry.path)
                        continue
                    # Moved to the top, so that no path grows too long to name.
                    os.chmod(entry.path, 0o700)
                    lifted = os.path.join(folder, f".removing-{next(names)}")
                    os.rename(entry.path, lifted)
                    pending.append(lifted)
            os.rmdir(current)
    shutil.rmtree(folder, ignore_errors=True)


def _is_real_folder(entry: os.DirEntry[str]) -> bool:
    status = entry.stat(follow_symlinks=False)
    is_junction = getattr(status, "st_reparse_tag", 0)
    return stat.S_ISDIR(status.st_mode) and not is_junction
