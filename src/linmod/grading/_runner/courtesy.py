"""Where the system confines nothing, have Python itself refuse the plain ways to the answers.

This stops a slip or an idle look. It is no barrier: another program, or ctypes, goes round it.
"""

from __future__ import annotations

import errno
import os
import sys
from collections.abc import Iterable
from typing import Any

from linmod.grading._runner.readable import Access

_WRITING = os.O_WRONLY | os.O_RDWR | os.O_TRUNC | os.O_CREAT
# For each audit event, how many of its first arguments are paths that it changes.
_CHANGING = {"os.remove": 1, "os.rename": 2, "os.rmdir": 1, "os.truncate": 1, "shutil.rmtree": 1}


def refuse_plain_access(access: Access, folder: str) -> None:
    """From now on, Python opens no hidden file and changes no file outside `folder`."""
    own = _prefixes([folder, os.devnull])
    allowed, hidden = own + _prefixes(access.read), _prefixes(access.hidden)

    def audit(event: str, arguments: tuple[Any, ...]) -> None:
        if event != "open" and event not in _CHANGING:
            return
        changes = event != "open" or arguments[2] & _WRITING
        for path in arguments[: _CHANGING.get(event, 1)]:
            if not isinstance(path, int):
                (place,) = _prefixes([os.fsdecode(path)])
                is_secret = place.startswith(hidden) and not place.startswith(allowed)
                if is_secret or (changes and not place.startswith(own)):
                    raise PermissionError(errno.EACCES, os.strerror(errno.EACCES), path)

    sys.addaudithook(audit)


def _prefixes(paths: Iterable[str]) -> tuple[str, ...]:
    return tuple(os.path.join(os.path.normcase(os.path.realpath(path)), "") for path in paths)
