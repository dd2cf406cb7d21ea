"""A stand-in for `google.colab`, whose buttons and mounts have no part in any answer."""

from __future__ import annotations

import dis
import sys
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import FrameType, ModuleType
from typing import Any, Self

from linmod.grading._runner.own_paths import contents


class _Inert:
    """Can be called, entered or asked for anything, and does nothing."""

    def __call__(self, *arguments: object, **options: object) -> Self:
        return self

    def __getattr__(self, name: str) -> Self:
        if name.startswith("_"):
            raise AttributeError(name)
        return self

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        pass


class Colab:
    """Finds and loads the modules, but only for a notebook that cannot do without them."""

    def __init__(self, folder: str) -> None:
        self._folder = folder

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        is_colab = name == "google" or f"{name}.".startswith("google.colab.")
        if is_colab and ("google.colab" in sys.modules or _needs_colab(sys._getframe(1))):
            return ModuleSpec(name, self, is_package=True)  # type: ignore[arg-type]
        return None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        if module.__name__ == "google.colab":
            for name in ("files", "userdata"):
                __import__(f"google.colab.{name}")
        own: dict[str, dict[str, Any]] = {
            "google.colab.files": {"upload": self._upload},
            "google.colab.userdata": {"get": lambda key: ""},
        }
        if module.__name__ != "google":
            vars(module).update(own.get(module.__name__, {}), __getattr__=_Inert().__getattr__)

    def _upload(self, *arguments: object, **options: object) -> dict[str, bytes]:
        """As if the student picked the data files, or else their modules."""
        files = [e for e in contents(self._folder) if e.is_file() and not e.name.endswith(".pyc")]
        data = [entry for entry in files if not entry.name.endswith(".py")] or files
        uploaded: dict[str, bytes] = {}
        for entry in data:
            uploaded.setdefault(entry.name, Path(entry.path).read_bytes())
        return uploaded


def _needs_colab(frame: FrameType) -> bool:
    """An import inside `try` asks whether this is Colab, and its other branch is the safer one."""
    while frame.f_back and frame.f_code.co_filename.startswith("<frozen importlib"):
        frame = frame.f_back
    code: Any = dis.Bytecode(frame.f_code)
    current = next((step for step in code if step.offset == frame.f_lasti), None)
    if not current or current.opname != "IMPORT_NAME":
        return False
    is_guarded = any(one.start <= frame.f_lasti < one.end for one in code.exception_entries)
    return not is_guarded and current.argval.split(".")[:2] in (["google"], ["google", "colab"])
