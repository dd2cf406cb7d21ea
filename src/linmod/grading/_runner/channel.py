"""The judge's end of a child's pipes. Threads do the waiting: Windows cannot select on a pipe."""

from __future__ import annotations

import queue
import threading
from contextlib import suppress
from typing import IO

from linmod.grading._runner.messages import MAX_LINE_BYTES


class Channel:
    """Never blocks on a child that does not read, nor fills up on one that writes without end."""

    def __init__(self, source: IO[bytes], sink: IO[bytes]) -> None:
        self._incoming: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._outgoing: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._room = threading.Semaphore(2)
        self._closed = False
        threading.Thread(target=self._read, args=(source,), daemon=True).start()
        threading.Thread(target=self._write, args=(sink,), daemon=True).start()

    def send(self, line: bytes) -> None:
        self._outgoing.put(line)

    def receive(self, seconds: float) -> bytes | None:
        """The next line, b"" once the child has closed its end, or None if none came in time."""
        try:
            line = self._incoming.get(timeout=seconds)
        except queue.Empty:
            return None
        self._room.release()
        return line

    def close(self) -> None:
        self._closed = True
        self._room.release()
        self._outgoing.put(b"")

    def _read(self, source: IO[bytes]) -> None:
        with suppress(OSError), source:
            while self._room.acquire() and not self._closed:
                line = source.readline(MAX_LINE_BYTES)
                if not line:
                    break
                self._incoming.put(line)
        self._incoming.put(b"")

    def _write(self, sink: IO[bytes]) -> None:
        with suppress(OSError), sink:
            while line := self._outgoing.get():
                sink.write(line)
                sink.flush()
