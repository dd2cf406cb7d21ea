"""A browser may break a line on either side of a formula, and so strand a comma or a bracket."""

import re
from collections.abc import Callable

from docutils import nodes
from sphinx.application import Sphinx

_OPENING = re.compile(r"[(\[“‘]+\Z")
_CLOSING = re.compile(r"(?:th\b|[.,;:?!)\]”’%-])+")


def tie_to_formulas(app: Sphinx, doctree: nodes.document, _docname: str) -> None:
    if app.builder.format != "html":
        return
    for formula in list(doctree.findall(nodes.math)):
        line = formula.parent
        at = line.index(formula)
        opening = _take(line, at - 1, _OPENING.search) if at else []
        closing = _take(line, at + 1, _CLOSING.match) if at + 1 < len(line) else []
        if opening or closing:
            line[at] = nodes.inline("", "", *opening, formula, *closing, classes=["lm-tied"])


def _take(
    line: nodes.Element, at: int, find: Callable[[str], re.Match[str] | None]
) -> list[nodes.Text]:
    """Cut what `find` matches out of the text at that place in the line."""
    text = line[at]
    if not isinstance(text, nodes.Text) or not (found := find(text)):
        return []
    line[at] = nodes.Text(text[: found.start()] + text[found.end() :])
    return [nodes.Text(found[0])]
