"""Test a solution notebook against its checks, and write what students receive."""

from __future__ import annotations

import json
from collections.abc import Iterator
from pathlib import Path

from linmod._errors import LinmodError
from linmod.grading._by_hand import Plot, Written
from linmod.grading._checks import Checks, load_assignment
from linmod.grading._faults import faults_of
from linmod.grading._grade_cells import Graded, grade_cells
from linmod.grading._handout import handout_cells, handout_path
from linmod.grading._notebook_files import (
    Cell,
    code_of,
    executed,
    notebook_bytes,
    read_cells,
    write_file,
)
from linmod.grading._render import as_text
from linmod.grading._runner import Runner
from linmod.grading._setup_cell import checked_ids, find_setup
from linmod.grading._written import written_answer

_SEEDS_FOR_CHECKS = range(10)
_SEEDS_FOR_SOLUTION = range(2)  # and the one that a class is graded on


def release(solution: Path, *, execute: bool = False) -> tuple[Checks, list[Path]]:
    """Returns the assignment and the files to hand out. Writes nothing if there is a fault."""
    cells = read_cells(solution)
    checks = checks_of(solution, cells)
    if any(place.samefile(solution) for place in checks.files.values()):
        raise LinmodError(f"files= would hand {solution.name}, with its answers, to students.")
    faults = [*record_faults(solution, checks), *faults_of(checks, _SEEDS_FOR_CHECKS)]
    handout = handout_cells(cells, checks, solution)
    _refuse(solution, faults + list(_notebook_faults(checks, cells, handout)))
    if execute:
        write_file(solution, notebook_bytes(executed(cells, solution.parent)))
    target = handout_path(solution, checks)
    contents = {target.parent / name: place.read_bytes() for name, place in checks.files.items()}
    contents = {target: notebook_bytes(handout), **contents}
    for path, content in contents.items():
        write_file(path, content)
    record = json.dumps({"format": 1, "questions": asked_names(checks)}, indent=2)
    write_file(record_path(solution), f"{record}\n".encode())
    return checks, list(contents)


def checks_of(solution: Path, cells: list[Cell]) -> Checks:
    setup = find_setup(code_of(cells))
    if setup is None:
        raise LinmodError(f'{solution.name} needs a set-up cell with check = checker("NAME.py").')
    if setup.public_checks is not None:
        raise LinmodError(f"{solution} is a student notebook. Release the solution instead.")
    return load_assignment(setup.assignment, solution.parent)


def record_path(solution: Path) -> Path:
    return solution.with_suffix(".released.json")


def asked_names(checks: Checks) -> dict[str, str]:
    return {question.id: question.name for question in checks.questions}


def record_faults(solution: Path, checks: Checks) -> list[str]:
    """The questions of the last release that a begun notebook could no longer be graded on."""
    path = record_path(solution)
    if not path.exists():
        return []
    try:
        released = dict(json.loads(path.read_bytes())["questions"])
    except (ValueError, KeyError, TypeError) as error:
        raise LinmodError(f"{path} is damaged. Restore it, or delete it to start anew.") from error
    return [
        f"{id}: it was released asking for `{name}`, and begun notebooks rely on that. Restore it, "
        f"or delete {path.name} if no student has the assignment yet."
        for id, name in released.items()
        if asked_names(checks).get(id) != name
    ]


def _notebook_faults(checks: Checks, cells: list[Cell], handout: list[Cell]) -> Iterator[str]:
    ids, checked = set(asked_names(checks)), checked_ids(code_of(handout))
    for id in sorted(ids - checked):
        yield f'{id}: the student notebook has no check("{id}").'
    for id in sorted(checked - ids):
        yield f"{id}: the notebook checks it, but the checks file has no such question."
    with Runner(hidden=checks.secrets) as runner:
        for seed in (*_SEEDS_FOR_SOLUTION, checks.grading_seed):
            solved = grade_cells(runner, checks, code_of(cells), seed)
            if faults := list(solution_faults(solved, seed)):
                yield from faults
                break
        blank = grade_cells(runner, checks, code_of(handout))
        yield from blank_faults(blank)
        yield from by_hand_faults(checks, handout, blank)


def by_hand_faults(checks: Checks, handout: list[Cell], blank: Graded) -> Iterator[str]:
    sources = [cell["source"] for cell in handout]
    for question, verdict in zip(checks.questions, blank.verdicts, strict=True):
        id = question.id
        if isinstance(question, Plot) and verdict.outcome == "private":
            yield f"{id}: the untouched student notebook draws the plot. Mark it as a solution."
        if isinstance(question, Written) and written_answer(id, sources):
            yield f'{id}: give check("{id}") a cell of its own, right below the model answer.'


def solution_faults(graded: Graded, seed: int = 0) -> Iterator[str]:
    yield from _cell_faults("solution", graded)
    for verdict in graded.verdicts:
        if verdict.outcome not in ("correct", "private"):
            yield f"The solution fails on seed {seed}: {as_text(verdict)}"


def blank_faults(graded: Graded) -> Iterator[str]:
    yield from _cell_faults("untouched student notebook", graded)
    for verdict in graded.verdicts:
        if verdict.outcome == "correct":
            yield (
                f"{verdict.id}: the untouched student notebook earns its marks. Put the answer "
                "between # BEGIN SOLUTION and # END SOLUTION."
            )


def _cell_faults(notebook: str, graded: Graded) -> Iterator[str]:
    for cell in graded.run.cells:
        if cell.problem:
            details = cell.problem.traceback or cell.problem
            yield f"Cell {cell.number} of the {notebook} fails:\n{details}"


def _refuse(solution: Path, faults: list[str]) -> None:
    if faults:
        items = "".join("\n- " + fault.replace("\n", "\n  ") for fault in faults)
        raise LinmodError(f"{solution.name} is not ready, so nothing was written.{items}")
