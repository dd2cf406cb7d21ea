import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).parents[2]
OURS = ("PYTHON", "PYTEST", "JUPYTER")  # Variables that would tell a command it is under test.


class Environment:
    """A new virtual environment with nothing in it, used from `home`."""

    def __init__(self, home):
        self.home = home
        self.programs = home / "venv" / ("Scripts" if os.name == "nt" else "bin")
        inherited = {k: v for k, v in os.environ.items() if not k.startswith(OURS)}
        self.variables = inherited | {
            "PATH": f"{self.programs}{os.pathsep}{os.environ['PATH']}",
            "VIRTUAL_ENV": str(home / "venv"),
            "PYTHONUTF8": "1",
            "IPYTHONDIR": str(home / "ipython"),
            "JUPYTER_CONFIG_DIR": str(home / "jupyter"),
            "JUPYTER_DATA_DIR": str(home / "jupyter"),
        }
        self.uv("venv", "--python", sys.executable, "venv")

    def uv(self, *arguments):
        from uv import find_uv_bin

        return self.run(find_uv_bin(), *arguments)

    def run(self, program, *arguments, status=0, cwd=None):
        done = subprocess.run(
            [shutil.which(program, path=self.variables["PATH"]), *arguments],
            cwd=cwd or self.home,
            env=self.variables,
            capture_output=True,
            encoding="utf-8",
            timeout=900,
        )
        assert done.returncode == status, done.stdout + done.stderr
        return done.stdout


@pytest.fixture(scope="module")
def environment(tmp_path_factory):
    return Environment(tmp_path_factory.mktemp("home"))


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The checkout as it stands, without what git ignores."""
    copy = tmp_path_factory.mktemp("repository") / "book"
    left_out = shutil.ignore_patterns(".*", "_build", "dist", "__pycache__")
    return Path(shutil.copytree(CHECKOUT, copy, ignore=left_out))
