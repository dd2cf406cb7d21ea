"""The checks behind `checker(NAME)` in a homework's notebook."""

from __future__ import annotations

from pathlib import Path

from linmod.grading._checks import Checks, IsHomework, homework_names, load_assignment
from linmod.grading._homework.student_file import file_name


def notebook_checks(name: str, folder: Path = Path()) -> Checks:
    """An assignment's checks; a homework's forms; or, for its author, the sample's answers."""
    data = folder / file_name(name)
    if name in homework_names() or (not name.endswith(".py") and _is_handout(data)):
        from linmod.grading._homework.forms import form_checks

        return form_checks(data)
    try:
        return load_assignment(name, folder)
    except IsHomework:
        from linmod.grading._homework.key import key_checks
        from linmod.grading._homework.source import load_source

        source = load_source(name, folder)
        return key_checks(source.sample(), source.path).for_notebook(['student_id = "sample"'])


def _is_handout(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as stream:
        return b'"homework"' in stream.read(100)
