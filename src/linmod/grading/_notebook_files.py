"""Read, execute and write an author's notebooks, with bytes that do not depend on the machine."""

from __future__ import annotations

import hashlib
import json
import os
import sys
import tempfile
import warnings
from collections import Counter
from pathlib import Path
from typing import Any

from linmod._errors import LinmodError

Cell = dict[str, Any]

_METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python", "pygments_lexer": "ipython3"},
}
_KEPT_CELL_METADATA = ("tags", "jupyter", "cellView")


def new_cell(kind: str, source: str) -> Cell:
    extra: Cell = {"execution_count": None, "outputs": []} if kind == "code" else {}
    return {"cell_type": kind, "metadata": {}, "source": source, **extra}


def read_cells(path: Path) -> list[Cell]:
    try:
        cells = json.loads(path.read_bytes())["cells"]
        return [
            {**new_cell(cell["cell_type"], ""), **cell, "source": _text(cell["source"])}
            for cell in cells
        ]
    except OSError as error:
        raise LinmodError(f"{path} cannot be opened: {error.strerror}.") from error
    except (ValueError, KeyError, TypeError) as error:
        raise LinmodError(f"{path} is not a Jupyter notebook. Save it as .ipynb.") from error


def code_of(cells: list[Cell]) -> list[str]:
    """Other cells become empty, so that every cell keeps its number."""
    return [cell["source"] if cell["cell_type"] == "code" else "" for cell in cells]


def notebook_bytes(cells: list[Cell]) -> bytes:
    """The file as Jupyter would save it. A cell's id comes from its text, so edits stay local."""
    import nbformat

    seen: Counter[str] = Counter()
    stored = []
    for cell in cells:
        seen[cell["source"]] += 1
        digest = hashlib.sha256(f"{seen[cell['source']]}:{cell['source']}".encode()).hexdigest()
        kept = {key: value for key, value in cell["metadata"].items() if key in _KEPT_CELL_METADATA}
        stored.append({**cell, "id": digest[:8], "metadata": kept})
    document = {"cells": stored, "metadata": _METADATA, "nbformat": 4, "nbformat_minor": 5}
    text: str = nbformat.writes(nbformat.from_dict(document))
    return f"{text}\n".encode()


def write_file(path: Path, content: bytes) -> None:
    """Replace a file in one step, so that an interruption leaves the old one whole."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.partial")
    partial.write_bytes(content)
    partial.replace(path)


def executed(cells: list[Cell], folder: Path) -> list[Cell]:
    """`cells` with the outputs of a fresh Jupyter kernel that works in `folder`."""
    try:
        import ipykernel  # noqa: F401
        import nbclient
        import nbformat
        from traitlets.config import Config
    except ImportError as error:
        raise LinmodError("--execute needs a kernel: pip install nbclient ipykernel") from error

    notebook = nbformat.reads(notebook_bytes(cells).decode(), 4)
    with tempfile.TemporaryDirectory() as private, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Proactor event loop")  # pyzmq's, on Windows; harmless
        # Sockets in a private folder, where there are such, rather than ports open to other users.
        channel = {} if os.name == "nt" else {"transport": "ipc", "ip": f"{private}/kernel"}
        client = nbclient.NotebookClient(
            notebook,
            config=Config(KernelManager=Config(channel)),
            record_timing=False,
            coalesce_streams=True,
            store_widget_state=False,
            resources={"metadata": {"path": str(folder)}},
        )
        try:
            client.execute()
        except nbclient.exceptions.CellExecutionError as error:
            raise LinmodError(f"The solution does not run.\n{error}") from None
    _refuse_machine_traces(notebook.cells, folder)
    return list(notebook.cells)


def _refuse_machine_traces(cells: list[Cell], folder: Path) -> None:
    traces = (sys.prefix, str(folder.resolve()), str(Path(__file__).parents[1]), "ipykernel_")
    for number, cell in enumerate(cells, start=1):
        for output in cell.get("outputs", []):
            text = output.get("text") or output.get("data", {}).get("text/plain", "")
            if any(trace in text for trace in traces if len(trace) > len("/usr")):
                raise LinmodError(
                    f"The output of cell {number} names a path of this machine. If it is a "
                    f"warning, remove its cause or catch it:\n{text}"
                )


def _text(source: str | list[str]) -> str:
    return "".join(source).replace("\r\n", "\n")
