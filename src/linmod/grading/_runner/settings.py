"""What the judge tells a new interpreter, and how it starts one. None of it is secret."""

from __future__ import annotations

import json
import os
import sys
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Self

from linmod.grading._runner.readable import PACKAGE, Access
from linmod.grading._runner.records import Limits

# Any other variable may hold a password or a token.
_INHERITED = """
    PATH HOME LANG LC_ALL LC_CTYPE TZ LD_LIBRARY_PATH DYLD_LIBRARY_PATH PYTHONHOME PYTHONUSERBASE
    PYTHONNOUSERSITE MPLCONFIGDIR XDG_CACHE_HOME SYSTEMROOT WINDIR COMSPEC PATHEXT USERPROFILE
    APPDATA LOCALAPPDATA
"""
_SET_TO_ONE = """
    OPENBLAS_NUM_THREADS OMP_NUM_THREADS MKL_NUM_THREADS VECLIB_MAXIMUM_THREADS NUMEXPR_NUM_THREADS
    LOKY_MAX_CPU_COUNT MALLOC_ARENA_MAX PYTHONUTF8 PIP_NO_INDEX PIP_DRY_RUN UV_OFFLINE
"""
_BOOTSTRAP = """
import importlib, sys
if sys.argv[1] not in sys.path:
    sys.path.insert(0, sys.argv[1])
importlib.import_module(sys.argv[2]).main(*sys.argv[3:])
"""


@dataclass(frozen=True)
class Settings:
    limits: Limits
    access: Access
    confined: bool
    newest_landlock: int | None = None  # to behave as on an older kernel

    def save(self, root: Path) -> None:
        (root / "settings.json").write_text(json.dumps(asdict(self)), "utf-8")

    @classmethod
    def load(cls, root: Path) -> Self:
        saved = json.loads((root / "settings.json").read_bytes())
        parts = {"limits": Limits(**saved["limits"]), "access": Access(**saved["access"])}
        return cls(**saved | parts)


def command(module: str, *arguments: Path) -> list[str]:
    """Run a module's `main` with this copy of the package, and nothing from the working folder."""
    target = [str(PACKAGE.parent), f"{__package__}.{module}"]
    return [sys.executable, "-P", "-c", _BOOTSTRAP, *target, *map(str, arguments)]


def environment(root: Path) -> dict[str, str]:
    variables = {name: os.environ[name] for name in _INHERITED.split() if name in os.environ}
    if entries := [entry for entry in os.getenv("PYTHONPATH", "").split(os.pathsep) if entry]:
        variables["PYTHONPATH"] = os.pathsep.join(map(os.path.abspath, entries))
    return {
        **variables,
        **dict.fromkeys(_SET_TO_ONE.split(), "1"),
        **dict.fromkeys(("TMPDIR", "TEMP", "TMP", "IPYTHONDIR"), str(root)),
        "MPLBACKEND": "Agg",
        "PYTHONHASHSEED": "0",
    }
