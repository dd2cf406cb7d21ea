"""Links from the book's prose, code cells and formulas to the reference and the source."""

import re
from collections import defaultdict
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.osutil import relative_uri

from linmod_book.reference.formulas import Formula, formulas
from linmod_book.reference.pages import INDEX
from linmod_book.surface import functions

_IN_PROSE = re.compile(r"lm\.((?:(?:plot|datasets|interactive)\.)?\w+)")
_WORD = '<span class="n">{}</span>'
_DOT = r'<span class="o">\.</span>'
_IN_CODE = re.compile(
    f"(?<!{_DOT}){_WORD.format('lm')}{_DOT}"
    f"(?:{_WORD.format('(plot|datasets|interactive)')}{_DOT})?{_WORD.format('([A-Za-z_]+)')}"
)


def from_prose(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    for code in list(doctree.findall(nodes.literal)):
        found, parent = _IN_PROSE.match(code.astext()), code.parent
        if not found or _is_linked(code):
            continue
        if address := _page(app, docname, found[1]):
            link = nodes.reference("", "", internal=True, refuri=address)
            parent.replace(code, link)
            link += code


def from_code(app: Sphinx, docname: str, _: str, context: dict[str, Any], _tree: Any) -> None:
    def link(found: re.Match[str]) -> str:
        address = _page(app, docname, ".".join(filter(None, found.groups())))
        return f'<a class="lm-call" href="{address}">{found[0]}</a>' if address else found[0]

    if "body" in context:
        context["body"] = _IN_CODE.sub(link, context["body"])


def from_formulas(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    """Under an equation, or at the end of a theorem, say where the code computes it."""
    by_label: dict[str, list[Formula]] = defaultdict(list)
    for formula in formulas():
        for label in formula.labels:
            by_label[label].append(formula)
    here = app.builder.get_target_uri(docname)
    for node in list(doctree.findall(nodes.Element)):
        is_equation = isinstance(node, nodes.math_block)
        if not (is_equation or "countertype" in node) or node.get("label") not in by_label:
            continue
        line = nodes.paragraph("", "In the code: ", classes=["lm-computed"])
        computed = by_label[node["label"]]
        for formula in computed:
            page, _, anchor = formula.place.address.partition("#")
            address = f"{relative_uri(here, f'book/{page}')}#{anchor}"
            text = formula.name if len(computed) > 1 else formula.place.file.rpartition("/")[2]
            line += [] if formula is computed[0] else [nodes.Text("; ")]
            line += nodes.reference("", text, internal=True, refuri=address, reftitle=formula.text)
        if is_equation:
            node.parent.insert(node.parent.index(node) + 1, line)
        else:
            node[-1].append(line)


def _is_linked(node: nodes.Node | None) -> bool:
    """A heading counts, because the table of contents makes a link of it."""
    while node is not None and not isinstance(node, nodes.reference | nodes.title):
        node = node.parent
    return node is not None


def _page(app: Sphinx, docname: str, name: str) -> str | None:
    target = f"{INDEX}/{name}"
    if name not in functions() or target == docname:
        return None
    return app.builder.get_relative_uri(docname, target)
