"""Close what Landlock leaves open, with a filter on this process's system calls."""

from __future__ import annotations

import ctypes
import errno
import fcntl
import os
import socket
import struct
import sys
import termios
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress

from linmod.grading._runner.kernel import call
from linmod.grading._runner.syscalls import FIRST_UNREVIEWED, MACHINES, NUMBERS

assert sys.platform == "linux"

Program = list[tuple[int, int, int, int]]  # operation, jump if true, jump if false, operand

_LOAD, _AND, _IF_EQUAL, _IF_AT_LEAST, _RETURN = 0x20, 0x54, 0x15, 0x35, 0x06
_ALLOW, _ASK, _FAIL = 0x7FFF0000, 0x7FC00000, 0x00050000
_REFUSE, _ABSENT = _FAIL | errno.EPERM, _FAIL | errno.ENOSYS
_PRETEND = _FAIL  # with error number 0: the call does nothing and reports success
_SET_FILTER, _NEW_LISTENER = 1, 8
_RECEIVE_REQUEST, _SEND_REPLY, _CONTINUE = 0xC0502100, 0xC0182101, 1
_F_SETOWN, _F_SETOWN_EX = 8, 15

_REFUSED = """
    socket connect bind io_uring_setup io_uring_enter io_uring_register
    ptrace process_vm_readv process_vm_writev pidfd_getfd setpriority ioprio_set
    migrate_pages move_pages shmget shmat shmctl semget semop semtimedop semctl
    msgget msgsnd msgrcv msgctl mq_open mq_unlink add_key request_key keyctl
    bpf perf_event_open userfaultfd unshare setns syslog inotify_add_watch fanotify_init
    memfd_create memfd_secret utime utimes futimesat
"""
# Copying a file sets its mode, and daemons start a session: neither should fail a cell.
_PRETENDED = """
    chmod fchmod fchmodat chown fchown lchown fchownat setxattr lsetxattr fsetxattr
    removexattr lremovexattr fremovexattr setsid setpgid
"""
_ONLY_ON_ITSELF = "prlimit64 sched_setaffinity sched_setparam sched_setscheduler sched_setattr"
_HARMLESS_IOCTLS = ("FIONBIO", "FIONREAD", "FIOCLEX", "FIONCLEX", "TCGETS", "TIOCGWINSZ")


def install(landlock_version: int) -> int | None:
    """Install the filter. Return, if possible, the file on which new processes ask for leave."""
    if os.uname().machine not in MACHINES or sys.maxsize < 2**32:
        raise OSError(errno.ENOSYS, "The system calls of this machine are not known.")
    rules = list(_rules(landlock_version))
    creating = [(name, _return(_ASK)) for name in ("clone", "clone3", "fork", "vfork")]
    if landlock_version:  # which proves a kernel new enough to let a call continue
        with suppress(OSError):  # some container runtimes hold the only listener
            return _load(rules + creating, _NEW_LISTENER)
    _load(rules, 0)
    return None


def answer_request(listener: int, has_room: Callable[[], bool]) -> None:
    """Let one waiting process or thread be created, or fail it as a full system would."""
    request = bytearray(80)
    with suppress(OSError):  # the asker has died or was interrupted
        fcntl.ioctl(listener, _RECEIVE_REQUEST, request)
        error, flags = (0, _CONTINUE) if has_room() else (-errno.EAGAIN, 0)
        fcntl.ioctl(listener, _SEND_REPLY, request[:8] + struct.pack("qiI", 0, error, flags))


def _rules(landlock_version: int) -> Iterator[tuple[str, Program]]:
    yield from ((name, _return(_REFUSE)) for name in _REFUSED.split())
    yield from ((name, _return(_PRETEND)) for name in _PRETENDED.split())
    yield from ((name, _choose(0, [0], _ALLOW, _REFUSE)) for name in _ONLY_ON_ITSELF.split())
    # asyncio needs a connected pair; a datagram pair could send to any named socket.
    yield "socketpair", _choose(1, [socket.SOCK_STREAM], _ALLOW, _REFUSE, mask=0xF)
    # `Path.touch` passes no times, and creates the file only if this fails.
    yield "utimensat", _choose(2, [0], _REFUSE, _PRETEND)
    harmless = [getattr(termios, name) for name in _HARMLESS_IOCTLS]
    yield "ioctl", _choose(1, harmless, _ALLOW, _FAIL | errno.ENOTTY)
    yield "fallocate", _return(_FAIL | errno.EOPNOTSUPP)  # it takes space that no size shows
    if landlock_version < 3:
        yield from _truncation_rules()
    if landlock_version < 6:
        yield from _signal_rules()


def _truncation_rules() -> Iterator[tuple[str, Program]]:
    yield "truncate", _return(_REFUSE)
    yield "openat2", _return(_ABSENT)
    without_writing = [os.O_TRUNC, os.O_TRUNC | os.O_ACCMODE]
    for name, flags in ("open", 1), ("openat", 2):
        yield name, _choose(flags, without_writing, _REFUSE, _ALLOW, os.O_TRUNC | os.O_ACCMODE)


def _signal_rules() -> Iterator[tuple[str, Program]]:
    pid = os.getpid()
    yield "kill", _choose(0, [0, pid, -pid], _ALLOW, _REFUSE)
    for name in ("tkill", "tgkill", "rt_sigqueueinfo", "rt_tgsigqueueinfo"):
        yield name, _choose(0, [pid], _ALLOW, _REFUSE)
    yield "pidfd_send_signal", _return(_REFUSE)
    yield "fcntl", _choose(1, [_F_SETOWN, _F_SETOWN_EX], _REFUSE, _ALLOW)


def _return(action: int) -> Program:
    return [(_RETURN, 0, 0, action)]


def _choose(
    argument: int, values: list[int], among: int, otherwise: int, mask: int = 0xFFFFFFFF
) -> Program:
    """One action if the low half of an argument is among `values`, and another if not."""
    tests = [(_IF_EQUAL, len(values) - i, 0, value & mask) for i, value in enumerate(values)]
    load = [(_LOAD, 0, 0, 16 + 8 * argument), (_AND, 0, 0, mask)]
    return load + tests + _return(otherwise) + _return(among)


def _load(rules: Iterable[tuple[str, Program]], flags: int) -> int:
    column, architecture = MACHINES[os.uname().machine]
    program = [(_LOAD, 0, 0, 4), (_IF_EQUAL, 1, 0, architecture), *_return(_ABSENT)]
    program += [(_LOAD, 0, 0, 0), (_IF_AT_LEAST, 0, 1, FIRST_UNREVIEWED), *_return(_ABSENT)]
    for name, body in rules:
        if (number := NUMBERS[name][column]) is not None:
            program += [(_IF_EQUAL, 0, len(body), number), *body]
    program += _return(_ALLOW)
    code = ctypes.create_string_buffer(b"".join(struct.pack("HBBI", *step) for step in program))
    header = struct.pack("HP", len(program), ctypes.addressof(code))
    return call("syscall", NUMBERS["seccomp"][column], _SET_FILTER, flags, header)
