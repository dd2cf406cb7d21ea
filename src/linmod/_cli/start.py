"""`linmod start`: a student's own copy of the chapters and exercises."""

from __future__ import annotations

from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from linmod import _material
from linmod._errors import LinmodError


def start(
    folder: Annotated[Path, typer.Argument(help="Where to put them.")] = Path("linmod-notebooks"),
) -> None:
    """Copy the chapters and exercises to work on. A file that is already there is kept."""
    files = _notebooks()
    for each in (folder, folder / "book", folder / "exercises"):
        if each.exists() and not each.is_dir():
            raise LinmodError(f"{each} is a file. Choose another folder.")
    copied = sum(_create(folder / name, content) for name, content in files.items())
    typer.echo(f"Copied {copied} of {len(files)} notebooks to {folder}.")
    if copied < len(files):
        typer.echo("The rest were already there, and are unchanged.")
    typer.echo("Chapters are in book/, exercises in exercises/. Open them with: jupyter lab")
    if not find_spec("jupyterlab_myst"):
        typer.echo("JupyterLab fills in the numbers in a chapter's prose once it has an extension:")
        typer.echo("    pip install jupyterlab jupyterlab-myst")


def _notebooks() -> dict[str, bytes]:
    # Imported here, so that the other commands need not load jupytext.
    from linmod._material.notebooks import chapter_notebooks

    chapters = chapter_notebooks(_material.folder("book"))
    exercises = sorted(_material.folder("exercises").glob("*.ipynb"))
    return {f"book/{name}.ipynb": text.encode() for name, text in chapters} | {
        f"exercises/{path.name}": path.read_bytes() for path in exercises
    }


def _create(path: Path, content: bytes) -> bool:
    """Write a new file, and say whether it was new."""
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        path.touch(exist_ok=False)
    except FileExistsError:
        return False
    try:
        path.write_bytes(content)
    except OSError:
        path.unlink(missing_ok=True)  # A second try would keep a cut-off notebook.
        raise
    return True
