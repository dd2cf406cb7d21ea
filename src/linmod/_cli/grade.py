"""`linmod grade`."""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer
from rich import progress as bars
from rich.console import Console

from linmod import _material
from linmod._errors import LinmodError, listing
from linmod.grading._checks import Checks, load_assignment
from linmod.grading._course import overview
from linmod.grading._course.batch import Options, Progress, grade_class
from linmod.grading._course.records import Report
from linmod.grading._course.submissions import Submission
from linmod.grading._runner import Limits

Name = Annotated[
    str,
    typer.Argument(help="One of the book's assignments, a checks file, or a homework's key.json."),
]
Timeout = Annotated[float, typer.Option(metavar="SECONDS", help="Time allowed for each cell.")]
Memory = Annotated[int, typer.Option(min=1, metavar="MB", help="Memory allowed for a notebook.")]
Seed = Annotated[
    int | None,
    typer.Option(min=0, help="Draws the inputs to try functions on.", show_default="a private one"),
]
RequireConfinement = Annotated[
    bool,
    typer.Option("--require-confinement", help="Refuse to run student code unless fully confined."),
]
LatePenalty = Annotated[
    str | None,
    typer.Option(metavar="RULE", help="Such as 20%, 10%/day or '1 point/hour'; none removes it."),
]
LateCap = Annotated[
    str | None, typer.Option(metavar="AMOUNT", help="The most that lateness costs, such as 50%.")
]
Grace = Annotated[
    str | None, typer.Option(metavar="LENGTH", help="Lateness that is free, such as 15min.")
]


def grade(
    name: Name,
    paths: Annotated[
        list[Path], typer.Argument(help="Notebooks, folders, or zips from a course system.")
    ],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for marks and feedback.")],
    gradebook: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="The course system's export (CSV or .xlsx) to fill in."),
    ] = None,
    column: Annotated[
        str | None, typer.Option(metavar="TITLE", help="The gradebook's column for the marks.")
    ] = None,
    jobs: Annotated[
        int | None, typer.Option(min=1, help="Notebooks at a time.", show_default="all cores")
    ] = None,
    timeout: Timeout = Limits.cell_seconds,
    memory: Memory = Limits.memory_mb,
    seed: Seed = None,
    require_confinement: RequireConfinement = False,
    due: Annotated[
        str | None,
        typer.Option(metavar="TIME", help="Such as '2025-03-31 23:59', on the course's clock."),
    ] = None,
    late_penalty: LatePenalty = None,
    late_cap: LateCap = None,
    grace: Grace = None,
    time_zone: Annotated[
        str | None,
        typer.Option(metavar="ZONE", help="Of the download's times, such as Europe/Berlin."),
    ] = None,
    members: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Who is in each group: the columns group and student."),
    ] = None,
) -> None:
    """Grade a class. Run it again to resume, or to take in changes and adjusted marks."""
    checks = load_assignment(name)
    options = Options(
        limits=Limits(cell_seconds=timeout, memory_mb=memory),
        seed=seed,
        jobs=jobs,
        gradebook=gradebook,
        column=column,
        members=members,
        solution=_published_solution(checks),
        require_confinement=require_confinement,
        late={
            "due": due,
            "late_penalty": late_penalty,
            "late_cap": late_cap,
            "grace": grace,
            "time_zone": time_zone,
        },
    )
    progress = _Bar()
    try:
        report = grade_class(checks, paths, out, options, progress)
    except KeyboardInterrupt:
        progress.stop()
        typer.echo("Stopped. Finished work is kept: run the same command to resume.", err=True)
        raise typer.Exit(130) from None
    finally:
        progress.stop()
    _summarise(report, out)


def _published_solution(checks: Checks) -> Path | None:
    with suppress(LinmodError):  # Marks do not depend on it.
        path = _material.folder("solutions") / f"{checks.name}.ipynb"
        if checks.built_in and path.is_file():
            return path
    return None


class _Bar(Progress):
    """A bar in a terminal, and a line every ten seconds in a log."""

    def __init__(self) -> None:
        console = Console(stderr=True)
        self._bar = bars.Progress(
            bars.BarColumn(),
            bars.MofNCompleteColumn(),
            bars.TimeRemainingColumn(),
            console=console,
            transient=True,
        )
        self._task = self._bar.add_task("")
        self._logged = time.monotonic()

    def start(self, report: Report, submissions: Sequence[Submission]) -> None:
        systems = Counter(submission.system or "loose" for submission in submissions)
        found = ", ".join(f"{count} {system}" for system, count in systems.most_common())
        _say(f"{report.title}: {found} submission{'s' * (len(submissions) > 1)}")
        colour = None if report.confinement["level"] == "full" else "yellow"
        _say(f"Confinement: {report.confinement['description']}", colour)
        self._bar.update(self._task, total=len(submissions))
        if self._bar.console.is_terminal:
            self._bar.start()

    def advance(self) -> None:
        self._bar.advance(self._task)
        if not self._bar.console.is_terminal and time.monotonic() > self._logged + 10:
            self._logged, task = time.monotonic(), self._bar.tasks[0]
            typer.echo(f"{task.completed:.0f} of {task.total} done", err=True)

    def stop(self) -> None:
        if self._bar.live.is_started:
            self._bar.stop()


def _summarise(report: Report, out: Path) -> None:
    unreadable, missing = report.having("unreadable"), report.having("missing")
    reused = f" ({report.reused} unchanged since the last run)" if report.reused else ""
    graded = len(report.having("graded"))
    waiting = f"{len(report.having('unmarked'))} to mark, " if report.having("unmarked") else ""
    _say(f"{graded} graded{reused}, {waiting}{len(unreadable)} unreadable, {len(missing)} missing.")
    if centre := overview.centre(report):
        _say(f"Mean {centre[0]:.1f} and median {centre[1]:g} of {report.max_score:g} points.")
    for result in unreadable[:10]:
        _say(f"Unreadable: {result.student}: {result.cause}", "yellow")
    if unreadable[10:]:
        _say(f"The class page lists {len(unreadable[10:])} more that are unreadable.", "yellow")
    if missing:
        names = listing([result.student for result in missing], most=10)
        _say(f"Students without a submission: {names}.", "yellow")
    for notice in report.notices:
        _say(notice)
    for warning in report.warnings:
        _say(f"Warning: {warning}", "yellow")
    _say(f"Marks: {out / 'grades.csv'}\nThe class, and what needs a look: {out / 'index.html'}")


def _say(text: str, colour: str | None = None) -> None:
    """Students choose their files' names, which must not steer the terminal."""
    typer.secho("".join(c if c.isprintable() or c == "\n" else " " for c in text), fg=colour)
