"""`linmod new`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from linmod.grading._homework.example import CELLS, CHECKS
from linmod.grading._scaffold import scaffold, write_start


def new(
    name: Annotated[Path, typer.Argument(help="The assignment's name, and the folder to make.")],
    homework: Annotated[
        bool, typer.Option("--homework", help="With other data for each student.")
    ] = False,
) -> None:
    """Start an assignment of your own from a small working example."""
    if homework:
        checks, solution = write_start(name, CHECKS, CELLS)
        typer.echo(f"Wrote {checks} (the data and checks) and {solution} (the solution).")
        typer.echo("Edit them, then hand it out with `linmod assign` on the checks file.")
        return
    checks, solution, data = scaffold(name)
    typer.echo(f"Wrote {checks} (the checks), {solution} (the solution) and {data} (its data).")
    typer.echo("Edit them, then make the student notebook with `linmod release` on the solution.")
