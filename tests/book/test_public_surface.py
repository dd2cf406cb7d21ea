"""What has been released keeps working.

public_surface.txt has a line for each thing that a program may rely on. Lines are only ever
added: run this file as a script to add those of a new function.
"""

import inspect
import subprocess
import sys
from pathlib import Path

import typer

RECORD = Path(__file__).with_name("public_surface.txt")
ROOT = Path(__file__).parents[2]
sys.path.append(str(ROOT / "book/_ext"))

from linmod._cli import app  # noqa: E402
from linmod_book import surface  # noqa: E402


def describe(name, function, depth=0):
    yield name
    if inspect.isclass(function) and issubclass(function, BaseException):
        return
    given = [
        each for each in inspect.signature(function).parameters.values() if each.name != "self"
    ]
    for position, each in enumerate(given):
        place = "" if each.kind == each.KEYWORD_ONLY else f"{position}: "
        yield f"{name}({place}{each.replace(annotation=each.empty)})"
    for kind in surface.returned_by(function) if depth < 1 else []:
        for member, value in surface.members(kind).items():
            if inspect.isfunction(value):
                yield from describe(f"{name}().{member}", value, depth + 1)
            else:
                yield f"{name}().{member}"


def offered():
    lines = {line for pair in surface.functions().items() for line in describe(*pair)}
    for name, command in typer.main.get_command(app).commands.items():
        lines |= {f"linmod {name} {option}" for each in command.params for option in each.opts}
    return lines


def test_nothing_released_is_gone_and_nothing_is_public_by_accident():
    recorded, now = set(RECORD.read_text("utf-8").splitlines()), offered()
    assert sorted(recorded - now) == []
    assert sorted(now - recorded) == []


def test_importing_the_library_loads_no_plotting_or_notebook_code():
    code = "import sys, linmod; print({'matplotlib', 'IPython', 'statsmodels'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


if __name__ == "__main__":
    before = RECORD.read_text("utf-8").splitlines() if RECORD.exists() else []
    RECORD.write_text("\n".join(sorted({*before, *offered()})) + "\n", "utf-8")
