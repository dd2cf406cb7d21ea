"""Which paths a confined child may read: Python and the system's programs, less the secrets."""

from __future__ import annotations

import os
import site
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[2]
# Not all of /usr, /opt or /etc: people keep their work and their keys there.
_SYSTEM = """
    /bin /lib /lib32 /lib64 /usr/bin /usr/lib /usr/lib32 /usr/lib64 /usr/libexec /usr/local/bin
    /usr/local/lib /usr/share/fonts /usr/local/share/fonts /usr/share/locale /usr/share/zoneinfo
    /etc/ld.so.cache /etc/localtime /etc/mime.types /etc/os-release /etc/fonts
    /dev/zero /dev/random /dev/urandom /proc/cpuinfo /proc/meminfo /sys/devices/system/cpu
    /nix/store
"""
_SECRET_FOLDERS = ("assignments", "solutions", "_solutions")


@dataclass(frozen=True)
class Access:
    """Landlock can only allow, so a tree with a secret in it is allowed branch by branch."""

    read: list[str]  # these, and everything below them
    listed: list[str]  # only the names below these, which importing needs
    hidden: list[str]


def access(hidden: Iterable[Path]) -> Access:
    """Python stays readable even inside a hidden folder, as a project's .venv often is."""
    search_path = {Path(entry).resolve() for entry in sys.path if os.path.isabs(entry)}
    trees = {path.resolve() for path in _trees(search_path) if os.path.exists(path)}
    secrets = {path.resolve() for path in (*_own_secrets(trees), *_with_bytecode(hidden))}
    above_a_secret = {parent for secret in secrets for parent in secret.parents}
    read, listed = set(), {PACKAGE.parent}
    pending = list(trees)
    while pending:
        path = pending.pop()
        if path in secrets:
            continue
        if path in above_a_secret:
            listed.add(path)
            pending += [child for child in path.iterdir() if not child.is_symlink()]
        else:
            read.add(path)
    return Access(*(sorted(map(str, paths)) for paths in (read, listed, secrets)))


def _trees(search_path: Iterable[Path]) -> Iterator[Path]:
    yield from map(Path, _SYSTEM.split())
    yield PACKAGE
    yield Path(sys.executable)
    for prefix in {sys.prefix, sys.base_prefix, sys.exec_prefix, sys.base_exec_prefix}:
        yield from (Path(prefix, name) for name in ("bin", "lib", "lib64", "pyvenv.cfg"))
    yield from (Path(sysconfig.get_path(name)) for name in ("stdlib", "purelib", "platlib"))
    yield from map(Path, site.getsitepackages())
    # Of the other places on the path, only those where packages were installed.
    yield from (entry for entry in search_path if any(entry.glob("*.dist-info")))


def _own_secrets(trees: Iterable[Path]) -> Iterator[Path]:
    """The checks and solutions of this copy of the package, and of others installed beside it."""
    copies = {PACKAGE}
    for tree in trees:
        copies.update(tree.glob(PACKAGE.name), tree.glob(f"python3*/*-packages/{PACKAGE.name}"))
    for copy in filter(Path.is_dir, copies):
        for name in _SECRET_FOLDERS:
            yield copy / name
            yield from copy.glob(f"*/{name}")
    if (PACKAGE.parents[1] / "pyproject.toml").exists():  # an editable checkout
        yield PACKAGE.parents[1] / "solutions"


def _with_bytecode(paths: Iterable[Path]) -> Iterator[Path]:
    for path in map(Path, paths):
        yield path
        if path.suffix == ".py":
            yield path.parent / "__pycache__"
