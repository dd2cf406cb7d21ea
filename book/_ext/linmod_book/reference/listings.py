"""linmod's source as highlighted HTML, with an anchor on each line and a link on each name."""

import ast
from collections.abc import Iterator
from functools import cache
from html import escape
from itertools import groupby
from typing import Any

from pygments.lexers.python import PythonLexer
from pygments.token import STANDARD_TYPES, Name, Operator, Punctuation, Text
from sphinx.application import Sphinx

from linmod_book.reference import entries
from linmod_book.reference.names import references
from linmod_book.reference.sources import Place, modules, place_of, published
from linmod_book.surface import functions


def excerpt(place: Place) -> str:
    """One definition, without the docstring that the page has just shown, if that is long."""
    node, lines = place.node, _lines(place.module)
    first = min(each.lineno for each in [node, *getattr(node, "decorator_list", [])])
    numbers = list(range(first, (node.end_lineno or first) + 1))
    if isinstance(node, ast.FunctionDef | ast.ClassDef) and ">>>" in (
        ast.get_docstring(node) or ""
    ):
        docstring = range(node.body[0].lineno, (node.body[0].end_lineno or 0) + 1)
        numbers = [number for number in numbers if number not in docstring]
    page = Place(place.module).address
    return _block(
        f'<span class="lm-line">{_number(n, f"../{page}")}{lines[n - 1]}\n</span>' for n in numbers
    )


def source_pages(_app: Sphinx) -> Iterator[tuple[str, dict[str, Any], str]]:
    """A page for each file, and one that lists them."""
    for module in published():
        file = Place(module).file
        calls = ", ".join(
            f'<a href="../api/{name}.html"><code>{entries.spelled(name)}</code></a>'
            for name, function in functions().items()
            if place_of(function).module == module
        )
        listing = _block(
            f'<span class="lm-line" id="L{n}">{_number(n, "")}{line}\n</span>'
            for n, line in enumerate(_lines(module), 1)
        )
        about = f" It defines {calls}." if calls else ""
        body = f'<p>One of <a href="index.html">linmod’s source files</a>.{about}</p>{listing}'
        yield _page(module, file, body)
    yield _page("index", "The source of linmod", "".join(_folders()))


def _folders() -> Iterator[str]:
    yield (
        '<p>Every file behind the <a href="../api.html">public functions</a>. To find one formula, '
        'see <a href="../api/formulas.html">From formula to code</a>.</p>'
    )
    files = sorted((*Place(module).file.rpartition("/")[::2], module) for module in published())
    for folder, inside in groupby(files, key=lambda each: each[0]):
        yield f"<h2>linmod/{folder}</h2><ul>"
        for _, file, module in inside:
            about = escape((ast.get_docstring(modules()[module].tree) or "").partition("\n")[0])
            yield f'<li><a href="{module}.html">{file}</a>: {about}</li>'
        yield "</ul>"


def _page(name: str, title: str, body: str) -> tuple[str, dict[str, Any], str]:
    heading = title.replace("/", "/<wbr>")
    body = f'<section class="lm-source-page"><h1>{heading}</h1>{body}</section>'
    return f"book/source/{name}", {"title": title, "body": body}, "page.html"


def _block(lines: Iterator[str]) -> str:
    return f'<div class="highlight lm-source notranslate"><pre>{"".join(lines)}</pre></div>'


def _number(number: int, page: str) -> str:
    return f'<a class="linenos" href="{page}#L{number}" tabindex="-1">{number}</a>'


@cache
def _lines(module: str) -> list[str]:
    lines, column, links = [""], 0, references(module)
    for _, kind, text in PythonLexer().get_tokens_unprocessed(modules()[module].text):
        for position, piece in enumerate(text.split("\n")):
            if position:
                lines.append("")
                column = 0
            column += len(piece)
            html = escape(piece, quote=False)
            if piece.strip() and kind not in (Name, Operator, Punctuation, Text):
                html = f'<span class="{STANDARD_TYPES[kind]}">{html}</span>'
            if piece and kind in Name and (place := links.get((len(lines), column))):
                html = f'<a href="../{place.address}">{html}</a>'
            lines[-1] += html
    return lines[:-1]
