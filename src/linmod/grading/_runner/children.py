"""The two ways in which the judge gets a child: forked from a warm process, or started afresh."""

from __future__ import annotations

import json
import os
import signal
import socket
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

from linmod.grading._runner.channel import Channel
from linmod.grading._runner.guards import Guards
from linmod.grading._runner.records import RunnerError
from linmod.grading._runner.settings import command, environment

START_SECONDS = 300  # the first import of Matplotlib on a slow machine builds a font cache
_STOP_SECONDS = 30


@dataclass(frozen=True)
class Child:
    pid: int
    ancestor: int  # every process of the submission is this one's descendant, or the child
    channel: Channel
    stop: Callable[[], int | None]  # ends it, and gives its exit status if that is known


class Starter(Protocol):
    def guards(self, folder: Path) -> Guards: ...
    def start(self, folder: Path) -> Child: ...
    def close(self) -> None: ...


def start_failure(root: Path) -> RunnerError:
    log = root / "errors.log"
    said = log.read_text("utf-8", errors="replace")[-2000:].strip() if log.exists() else ""
    return RunnerError(f"The process that runs notebooks could not start. {said}".strip())


def _launch(root: Path, arguments: list[str], **pipes: Any) -> subprocess.Popen[bytes]:
    # In a group of its own, Ctrl-C reaches only the judge and is never taken for a crash.
    if sys.platform == "win32":
        pipes["creationflags"] = subprocess.CREATE_NEW_PROCESS_GROUP
    else:
        pipes["start_new_session"] = True
    with open(root / "errors.log", "wb") as log:
        return subprocess.Popen(arguments, cwd=root, env=environment(root), stderr=log, **pipes)


class Forking:
    """Keeps one warm process, and starts another if it dies."""

    def __init__(self, root: Path) -> None:
        self._root = root
        self._guards: Guards | None = None
        self._warm_up()

    def _warm_up(self) -> None:
        self._socket, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
        self._socket.settimeout(START_SECONDS)
        with theirs:
            arguments = command("warm", self._root)
            self._warm = _launch(self._root, arguments, stdin=theirs, stdout=subprocess.DEVNULL)

    def guards(self, folder: Path) -> Guards:
        if self._guards is None:
            child = self.start(folder)
            child.stop()
            child.channel.close()
        assert self._guards is not None
        return self._guards

    def start(self, folder: Path) -> Child:
        if self._warm.poll() is not None:
            self._socket.close()
            self._warm_up()
        (child_reads, we_write), (we_read, child_writes) = os.pipe(), os.pipe()
        channel = Channel(os.fdopen(we_read, "rb"), os.fdopen(we_write, "wb"))
        reply = self._ask(os.fsencode(folder), [child_reads, child_writes])
        os.close(child_reads)
        os.close(child_writes)
        guards = Guards(**reply["guards"]) if reply.get("guards") else None
        # A child under fewer guards than were announced must not be given a notebook.
        if guards is None or guards != (self._guards or guards):
            self._stop()
            channel.close()
            raise start_failure(self._root)
        self._guards = guards
        return Child(reply["pid"], self._warm.pid, channel, self._stop)

    def _stop(self) -> int | None:
        self._socket.settimeout(_STOP_SECONDS)
        status: int | None = self._ask(b"stop", []).get("status")
        return status

    def _ask(self, message: bytes, descriptors: list[int]) -> dict[str, Any]:
        try:
            socket.send_fds(self._socket, [message], descriptors)
            return dict(json.loads(self._socket.recv(4096)))
        except (OSError, ValueError):
            self._warm.kill()
            self._warm.wait()
            return {}

    def close(self) -> None:
        with suppress(OSError):
            self._socket.shutdown(socket.SHUT_RDWR)
        with suppress(subprocess.TimeoutExpired):
            # Before its first child it is still importing, and has nothing to clear up.
            self._warm.wait(_STOP_SECONDS if self._guards else 0)
        self._warm.kill()
        self._warm.wait()
        self._socket.close()


class Spawning:
    """Starts an interpreter for each child."""

    def __init__(self, root: Path) -> None:
        self._root = root
        self._process: subprocess.Popen[bytes] | None = None

    def guards(self, folder: Path) -> Guards:
        return Guards(memory=os.path.exists("/proc/self/statm"))

    def start(self, folder: Path) -> Child:
        arguments = command("fresh", self._root, folder)
        process = _launch(self._root, arguments, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self._process = process
        assert process.stdout is not None
        assert process.stdin is not None
        return Child(process.pid, process.pid, Channel(process.stdout, process.stdin), self._stop)

    def _stop(self) -> int | None:
        process, self._process = self._process, None
        if process is None:
            return None
        with suppress(OSError):
            if sys.platform == "win32":
                subprocess.run(
                    ["taskkill", "/F", "/T", "/PID", str(process.pid)], capture_output=True
                )
            else:
                os.killpg(process.pid, signal.SIGKILL)
        process.kill()
        return process.wait()

    def close(self) -> None:
        self._stop()
