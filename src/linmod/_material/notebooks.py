"""Chapters as ordinary notebooks, for readers who run them."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import jupytext
import nbformat

from linmod._material.labels import read_labels
from linmod._material.plain import Translator

_KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}
# Pages without code that the chapters lean on.
_COMPANIONS = ("notation", "datasets")


def chapter_notebooks(book: Path) -> Iterator[tuple[str, str]]:
    """The name of each chapter in the folder `book`, and the text of its .ipynb file."""
    texts = {
        path.stem: text
        for path in sorted(book.glob("*.md"))
        if "{code-cell}" in (text := path.read_text("utf-8")) or path.stem in _COMPANIONS
    }
    texts.pop("index", None)
    labels = read_labels(book)
    for name, text in texts.items():
        yield name, standalone(jupytext.reads(text, "myst"), Translator(name, labels, texts))


def standalone(chapter: Any, translator: Translator) -> str:
    """The text of an .ipynb file without outputs, with captions and theorems as plain Markdown."""
    cells: list[dict[str, Any]] = []
    for cell in chapter.cells:
        prose = cell.source
        if cell.cell_type == "code":
            unrun: dict[str, Any] = {"cell_type": "code", "execution_count": None, "outputs": []}
            cells.append(unrun | {"source": cell.source})
            figure = cell.metadata.get("mystnb", {}).get("figure", {})
            heading = translator.name(figure.get("name", ""), "Figure")
            prose = f"**{heading}.** {figure['caption']}" if "caption" in figure else ""
        if markdown := translator.markdown(prose):
            cells.append({"cell_type": "markdown", "source": markdown})
    notebook = {
        "cells": [cell | {"id": f"cell-{i}", "metadata": {}} for i, cell in enumerate(cells)],
        "metadata": {"kernelspec": _KERNEL},
        "nbformat": 4,
        "nbformat_minor": 5,
    }
    return f"{nbformat.writes(nbformat.from_dict(notebook))}\n"
