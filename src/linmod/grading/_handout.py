"""Turn a solution notebook into the one that students receive."""

from __future__ import annotations

import re
from pathlib import Path

from linmod._errors import LinmodError
from linmod.grading._blanks import blank_code, blank_text
from linmod.grading._by_hand import Written
from linmod.grading._checks import Checks
from linmod.grading._notebook_files import Cell, new_cell
from linmod.grading._public_checks import pack
from linmod.grading._setup_cell import CHECKER_CALL
from linmod.grading._written import answer_cell, is_check_of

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
        if is_code:
            handout += _answer_cells(source, cells[: number - 1], checks)
        if source:
            blank = {**new_cell(cell["cell_type"], source), "metadata": cell["metadata"]}
            handout.append(blank | _attachments(cell, source))
    return handout


def _answer_cells(source: str, before: list[Cell], checks: Checks) -> list[Cell]:
    """A cell to write in, for each written question that `source` is the first to check."""
    ids = [q.id for q in checks.questions if isinstance(q, Written) and is_check_of(q.id, source)]
    ids = [id for id in ids if not any(is_check_of(id, cell["source"]) for cell in before)]
    above = before[-1]["source"] if before and before[-1]["cell_type"] == "markdown" else ""
    if ids and blank_text(above) == above.strip("\n").rstrip():
        raise LinmodError(
            f'Put a model answer to {ids[0]} in the Markdown cell above check("{ids[0]}"), '
            "between <!-- BEGIN SOLUTION --> and <!-- END SOLUTION -->."
        )
    return [new_cell("markdown", answer_cell(id)) for id in ids]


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
