"""The `linmod` command: one module for each subcommand."""

import importlib
import importlib.util
import io
import sys

import typer

from linmod._errors import LinmodError

app = typer.Typer(
    help="Work on, write and grade the exercises of the linear regression textbook.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
for _name in ("start", "check", "grade", "new", "release", "gradescope"):
    if importlib.util.find_spec(f"{__name__}.{_name}"):
        app.command()(getattr(importlib.import_module(f"{__name__}.{_name}"), _name))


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
