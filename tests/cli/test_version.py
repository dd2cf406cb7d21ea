from importlib import metadata

from typer.testing import CliRunner

import linmod as lm
from linmod._cli import app


def test_the_package_the_command_and_the_installation_agree():
    shown = CliRunner().invoke(app, ["--version"])
    assert (shown.exit_code, shown.output) == (0, f"linmod {lm.__version__}\n")
    assert lm.__version__ == metadata.version("linmod")
