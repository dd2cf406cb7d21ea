"""The `linmod` command: one module for each subcommand."""

import io
import sys

import typer

from linmod._cli import check, grade, gradescope, new, release, start
from linmod._errors import LinmodError

app = typer.Typer(
    help="Work on, write and grade the exercises of the linear regression textbook.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
app.command()(start.start)
app.command()(check.check)
app.command()(grade.grade)
app.command()(new.new)
app.command()(release.release)
app.command()(gradescope.gradescope)


def main() -> None:
    """Run the command. Bad input ends it with a plain message and status 2."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # Hints hold Greek, which a code page may lack.
            stream.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="linmod")
    except (LinmodError, OSError) as error:
        typer.echo(f"Error: {error}", err=True)
        sys.exit(2)
