"""`linmod mark`."""

from __future__ import annotations

import threading
import webbrowser
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer


def mark(
    folder: Annotated[Path, typer.Argument(help="The --out folder of linmod grade.")],
    port: Annotated[
        int, typer.Option(min=0, max=65535, help="The page's port.", show_default="any free one")
    ] = 0,
    browser: Annotated[bool, typer.Option(help="Open the page in your browser.")] = True,
) -> None:
    """Mark written answers and plots in the browser, one question at a time."""
    from linmod.grading._course.by_hand.server import MarkingServer

    with MarkingServer(folder, port) as server:
        typer.echo(
            f"Answers to mark: {server.desk.waiting()}. The page is at\n\n    {server.url}\n"
        )
        typer.echo("Every click is saved. Press Ctrl-C to stop.")
        if browser:  # A browser in the terminal would not return before it is served.
            threading.Thread(target=webbrowser.open, args=[server.url], daemon=True).start()
        with suppress(KeyboardInterrupt):
            server.serve_forever()
        with server.turn:
            typer.echo(f"\nAnswers still to mark: {server.desk.waiting()}.")
    typer.echo("Run your linmod grade command again to put these marks in the files to upload.")
