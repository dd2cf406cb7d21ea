"""A stream that keeps the start of what is printed and counts the rest."""

from __future__ import annotations

import io
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout


class ClippedOutput(io.TextIOBase):
    """Stands in for `sys.stdout` and `sys.stderr`."""

    encoding = "utf-8"

    def __init__(self, limit: int) -> None:
        self._limit = limit
        self._parts: list[str] = []
        self._length = 0
        self.buffer = _Bytes(self)

    def write(self, text: str) -> int:
        if not isinstance(text, str):
            raise TypeError(f"write() argument must be str, not {type(text).__name__}")
        if text and self._length < self._limit:
            self._parts.append(text[: self._limit - self._length])
        self._length += len(text)
        return len(text)

    def writable(self) -> bool:
        return True

    def fileno(self) -> int:
        return 1

    def close(self) -> None:
        """Stay open: later cells print too."""

    def reconfigure(self, **options: object) -> None:
        """Accept what scripts ask of a real `sys.stdout`."""

    def take(self) -> str:
        """What was written since the last call."""
        text, cut = "".join(self._parts), self._length - self._limit
        self._parts, self._length = [], 0
        return printable(text) + (f"\n[{cut:,} more characters were cut]" if cut > 0 else "")


class _Bytes(io.RawIOBase):
    def __init__(self, text: ClippedOutput) -> None:
        self._text = text

    def write(self, data: object) -> int:
        raw = bytes(data)  # type: ignore[call-overload]
        self._text.write(raw.decode(errors="replace"))
        return len(raw)

    def writable(self) -> bool:
        return True

    def close(self) -> None:
        """Stay open when a wrapper round it is collected."""


def printable(text: str) -> str:
    """Without lone surrogates, which no page or file can hold."""
    return text.encode(errors="replace").decode()


@contextmanager
def captured(limit: int) -> Iterator[ClippedOutput]:
    """Send both standard streams to one clipped output."""
    output = ClippedOutput(limit)
    with redirect_stdout(output), redirect_stderr(output):
        yield output
