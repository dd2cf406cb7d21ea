"""The judge's handle on the processes that run notebooks."""

from __future__ import annotations

import hashlib
import importlib
import os
import sys
import tempfile
import threading
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Self

from linmod.grading._runner import folders, readable
from linmod.grading._runner.children import START_SECONDS, Forking, Spawning, Starter, start_failure
from linmod.grading._runner.decoder import DecodeError
from linmod.grading._runner.guards import explain
from linmod.grading._runner.messages import pack
from linmod.grading._runner.records import Confinement, FollowUp, Limits, Request, Run, RunnerError
from linmod.grading._runner.session import Session
from linmod.grading._runner.settings import Settings
from linmod.grading._runner.watched_child import StoppedError, Watched


class Runner:
    """Runs notebooks one after another. Use one for each thread.

    `hidden` paths stay unreadable even inside Python's own folders. `fork=False` (or the variable
    LINMOD_NO_FORK) runs as on Windows and macOS, and `confine=False` (LINMOD_NO_CONFINEMENT) as
    on a Linux without Landlock and seccomp; `newest_landlock` imitates an older kernel.
    """

    def __init__(
        self,
        limits: Limits | None = None,
        *,
        hidden: Iterable[Path] = (),
        fork: bool = True,
        confine: bool = True,
        newest_landlock: int | None = None,
    ) -> None:
        self.limits = limits or Limits()
        # macOS has fork, but its system libraries may crash in the child.
        can_fork = sys.platform == "linux" and hasattr(os, "fork")
        self._forks = fork and can_fork and not _is_set("LINMOD_NO_FORK")
        self._confined = confine and self._forks and not _is_set("LINMOD_NO_CONFINEMENT")
        self._hidden = list(hidden)
        self._newest_landlock = newest_landlock
        self._started: tuple[Path, Starter] | None = None
        self._closed = False
        self._lifetime = threading.Lock()
        self._turn = threading.Lock()

    def __enter__(self) -> Self:
        self._start()
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """End every process. Another thread may call it to stop a run, which then raises."""
        with self._lifetime:
            self._closed = True
            started, self._started = self._started, None
        if started:
            root, starter = started
            starter.close()
            with self._turn:  # a run may have been starting a process just then
                starter.close()
                folders.remove(root)

    @property
    def confinement(self) -> Confinement:
        """What is in force, as found by confining a real child."""
        with self._turn, self._folder() as folder:
            return explain(self._start()[1].guards(folder), self.limits)

    def run(
        self,
        cells: Sequence[str],
        requests: Sequence[Request],
        *,
        files: Mapping[str, Path | bytes] | None = None,
        seed: int = 0,
        follow_up: FollowUp | None = None,
    ) -> Run:
        """Run code cells, numbered from 1; pass "" for a Markdown cell to keep its number."""
        # Not the seed itself, with which a notebook's random numbers could match the inputs.
        own_seed = int.from_bytes(hashlib.sha256(f"notebook {seed}".encode()).digest()[:4])
        with self._turn:
            session = Session(cells, requests, self.limits, follow_up)
            return session.run(lambda: self._child(files or {}, own_seed))

    def _start(self) -> tuple[Path, Starter]:
        with self._lifetime:
            self._require_open()
            if self._started is None:
                root = Path(tempfile.mkdtemp(prefix="linmod-")).resolve()
                access = readable.access([*self._hidden, root])
                Settings(self.limits, access, self._confined, self._newest_landlock).save(root)
                self._started = root, Forking(root) if self._forks else Spawning(root)
                # Answers may hold tables. Load it now, and not while a notebook's clock runs.
                importlib.import_module("pandas")
            return self._started

    def _require_open(self) -> None:
        if self._closed:
            raise RunnerError("The runner was closed.")

    @contextmanager
    def _folder(self) -> Iterator[Path]:
        root = self._start()[0]
        # The same path each time keeps messages alike, unless the last could not be removed.
        folder = root / "work"
        try:
            folder.mkdir(mode=0o700)
        except FileExistsError:
            folder = Path(tempfile.mkdtemp(dir=root))
        try:
            yield folder
        finally:
            folders.remove(folder)

    @contextmanager
    def _child(self, files: Mapping[str, Path | bytes], seed: int) -> Iterator[Watched]:
        root, starter = self._start()
        try:
            with self._folder() as folder:
                given = folders.fill(folder, files)
                child = Watched(starter.start(folder), self.limits, folder, given)
                try:
                    child.receive(START_SECONDS, "ready")
                    child.send(pack("seed", seed=seed))
                    yield child
                except (StoppedError, DecodeError):
                    raise start_failure(root) from None
                finally:
                    child.end()
        except OSError as error:
            raise RunnerError(f"The notebook could not be run: {error}") from error
        finally:
            self._require_open()  # or a child that we ended would count as the student's crash


def _is_set(variable: str) -> bool:
    return os.environ.get(variable, "") not in ("", "0")
