"""`linmod release`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from linmod.grading import _release


def release(
    solution: Annotated[Path, typer.Argument(help="The solution notebook.")],
    execute: Annotated[
        bool, typer.Option("--execute", help="Also rerun the solution and save its outputs.")
    ] = False,
) -> None:
    """Test a solution and its known mistakes, then write the student notebook."""
    checks, written = _release.release(solution, execute=execute)
    typer.echo(
        f"{checks.name}: the solution earns all {checks.max_score:g} points, the untouched "
        "notebook earns 0, and each known mistake gets its own hint."
    )
    if not checks.built_in:
        public = ", ".join(question.id for question in checks.questions if question.public)
        typer.echo(f"Students can check: {public or 'nothing, as no question has public=True'}.")
    for path in written:
        typer.echo(f"Wrote {path}")
