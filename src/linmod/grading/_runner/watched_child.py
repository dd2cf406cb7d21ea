"""One child as the judge sees it: every wait for it is held to the limits."""

from __future__ import annotations

import signal
import time
from pathlib import Path

from linmod.grading._runner import folders, processes
from linmod.grading._runner.children import Child
from linmod.grading._runner.decoder import DecodeError
from linmod.grading._runner.messages import Message
from linmod.grading._runner.records import Limits, Problem
from linmod.grading._runner.resources import OUT_OF_MEMORY

_TICK_SECONDS = 0.2
_CLOCK_SECONDS = 0.05  # reading /proc for every message would cost more than the message
_MOST_STRETCH = 10  # of a time limit on a busy machine, or a child could queue behind itself
GARBLED = Problem("crash", "It disturbed the connection to the grader, and was stopped.")


class StoppedError(Exception):
    """The child cannot go on."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem


class Watched:
    def __init__(self, child: Child, limits: Limits, folder: Path, given_bytes: int) -> None:
        self._child = child
        self._limits = limits
        self._folder = folder
        self._room = given_bytes + limits.disk_mb * 2**20
        self._started = self._inspected = time.monotonic()
        self._queued = self._clocked = 0.0
        self._ended = False

    def clock(self) -> float:
        """Seconds since the start, less those spent waiting for a processor.

        So a busy machine gives the same marks as an idle one.
        """
        elapsed = time.monotonic() - self._started
        if elapsed > self._clocked + _CLOCK_SECONDS:
            self._clocked = elapsed
            self._queued = max(self._queued, processes.seconds_queued(self._child.pid))
        return max(elapsed - self._queued, elapsed / _MOST_STRETCH)

    def send(self, line: bytes) -> None:
        self._child.channel.send(line)

    def receive(self, deadline: float, *kinds: str) -> Message:
        """The next message, which must be of one of these kinds and come by `deadline`."""
        while (line := self._child.channel.receive(_TICK_SECONDS)) is None:
            self.inspect(deadline)
        if not line:
            raise StoppedError(self._cause_of_death())
        message = Message.parse(line)
        if message.kind not in kinds:
            raise DecodeError("The message is out of turn.")
        return message

    def inspect(self, deadline: float) -> None:
        """Raise if a limit has been passed."""
        if self.clock() > deadline:
            seconds = self._limits.cell_seconds
            unit = "second" if seconds == 1 else "seconds"
            message = f"It was still running after {seconds:g} {unit}, and was stopped."
            raise StoppedError(Problem("timeout", message))
        family = set()
        if time.monotonic() > self._inspected + _TICK_SECONDS:
            family = {self._child.pid, *processes.descendants(self._child.ancestor)}
            self._inspected = time.monotonic()
        self.inspect_disk(sum(map(processes.deleted_file_bytes, family)))
        # Each process has its own limit, so several could take many times as much.
        memory = sum(map(processes.private_bytes, family)) if len(family) > 1 else 0
        if memory > self._limits.memory_mb * 2**20:
            raise StoppedError(self._out_of_memory())

    def inspect_disk(self, unlisted_bytes: int = 0) -> None:
        if folders.exceeds(self._folder, self._room - unlisted_bytes):
            amount = f"more than {self._limits.disk_mb} MB, or too many files"
            raise StoppedError(Problem("crash", f"It wrote {amount}, and was stopped."))

    def end(self) -> int | None:
        if self._ended:
            return None
        self._ended = True
        try:
            return self._child.stop()
        finally:
            self._child.channel.close()

    def _out_of_memory(self) -> Problem:
        amount = f"more than {self._limits.memory_mb} MB of memory"
        return Problem("crash", f"It needed {amount}, and was stopped.")

    def _cause_of_death(self) -> Problem:
        status = self.end()
        if status == OUT_OF_MEMORY:
            return self._out_of_memory()
        if status is None:
            return Problem("crash", "It ended Python.")
        if status >= 0:
            return Problem("crash", f"It ended Python (exit status {status}).")
        return Problem("crash", f"It crashed Python ({signal.strsignal(-status)}).")
