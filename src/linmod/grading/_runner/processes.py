"""What Linux's /proc tells about processes. Elsewhere every answer is empty."""

from __future__ import annotations

import os
from collections import defaultdict
from contextlib import suppress


def _read(pid: int, name: str) -> bytes:
    try:
        with open(f"/proc/{pid}/{name}", "rb", buffering=0) as file:
            return file.read(8192)
    except OSError:
        return b""


def descendants(root: int) -> dict[int, int]:
    """The number of threads of each process below `root`."""
    children: dict[int, list[tuple[int, int]]] = defaultdict(list)
    with suppress(OSError):
        for pid in map(int, filter(str.isdigit, os.listdir("/proc"))):
            if fields := _read(pid, "stat").rpartition(b")")[2].split():
                children[int(fields[1])].append((pid, int(fields[17])))
    found, parents = {}, [root]
    while parents:
        for pid, threads in children.pop(parents.pop(), []):
            found[pid] = max(threads, 1)
            parents.append(pid)
    return found


def seconds_queued(pid: int) -> float:
    """How long a process has been ready to run while others had the processors."""
    fields = _read(pid, "schedstat").split()
    return int(fields[1]) / 1e9 if fields else 0.0


def private_bytes(pid: int) -> int:
    """The memory that a process has written to and shares with no other."""
    for line in _read(pid, "smaps_rollup").splitlines():
        if line.startswith(b"Private_Dirty:"):
            return int(line.split()[1]) * 1024
    return 0


def deleted_file_bytes(pid: int) -> int:
    """The size of the files that a process holds open though they are in no folder."""
    sizes = {}
    with suppress(OSError):
        for name in os.listdir(f"/proc/{pid}/fd"):
            with suppress(OSError):
                status = os.stat(f"/proc/{pid}/fd/{name}")
                if status.st_nlink == 0:
                    sizes[status.st_ino] = status.st_size
    return sum(sizes.values())
