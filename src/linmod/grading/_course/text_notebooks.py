"""Notebooks kept as Markdown: Quarto, R Markdown, MyST, and Jupyter's and Jupytext's exports."""

from __future__ import annotations

import re
from collections.abc import Iterator

TEXT_SUFFIXES = (".qmd", ".rmd", ".md", ".myst", ".mystnb", ".markdown")
_FENCE = re.compile(r"(?P<indent>[ \t]*)(?P<fence>`{3,}|~{3,}|:{3,})[ \t]*(?P<info>[^`]*)")
_RUN = re.compile(r"\{\s*(python3?|pyodide)\b.*\}|\{code-cell\}\s*(i?python.*)?", re.I)
_SHOWN = re.compile(r"(i?python3?|py)\b.*", re.I)
# A MyST directive or Quarto div may hold cells. These hold only an example of one.
_CONTAINER = re.compile(r"\{(?!code|r\b|\{|\.)[\w:-]+\}.*")
_MYST_OPTIONS = re.compile(r"\A(?:---\n(?:.*\n)*?---\n|(?::[\w-]+:.*\n)+)")
_NOT_RUN = re.compile(
    r"^#\| *eval: *false|\A.*\beval *= *F(alse)?\b|^(:?tags:.*| *- *)skip-execution", re.I | re.M
)


def is_text_notebook(text: str) -> bool:
    """Whether it has cells that are meant to run, as a README has not."""
    is_paired = text.startswith("---") and re.search(r"(?m)^ *(jupytext|kernelspec):", text[:2000])
    return bool(is_paired) or any(_RUN.fullmatch(info) for info, _ in _blocks(text))


def text_cells(text: str) -> list[tuple[bool, str]]:
    """Each cell as (whether it runs, its source). Plain `python` blocks run if no others do."""
    blocks = list(_blocks(text))
    runs = _RUN if any(_RUN.fullmatch(info) for info, _ in blocks) else _SHOWN
    cells = []
    for info, body in blocks:
        is_code = bool(runs.fullmatch(info)) and not _NOT_RUN.search(f"{info}\n{body}")
        if source := (_MYST_OPTIONS.sub("", body) if is_code else body).strip("\n"):
            cells.append((is_code, source))
    return cells


def _blocks(text: str) -> Iterator[tuple[str, str]]:
    """Each fenced block as (what follows its fence, its body), and the text between as ("", it)."""
    lines, prose = iter(text.split("\n")), []
    containers: list[str] = []
    for line in lines:
        found = _FENCE.fullmatch(line)
        info = found["info"].strip() if found else ""
        if found and not info and containers[-1:] == [found["fence"]]:
            containers.pop()
        elif not found or (found["fence"][0] == ":" and not _RUN.fullmatch(info)):
            prose.append(line)
        elif _CONTAINER.fullmatch(info) and not _RUN.fullmatch(info):
            containers.append(found["fence"])
        else:
            yield "", "\n".join(prose)
            prose, body = [], []
            for inner in lines:
                if inner.strip().startswith(found["fence"]) and len(set(inner.strip())) == 1:
                    break
                body.append(inner.removeprefix(found["indent"]) + "\n")
            yield info, "".join(body)
    yield "", "\n".join(prose)
