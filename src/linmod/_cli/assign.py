"""`linmod assign`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from linmod import _material


def assign(
    name: Annotated[str, typer.Argument(help="One of the book's homeworks, or a checks file.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for student/ and the key.")],
    variants: Annotated[
        int, typer.Option(min=1, max=5000, metavar="N", help="How many data sets to draw.")
    ] = 500,
) -> None:
    """Set a homework, in which each student's id selects data of their own."""
    # Imported here, so that the other commands need not load pandas.
    from linmod.grading._homework import assign as homework
    from linmod.grading._homework.source import load_source

    source = load_source(name)
    folder = _material.folder("solutions") if source.built_in else source.path.parent
    checks, written = homework.assign(source, folder / f"{source.name}.ipynb", out, variants)
    typer.echo(f"{checks.title}: {checks.max_score:g} points, {variants} variants.")
    typer.echo(f"Give everyone {written[0]} and {written[1]}.")
    typer.echo("Tell them which id to type: one that your gradebook has, such as their login.")
    typer.echo(f"Keep {checks.path} private, and keep a copy: nothing else can mark the work.")
