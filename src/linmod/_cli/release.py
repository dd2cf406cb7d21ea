"""`linmod release`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from linmod.grading import _release
from linmod.grading._by_hand import ByHand
from linmod.grading._checks import IsHomework


def release(
    solution: Annotated[Path, typer.Argument(help="The solution notebook.")],
    execute: Annotated[
        bool, typer.Option("--execute", help="Also rerun the solution and save its outputs.")
    ] = False,
) -> None:
    """Test a solution and its known mistakes, then write the student notebook."""
    try:
        checks, written = _release.release(solution, execute=execute)
    except IsHomework:
        _test_homework(solution, execute)
        return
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


def _test_homework(solution: Path, execute: bool) -> None:
    from linmod.grading._homework.assign import release_sample

    checks, written = release_sample(solution, execute=execute)
    typer.echo(
        f"{checks.name}: the solution is right for the sample student, and the untouched notebook "
        "earns 0. It is a homework: hand it out with `linmod assign`."
    )
    for path in written:
        typer.echo(f"Wrote {path}")
