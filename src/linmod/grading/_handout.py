"""Turn a solution notebook into the one that students receive."""

from __future__ import annotations

import re
from pathlib import Path

from linmod._errors import LinmodError
from linmod.grading._blanks import blank_code, blank_text
from linmod.grading._checks import Checks
from linmod.grading._notebook_files import Cell, new_cell
from linmod.grading._public_checks import pack
from linmod.grading._setup_cell import CHECKER_CALL

_REPOSITORY_URL = re.compile(
    r"""(?m)^repository[ \t]*:.*\n(?:(?:[ \t#].*)?\n)*?[ \t]+url[ \t]*:[ \t]*["']?(https?://[\w./~:@%+-]+)"""
)
_FROM_REPOSITORY = """\
# On Colab, first install the package: remove the # from the next line.
# %pip install --quiet git+{url}
"""
_FROM_WHEEL = """\
# On Colab, first install the package: upload its wheel file and remove the # from the last
# of these lines. `pip wheel --no-deps .` builds that file in a copy of the book's repository.
# %pip install --quiet ./linmod-*.whl
"""


def handout_path(solution: Path, checks: Checks) -> Path:
    folder = solution.parent
    if checks.built_in and folder.resolve().name == "solutions":
        above = folder.parent if folder.name == "solutions" else folder / ".."
        return above / "exercises" / solution.name
    return folder / "student" / solution.name


def handout_cells(cells: list[Cell], checks: Checks, solution: Path) -> list[Cell]:
    """No solutions and no outputs; the set-up cell says how to install and holds public checks."""
    answers = [question.name for question in checks.questions]
    note = _install_note(solution.resolve().parent.parent / "_config.yml")
    handout = []
    for number, cell in enumerate(cells, start=1):
        is_code = cell["cell_type"] == "code"
        try:
            source = blank_code(cell["source"], answers) if is_code else blank_text(cell["source"])
        except LinmodError as error:
            raise LinmodError(f"In cell {number} of {solution.name}, {error}.") from None
        if is_code and CHECKER_CALL.search(source):
            source, note = note + _with_public_checks(source, checks), ""
        if source:
            blank = {**new_cell(cell["cell_type"], source), "metadata": cell["metadata"]}
            handout.append(blank | _attachments(cell, source))
    return handout


def _attachments(cell: Cell, source: str) -> Cell:
    """Only the images that the remaining text shows: the others belong to the solution."""
    shown = {k: v for k, v in cell.get("attachments", {}).items() if f"attachment:{k}" in source}
    return {"attachments": shown} if shown else {}


def _with_public_checks(source: str, checks: Checks) -> str:
    if checks.built_in:
        return source
    call = f"checker({checks.name!r}, public_checks={pack(checks)!r})"
    return CHECKER_CALL.sub(lambda found: found["before"] + call, source)


def _install_note(config: Path) -> str:
    if config.is_file() and (url := _REPOSITORY_URL.search(config.read_text("utf-8-sig"))):
        return _FROM_REPOSITORY.format(url=url[1])
    return _FROM_WHEEL
