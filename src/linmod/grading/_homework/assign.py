"""Test a homework's solution notebook, and write what students receive and the key."""

from __future__ import annotations

import secrets
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from linmod._errors import LinmodError
from linmod.grading._checks import Checks
from linmod.grading._handout import handout_cells
from linmod.grading._homework import student_file
from linmod.grading._homework.ids import DATA_CALL, ID_LINE, PLACEHOLDER, ids_in
from linmod.grading._homework.key import KeyChecks, key_bytes, key_checks, load_key
from linmod.grading._homework.source import Source, load_source
from linmod.grading._notebook_files import (
    Cell,
    code_of,
    executed,
    notebook_bytes,
    read_cells,
    write_file,
)
from linmod.grading._release import _notebook_faults, _refuse
from linmod.grading._setup_cell import CHECKER_CALL, find_setup


def assign(source: Source, solution: Path, out: Path, count: int) -> tuple[KeyChecks, list[Path]]:
    """Returns the homework and the files for students. Writes nothing if there is a fault."""
    path, folder = out / "key.json", out / "student"
    if path.exists():
        raise LinmodError(
            f"{path} exists, and work that was begun can be marked only with it. Choose another "
            "--out, or delete it and student/ if nothing was handed out."
        )
    if out.is_file() or folder.is_file() or (folder.is_dir() and any(folder.iterdir())):
        raise LinmodError(
            f"{out if out.is_file() else folder} is in the way. Choose another --out."
        )
    if not solution.is_file():
        raise LinmodError(f"The solution notebook {solution} is missing.")
    cells = read_cells(solution)
    if not source.built_in:
        _refuse(solution, list(faults(key_checks(source.sample(), source.path), cells, solution)))
    document = source.key(secrets.token_hex(32), count)
    checks = key_checks(document, path)
    contents = {
        folder / f"{source.name}.ipynb": notebook_bytes(handout(checks, cells, solution)),
        folder / student_file.file_name(source.name): _pool(document),
    }
    out.mkdir(parents=True, exist_ok=True)
    path.touch(mode=0o600, exist_ok=False)
    try:
        path.write_bytes(key_bytes(document))
        for place, content in contents.items():
            write_file(place, content)
    except BaseException:
        for place in (*contents, path):
            place.unlink(missing_ok=True)
        raise
    return checks, list(contents)


def release_sample(solution: Path, *, execute: bool) -> tuple[Checks, list[Path]]:
    """Test the solution. One of the book's gets its sample key beside it, which then stays."""
    cells, path = read_cells(solution), solution.with_suffix(".key.json")
    setup = find_setup(code_of(cells))
    source = load_source(setup.assignment if setup else solution.stem, solution.parent)
    is_published = source.built_in and path.exists()
    checks = load_key(path) if is_published else key_checks(source.sample(), source.path)
    _refuse(solution, list(faults(checks, cells, solution)))
    contents = {}
    if source.built_in:
        data = solution.with_name(student_file.file_name(source.name))
        contents = {path: key_bytes(checks.document), data: _pool(checks.document)}
    for place, content in contents.items():
        write_file(place, content)
    if execute:
        write_file(solution, notebook_bytes(executed(cells, solution.parent)))
    return checks, list(contents)


def handout(checks: KeyChecks, cells: list[Cell], solution: Path) -> list[Cell]:
    """The notebook without solutions, without the sample's id, and tied to its data file."""
    name, edition = f'"{checks.name}"', checks.document["edition"]
    calls = [
        (ID_LINE, f'"{PLACEHOLDER}"'),
        (DATA_CALL, f'my_data({name}, student_id, edition="{edition}")'),
        (CHECKER_CALL, f"checker({name})"),
    ]
    # As for the book's assignments, no checks are packed into the notebook.
    blank = handout_cells(cells, replace(checks, built_in=True), solution)
    for cell in blank:
        for pattern, text in calls if cell["cell_type"] == "code" else ():
            cell["source"] = pattern.sub(r"\g<before>" + text.replace("\\", r"\\"), cell["source"])
    return blank


def faults(checks: KeyChecks, cells: list[Cell], solution: Path) -> Iterator[str]:
    """`checks` is the sample's key."""
    code = [source for source in code_of(cells) if source]
    if not (code and ids_in(code[:1]) and DATA_CALL.search(code[0])):
        yield (
            'The first code cell needs student_id = "sample" and '
            f'data = my_data("{checks.name}.py", student_id).'
        )
        return
    begun = handout(checks, cells, solution)
    for cell in begun:
        cell["source"] = ID_LINE.sub(r'\g<before>"sample"', cell["source"])
    yield from _notebook_faults(checks, cells, begun)


def _pool(document: dict[str, Any]) -> bytes:
    return student_file.file_bytes(document, document["variants"])
