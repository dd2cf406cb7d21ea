"""`linmod release`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from linmod.grading import _release
from linmod.grading._by_hand import ByHand


def release(
    solution: Annotated[Path, typer.Argument(help="The solution notebook.")],
    execute: Annotated[
        bool, typer.Option("--execute", help="Also rerun the solution and save its outputs.")
    ] = False,
) -> None:
    """Test a solution and its known mistakes, then write the student notebook."""
    checks, written = _release.release(solution, execute=execute)
    by_hand = {q.id: q.points for q in checks.questions if isinstance(q, ByHand)}
    typer.echo(
        f"{checks.name}: the solution earns all {checks.max_score - sum(by_hand.values()):g} "
        "points, the untouched notebook earns 0, and each known mistake gets its own hint."
    )
    if by_hand:
        typer.echo(f"You mark {', '.join(by_hand)}, for {sum(by_hand.values()):g} more.")
    if not checks.built_in:
        public = ", ".join(question.id for question in checks.questions if question.public)
        typer.echo(f"Students can check: {public or 'nothing, as no question has public=True'}.")
    for path in written:
        typer.echo(f"Wrote {path}")
