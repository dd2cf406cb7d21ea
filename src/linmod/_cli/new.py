"""`linmod new`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from linmod.grading._scaffold import scaffold


def new(
    name: Annotated[Path, typer.Argument(help="The assignment's name, and the folder to make.")],
) -> None:
    """Start an assignment of your own from a small working example."""
    checks, solution, data = scaffold(name)
    typer.echo(f"Wrote {checks} (the checks), {solution} (the solution) and {data} (its data).")
    typer.echo("Edit them, then make the student notebook with `linmod release` on the solution.")
