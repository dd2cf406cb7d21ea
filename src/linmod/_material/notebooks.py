"""Chapters as ordinary notebooks, for readers who run them."""

import re

from nbformat import NotebookNode, v4

_CHAPTER_LINK = re.compile(r"(\]\([\w-]+)\.md\b")
_KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}


def standalone(chapter: NotebookNode) -> NotebookNode:
    """A copy without outputs, whose captions can be read and whose links lead to notebooks."""
    cells = []
    for cell in chapter.cells:
        if cell.cell_type == "code":
            cells.append(v4.new_code_cell(cell.source))
            prose = cell.metadata.get("mystnb", {}).get("figure", {}).get("caption", "")
        else:
            prose = cell.source
        if prose.strip():
            cells.append(v4.new_markdown_cell(_CHAPTER_LINK.sub(r"\1.ipynb", prose.strip())))
    for number, cell in enumerate(cells):
        cell.id = f"cell-{number}"
    notebook: NotebookNode = v4.new_notebook(cells=cells, metadata={"kernelspec": _KERNEL})
    return notebook
