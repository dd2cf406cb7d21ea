"""The limits that the operating system holds a child to."""

from __future__ import annotations

import sys
from contextlib import suppress
from pathlib import Path

from linmod.grading._runner.records import Limits

OUT_OF_MEMORY = 86  # the exit status of a child that has filled its memory
_OPEN_FILES = 256


def limit_resources(limits: Limits) -> bool:
    """Set this process's limits for good, and say whether memory is among them."""
    if sys.platform == "win32":
        return False
    import resource

    def lower(kind: int, value: int) -> None:
        hard = resource.getrlimit(kind)[1]
        value = value if hard == resource.RLIM_INFINITY else min(value, hard)
        resource.setrlimit(kind, (value, value))

    lower(resource.RLIMIT_CORE, 0)
    lower(resource.RLIMIT_NOFILE, _OPEN_FILES)
    # One byte over, so that the judge sees a full folder and empties it for the later cells.
    lower(resource.RLIMIT_FSIZE, limits.disk_mb * 2**20 + 1)
    with suppress(OSError):  # if the machine runs short, the kernel should end us, not the judge
        Path("/proc/self/oom_score_adj").write_bytes(b"1000")
    try:
        in_use = int(Path("/proc/self/statm").read_bytes().split()[0]) * resource.getpagesize()
    except OSError:
        return False
    lower(resource.RLIMIT_AS, in_use + limits.memory_mb * 2**20)
    return True
