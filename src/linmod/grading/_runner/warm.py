"""The warm process: it forks a child for each submission, and ends all that the child starts.

It never sees a notebook, an input or a seed: the judge passes it only the ends of two pipes.
"""

from __future__ import annotations

import fcntl
import json
import os
import select
import signal
import socket
import sys
import traceback
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import NoReturn

from linmod.grading._runner import child, folders, kernel, landlock, processes, seccomp
from linmod.grading._runner.courtesy import refuse_plain_access
from linmod.grading._runner.guards import Guards
from linmod.grading._runner.resources import limit_resources
from linmod.grading._runner.settings import Settings
from linmod.grading._runner.shell import GradingShell
from linmod.grading._runner.warm_shell import warm_shell

assert sys.platform == "linux"

_TICK_MS = 100


def main(root: str) -> NoReturn:
    """Serve the judge, whose socket is standard input, until it hangs up or dies."""
    judge = socket.socket(fileno=os.dup(0))
    settings = Settings.load(Path(root))
    kernel.prctl(kernel.PR_SET_CHILD_SUBREAPER, 1)  # orphans become ours, so none is lost
    signal.signal(signal.SIGTERM, lambda *_: judge.shutdown(socket.SHUT_RDWR))
    shell = warm_shell()
    with suppress(ConnectionError):
        while True:
            folder, pipes, _, _ = socket.recv_fds(judge, 8192, 2)
            if not folder:
                break
            _run_child(judge, shell, settings, os.fsdecode(folder), pipes)
    folders.remove(Path(root))
    os._exit(0)


def _run_child(
    judge: socket.socket, shell: GradingShell, settings: Settings, folder: str, pipes: list[int]
) -> None:
    ours, theirs = socket.socketpair()
    lifeline, held = os.pipe()
    if (pid := os.fork()) == 0:
        try:
            judge.close()
            ours.close()
            os.close(held)
            _become_child(theirs, lifeline, settings, folder)
            _serve(shell, settings, *pipes)
        except BaseException:
            traceback.print_exc()
        finally:
            os._exit(1)
    theirs.close()
    for descriptor in (*pipes, lifeline):
        os.close(descriptor)
    with ours:
        guards, listeners, _, _ = socket.recv_fds(ours, 1024, 1)
    try:
        judge.send(json.dumps({"pid": pid, "guards": json.loads(guards or "null")}).encode())
        _supervise(judge, pid, listeners, settings.limits.processes)
    finally:
        status = _end_all(pid)
        for descriptor in (*listeners, held):
            os.close(descriptor)
    judge.send(json.dumps({"status": status}).encode())


def _become_child(warm: socket.socket, lifeline: int, settings: Settings, folder: str) -> None:
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    os.setsid()
    kernel.prctl(kernel.PR_SET_PDEATHSIG, signal.SIGKILL)
    # Should the warm process be killed outright, this pipe closes and the kernel kills our group.
    fcntl.fcntl(lifeline, fcntl.F_SETOWN, -os.getpid())
    fcntl.fcntl(lifeline, fcntl.F_SETSIG, signal.SIGKILL)
    fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC)
    guards, listeners = _confine(settings, folder)
    child.enter(folder)
    if not guards.landlock:
        refuse_plain_access(settings.access, folder)
    with warm:
        socket.send_fds(warm, [json.dumps(asdict(guards)).encode()], listeners)
    for listener in listeners:
        os.close(listener)


def _confine(settings: Settings, folder: str) -> tuple[Guards, list[int]]:
    memory = limit_resources(settings.limits)
    if not settings.confined:
        return Guards(supervised=True, memory=memory), []
    kernel.drop_privileges()
    version = landlock.version()
    if settings.newest_landlock is not None:
        version = min(version, settings.newest_landlock)
    if version:
        landlock.restrict(settings.access, folder, version)
    try:
        listener = seccomp.install(version)
    except OSError:
        return Guards(supervised=True, memory=memory, landlock=version), []
    listeners = [] if listener is None else [listener]
    return Guards(True, memory, version, seccomp=True, counted=bool(listeners)), listeners


def _serve(shell: GradingShell, settings: Settings, source: int, sink: int) -> NoReturn:
    os.set_inheritable(source, False)
    os.set_inheritable(sink, False)
    with open(source, "rb") as orders:
        child.Submission(shell, settings.limits, orders.readline, sink).serve()


def _supervise(judge: socket.socket, pid: int, listeners: list[int], most: int) -> None:
    """Return when the judge says to stop, or is gone."""
    events = select.poll()
    for descriptor in (judge.fileno(), *listeners):
        events.register(descriptor, select.POLLIN)

    def has_room() -> bool:
        return sum(processes.descendants(os.getpid()).values()) < most

    while True:
        ready = events.poll(_TICK_MS)
        if _reap_orphans(pid):
            _kill_all(pid)  # they may hold the pipe open, and so hide the crash from the judge
        for descriptor, event in ready:
            if descriptor == judge.fileno():
                judge.recv(16)
                return
            if event & select.POLLIN:
                seccomp.answer_request(descriptor, has_room)
            else:
                events.unregister(descriptor)


def _reap_orphans(pid: int) -> bool:
    """Whether the child itself has ended. It is left unreaped, so that its id is not reused."""
    while ended := os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT):
        if ended.si_pid == pid:
            return True
        os.waitpid(ended.si_pid, 0)
    return False


def _kill_all(group: int) -> None:
    with suppress(ProcessLookupError):
        os.killpg(group, signal.SIGKILL)
    _kill_descendants()


def _kill_descendants() -> None:
    for pid in processes.descendants(os.getpid()):
        with suppress(ProcessLookupError, PermissionError):
            os.kill(pid, signal.SIGKILL)


def _end_all(pid: int) -> int:
    """End the child and everything below it, and return the child's exit status."""
    with suppress(ProcessLookupError):
        os.killpg(pid, signal.SIGKILL)
    status = os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
    with suppress(ChildProcessError):  # raised once nothing is left
        while True:
            if os.waitpid(-1, os.WNOHANG)[0] == 0:
                _kill_descendants()
                os.waitpid(-1, 0)
    return status
