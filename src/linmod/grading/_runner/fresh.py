"""A child in an interpreter of its own, for systems where forking is missing or unsafe."""

from __future__ import annotations

import faulthandler
import os
import queue
import signal
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

from linmod.grading._runner import child
from linmod.grading._runner.courtesy import refuse_plain_access
from linmod.grading._runner.resources import limit_resources
from linmod.grading._runner.settings import Settings
from linmod.grading._runner.shell import make_shell


def main(root: str, folder: str) -> NoReturn:
    """Serve the judge, whose pipes are standard input and output."""
    settings = Settings.load(Path(root))
    limits = settings.limits
    source, sink = os.dup(0), os.dup(1)
    if sys.platform == "win32":
        import msvcrt

        msvcrt.setmode(sink, os.O_BINARY)
    shell = make_shell()
    orders: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(source, orders), daemon=True).start()
    child.enter(folder)
    limit_resources(limits)
    refuse_plain_access(settings.access, folder)
    # This timer needs no interpreter lock, so it ends a loop in C that has outlived the judge.
    faulthandler.dump_traceback_later(min(10 * limits.budget, 86_400), exit=True, file=2)
    child.Submission(shell, limits, orders.get, sink).serve()


def _listen(source: int, orders: queue.SimpleQueue[bytes]) -> NoReturn:
    """Pass orders on, and end the submission as soon as the judge is gone."""
    with suppress(OSError), open(source, "rb") as lines:
        for line in lines:
            orders.put(line)
    if sys.platform != "win32":
        os.killpg(os.getpid(), signal.SIGKILL)
    os._exit(1)
