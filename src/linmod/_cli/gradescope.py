"""`linmod gradescope`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from linmod._cli.grade import (
    Grace,
    LateCap,
    LatePenalty,
    Memory,
    Name,
    RequireConfinement,
    Seed,
    Timeout,
)
from linmod.grading._checks import load_assignment
from linmod.grading._course.by_hand.exhibits import by_hand
from linmod.grading._course.gradescope.bundle import write_bundle
from linmod.grading._course.gradescope.by_hand import outline
from linmod.grading._course.late_rule import late_rule
from linmod.grading._grade_cells import requests
from linmod.grading._runner import Limits

# With the judge and the warm process, this fits Gradescope's default container of 768 MB.
_MEMORY_MB = 400


def gradescope(
    name: Name,
    out: Annotated[Path, typer.Option(metavar="ZIP", help="The file to write.")] = Path(
        "autograder.zip"
    ),
    library: Annotated[
        list[str] | None,
        typer.Option(help="A further library to install, such as seaborn. May be repeated."),
    ] = None,
    timeout: Timeout = Limits.cell_seconds,
    memory: Memory = _MEMORY_MB,
    seed: Seed = None,
    require_confinement: RequireConfinement = False,
    late_penalty: LatePenalty = None,
    late_cap: LateCap = None,
    grace: Grace = None,
) -> None:
    """Write the autograder to upload to a Gradescope programming assignment."""
    checks = load_assignment(name)
    # Faulty limits or checks are refused here, and not in the container.
    Limits(cell_seconds=timeout, memory_mb=memory)
    seed = checks.grading_seed if seed is None else seed
    requests(checks, seed)
    rule = late_rule({"late_penalty": late_penalty, "late_cap": late_cap, "grace": grace})
    settings = {
        "late": rule.words,
        "timeout": timeout,
        "memory": memory,
        "seed": seed,
        "require_confinement": require_confinement,
    }
    target = out / "autograder.zip" if out.is_dir() else out
    write_bundle(checks, target, settings, library or [])
    points = checks.max_score - sum(question.points for question in by_hand(checks))
    typer.echo(f"Wrote {target}. Upload it, and set Autograder Points to {points:g}.")
    if by_hand(checks):
        typer.echo(outline(by_hand(checks)))
    if rule.amount:
        typer.echo(f"Late work loses {rule}. Set the due dates and extensions in Gradescope.")
