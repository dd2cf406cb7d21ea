"""The process that runs one submission, a step at a time as the judge asks."""

from __future__ import annotations

import builtins
import mmap
import os
import random
import sys
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import NoReturn

import numpy as np

from linmod.grading._runner import marker_hook
from linmod.grading._runner.answers import collect_in_steps
from linmod.grading._runner.colab import Colab
from linmod.grading._runner.messages import Message, pack, problem_fields
from linmod.grading._runner.output import ClippedOutput
from linmod.grading._runner.own_paths import forgive_paths
from linmod.grading._runner.records import Limits, Problem, Request
from linmod.grading._runner.resources import OUT_OF_MEMORY
from linmod.grading._runner.shell import GradingShell

_exit, _getpid, _write = os._exit, os.getpid, os.write


def enter(folder: str) -> None:
    """Make `folder` the working, home and temporary folder, and silence the standard files."""
    os.chdir(folder)
    for name in ("HOME", "USERPROFILE", "TMPDIR", "TEMP", "TMP"):
        os.environ[name] = folder
    tempfile.tempdir = folder
    sys.path.insert(0, "")
    nothing = os.open(os.devnull, os.O_RDWR)
    for descriptor in (0, 1, 2):
        os.dup2(nothing, descriptor)
    os.close(nothing)


class Submission:
    """Serves the judge until it hangs up."""

    def __init__(
        self, shell: GradingShell, limits: Limits, read_line: Callable[[], bytes], sink: int
    ) -> None:
        self._shell = shell
        self._limits = limits
        self._read_line = read_line
        self._sink = sink
        self._output = ClippedOutput(limits.output_chars)
        self._owner = (_getpid(), threading.get_ident())
        self._collecting = False

    def serve(self) -> NoReturn:
        marker_hook.activate(self.check)
        vars(builtins)["check"] = self.check  # there it outlasts %reset
        self._forgive_habits(os.getcwd())
        try:
            self._send("ready")
            self._obey()
        finally:
            _exit(OUT_OF_MEMORY if isinstance(sys.exception(), MemoryError) else 1)

    def _forgive_habits(self, folder: str) -> None:
        forgive_paths(folder)
        sys.meta_path.append(Colab(folder))
        self._shell.user_ns["__file__"] = os.path.join(folder, "submission.py")

    def check(self, *ids: object, **options: object) -> None:
        """Let the judge take these answers now, before later cells can change them."""
        if self._collecting or (_getpid(), threading.get_ident()) != self._owner:
            return
        for question in ids:
            if isinstance(question, str):
                self._send("mark", id=question[:200])
                self._obey()

    def _obey(self) -> None:
        while line := self._read_line():
            order = Message.parse(line)
            if order.kind == "resume":
                return
            if order.kind == "seed":
                _seed(order.get("seed", int))
            elif order.kind == "cell":
                self._run_cell(order.get("number", int), order.get("source", str))
            else:
                self._collect(Request(calls=order.value(), **order.fields))
        _exit(0)

    def _send(self, kind: str, value: object = None, /, **fields: object) -> None:
        if _getpid() != self._owner[0]:  # a copy made by os.fork() has run off the cell's end
            _exit(0)
        data = memoryview(pack(kind, value, **fields))
        while data:
            data = data[_write(self._sink, data) :]

    def _run_cell(self, number: int, source: str) -> None:
        sys.stdout = sys.stderr = self._output
        problem = self._shell.run_numbered(number, source)
        self._leave_if_memory_is_full(problem)
        self._send("ran", problem=problem_fields(problem), output=self._output.take())

    def _collect(self, request: Request) -> None:
        self._collecting = True
        steps = collect_in_steps(self._shell.user_ns, request)
        answer = next(steps)
        facts = {name: getattr(answer, name) for name in ("found", "callable", "source", "cell")}
        facts |= vars(answer.variables)
        self._send("answer", answer.value, shortcuts=answer.shortcuts, **facts)
        for answer in steps:
            result = answer.results[-1]
            self._leave_if_memory_is_full(result.problem)
            self._send(
                "result",
                result.value,
                problem=problem_fields(result.problem),
                output=result.output,
                changed=result.changed_arguments,
                shortcuts=answer.shortcuts,
            )
        self._collecting = False

    def _leave_if_memory_is_full(self, problem: Problem | None) -> None:
        """A list grown to the limit stays in the namespace, and would fail every later cell."""
        if problem and problem.type.endswith("MemoryError"):
            with suppress(OSError, MemoryError), mmap.mmap(-1, self._limits.memory_mb * 2**19):
                return
            _exit(OUT_OF_MEMORY)


def _seed(seed: int) -> None:
    """Make unseeded randomness repeat from run to run."""
    random.seed(seed)
    np.random.seed(seed)
    # Where `default_rng()` and every other NumPy generator get their entropy.
    vars(sys.modules["numpy.random.bit_generator"])["randbits"] = random.Random(seed).getrandbits
