"""The index. Bold type marks the place where a term is defined."""

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx

_NOT_CHAPTERS = {
    "index",
    "notation",
    "using",
    "students",
    "phrasebook",
    "datasets",
    "api",
    "glossary",
}


def add_entries(app: Sphinx, doctree: nodes.document) -> None:
    folder, _, name = app.env.docname.partition("/")
    if folder != "book" or name in _NOT_CHAPTERS:
        return
    entries = []
    for bold in doctree.findall(nodes.strong):
        term = " ".join(bold.astext().split()).removesuffix(".")
        if any(bold.findall(nodes.math)):
            term = "".join(letter for letter in term if letter not in "\\{}^_")
        bold["ids"].append(f"term-{nodes.make_id(term)}-{len(entries)}")
        entries.append(("single", term.replace(";", ","), bold["ids"][-1], "", None))
    doctree.append(addnodes.index(entries=entries))
    # Print reads the node. The website reads the domain, which has already seen this page.
    app.env.get_domain("index").data["entries"].setdefault(app.env.docname, []).extend(entries)
