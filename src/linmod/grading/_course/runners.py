"""Warm runners shared between threads: started when first needed, all ended together."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from linmod.grading._runner import Runner, RunnerError


def available_cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


class Runners:
    def __init__(self, make: Callable[[], Runner]) -> None:
        self._make = make
        self._lock = threading.Lock()
        self._all: list[Runner] = []
        self._idle: list[Runner] = []
        self._closed = False

    @contextmanager
    def borrow(self) -> Iterator[Runner]:
        """A runner for this thread alone. One that fails is not lent again."""
        with self._lock:
            idle = self._idle.pop() if self._idle else None
        runner = idle or self._start()
        try:
            yield runner
        except BaseException:
            runner.close()
            raise
        with self._lock:
            self._idle.append(runner)

    def _start(self) -> Runner:
        if not self._closed:
            runner = self._make().__enter__()
            with self._lock:
                self._all.append(runner)
                if not self._closed:
                    return runner
            runner.close()
        raise RunnerError("Grading was stopped.")

    def close(self) -> None:
        with self._lock:
            self._closed = True
            started = list(self._all)
        for runner in started:
            runner.close()
