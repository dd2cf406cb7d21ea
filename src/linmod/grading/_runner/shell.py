"""An IPython shell for a notebook that nobody is watching: nothing waits, shows or installs."""

from __future__ import annotations

import builtins
import getpass
import pdb
import re
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NoReturn

import matplotlib
import matplotlib.pyplot as plt
from IPython.core.error import UsageError
from IPython.core.interactiveshell import InteractiveShell
from matplotlib.figure import Figure
from traitlets.config import Config

from linmod.grading._runner.records import Problem
from linmod.grading._runner.tracebacks import describe

_INSTALLERS = ("pip", "conda", "mamba", "micromamba", "uv")
_INSTALL_COMMAND = re.compile(
    r"\b(pip[\d.]*|conda|mamba|micromamba|uv|apt|apt-get|brew)(\.exe)?\b.*\b((un)?install|add)\b"
)
_NOT_INSTALLED = "Nothing is installed while a notebook is graded."


class GradingShell(InteractiveShell):
    """Records a cell's first error instead of drawing it."""

    problem: Problem | None = None
    _transformed: tuple[str, str] | None = None
    _lacks_extension = False

    def run_numbered(self, number: int, source: str) -> Problem | None:
        """Run a cell so that tracebacks and `In` know it by `number`."""
        self.problem = None
        self.execution_count = number
        self._remember(number, source)
        result = self.run_cell(source, store_history=False)  # type: ignore[no-untyped-call]
        self._transformed = None
        if error := result.error_before_exec or result.error_in_exec:
            self._record(error)
        self.last_execution_result = None  # it would keep a failed cell's arrays alive
        _close_figures()
        return self.problem

    def transform_cell(self, raw_cell: str) -> Any:
        """Reuse what `_remember` found: tokenizing is most of the cost of a short cell."""
        if self._transformed and self._transformed[0] is raw_cell:
            return self._transformed[1]
        return super().transform_cell(raw_cell)  # type: ignore[no-untyped-call]

    def _remember(self, number: int, source: str) -> None:
        try:
            python = self.transform_cell(source)
            self._transformed = source, python
        except Exception:  # running the cell reports it
            python = source
        history: Any = self.history_manager
        for cells, text in (history.input_hist_parsed, python), (history.input_hist_raw, source):
            cells[number:] = [*[""] * (number - len(cells)), text.rstrip("\n")]

    def _record(self, error: BaseException | None) -> None:
        if self.problem is None and error is not None:
            self.problem = describe(error, self.user_ns)

    def run_line_magic(self, magic_name: str, line: str, _stack_depth: int = 1) -> Any:
        """An extension that is not installed, such as a formatter, does not stop its cell."""
        try:
            return super().run_line_magic(magic_name, line, _stack_depth + 1)
        except ModuleNotFoundError:
            if magic_name not in ("load_ext", "reload_ext"):
                raise
            self._lacks_extension = True
        except UsageError:
            is_known = self.find_line_magic(magic_name)  # type: ignore[no-untyped-call]
            if is_known or not self._lacks_extension:
                raise
        return None

    def showtraceback(self, exc_tuple: Any = None, *args: Any, **kwargs: Any) -> None:
        self._record(exc_tuple[1] if exc_tuple else sys.exception())

    def showsyntaxerror(self, *args: Any, **kwargs: Any) -> None:
        self._record(sys.exception())

    def showindentationerror(self) -> None:
        self._record(sys.exception())

    def system(self, cmd: str) -> None:
        command = self.var_expand(cmd, depth=1)  # type: ignore[no-untyped-call]
        for chunk in self._shell_output(command):
            sys.stdout.write(chunk)

    def getoutput(self, cmd: str, split: bool = True, depth: int = 0) -> Any:
        command = "echo" if _INSTALL_COMMAND.search(cmd) else cmd
        return super().getoutput(command, split, depth + 1)  # type: ignore[no-untyped-call]

    def _shell_output(self, command: str) -> Iterator[str]:
        if _INSTALL_COMMAND.search(command):
            yield _NOT_INSTALLED + "\n"
            return
        pipes: dict[str, Any] = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        with subprocess.Popen(command, shell=True, errors="replace", **pipes) as process:
            # A background job would hold the pipe open, and the cell with it.
            while process.stdout and not command.rstrip().endswith("&"):
                if not (chunk := process.stdout.read(65536)):
                    break
                yield chunk
        self.user_ns["_exit_code"] = process.returncode

    def enable_gui(self, gui: object = None) -> None:
        """There is no screen."""

    def enable_matplotlib(self, gui: object = None) -> tuple[None, str]:
        return None, "agg"

    def ask_exit(self) -> None:
        """`exit()` ends nothing: later cells still count."""

    @contextmanager
    def _tee(self, channel: str) -> Iterator[None]:
        yield  # IPython 9 would keep a copy of everything printed


def make_shell() -> GradingShell:
    """The process's one shell. It also disarms what would wait for a person."""
    config = Config()
    config.HistoryManager.enabled = False  # no database and no thread, so forking is safe
    config.InteractiveShell.cache_size = 3
    shell = GradingShell.instance(config=config)
    shell.db = {}  # %cd would write to a folder of IPython's
    formatter: Any = shell.display_formatter
    formatter.format = lambda *_, **__: ({}, {})  # nobody looks, and tables are slow to lay out
    magics = dict.fromkeys(_INSTALLERS, _decline_install)
    magics |= dict.fromkeys(("matplotlib", "debug", "pdb", "autosave"), _ignore)
    magics["tensorflow_version"] = _ignore  # Colab's
    shell.input_transformer_manager.cleanup_transforms.append(_cell_magic_first)
    magics_manager: Any = shell.magics_manager
    for name, function in magics.items():
        magics_manager.register_function(function, "line", name)
    for owner, name, replacement in (
        (builtins, "input", _refuse_input),
        (getpass, "getpass", _refuse_input),
        (sys, "breakpointhook", _ignore),
        (pdb, "set_trace", _ignore),
        (matplotlib, "use", _ignore),
        (plt, "show", _show),
        (plt, "pause", _ignore),
        (plt, "ion", _ignore),
        (Figure, "tight_layout", _put_off_layout),
    ):
        setattr(owner, name, replacement)
    return shell


def _cell_magic_first(lines: list[str]) -> list[str]:
    """Colab and Quarto allow comments above `%%time`, and IPython does not."""
    start = next((n for n, line in enumerate(lines) if line.strip()[:1] not in ("", "#")), 0)
    return lines[start:] if start and lines[start].startswith("%%") else lines


def _ignore(*args: object, **kwargs: object) -> None:
    pass


def _put_off_layout(figure: Figure, *args: object, **options: object) -> None:
    """It costs more than making the figure, so only the answer to a `Plot` gets it."""
    vars(figure)["put_off_layout"] = options


def _decline_install(*args: object, **kwargs: object) -> None:
    print(_NOT_INSTALLED)


def _refuse_input(*args: object, **kwargs: object) -> NoReturn:
    raise EOFError("Nobody can type an answer while a notebook is graded.")


def _show(*args: object, **kwargs: object) -> None:
    _close_figures()


def _close_figures(close: Any = plt.close) -> None:
    """As Jupyter does once it has shown them. The default outlasts a cell's `plt.close = 1`."""
    close("all")
