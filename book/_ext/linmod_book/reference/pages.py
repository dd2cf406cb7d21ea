"""The reference's own pages, written into book/api/ as Markdown before Sphinx looks for files."""

import re
from collections.abc import Callable, Iterable
from functools import cache
from itertools import groupby
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx

from linmod_book.reference import entries, listings
from linmod_book.reference import markdown as md
from linmod_book.reference.formulas import MAP, Formula, book_labels, formulas
from linmod_book.reference.sources import Place, member, place_of
from linmod_book.surface import functions, members, parameters, result_types, returned_by

INDEX = "book/api"
_menus: dict[str, Any] = {}


def write(folder: Path) -> None:
    """A file is touched only if it has changed, so that Sphinx can keep what it has parsed."""
    texts = {name: function_page(name, function) for name, function in functions().items()}
    texts |= {f"results.{kind.__name__}": result_page(kind) for kind in result_types()}
    texts["formulas"] = formulas_page()
    folder.mkdir(exist_ok=True)
    for stale in (path for path in folder.glob("*.md") if path.stem not in texts):
        stale.unlink()
    for name, text in texts.items():
        path = folder / f"{name}.md"
        if not path.exists() or path.read_text("utf-8") != text:
            path.write_text(text, "utf-8")


def keep_out_of_menu(app: Sphinx, _doctree: nodes.document) -> None:
    if app.env.docname.startswith(f"{INDEX}/"):
        app.env.metadata[app.env.docname]["orphan"] = ""


def share_menu(app: Sphinx, name: str, _: str, context: dict[str, Any], _tree: Any) -> None:
    """These pages all show the same menu, and drawing it is most of the cost of writing one."""
    if name.startswith((f"{INDEX}/", "book/source/")):
        draw = context["toctree"]

        def shared(*args: Any, **options: Any) -> Any:
            key = repr((args, options))
            if key not in _menus:
                _menus[key] = draw(*args, **options)
            return _menus[key]

        context["toctree"] = shared


def function_page(name: str, function: Callable[..., Any]) -> str:
    spelled, place = entries.spelled(name), place_of(function)
    computed = [each for each in formulas() if spelled in each.calls]
    others = dict.fromkeys(each.place for each in computed if each.place != place)
    summary, _, details = entries.split_docstring(function)[0].partition("\n\n")
    listed = md.parameter_list(name, function)
    returns = md.join(
        *(f"{_result_link(kind)}. {md.summary(kind)}" for kind in returned_by(function)),
        md.prose(entries.fact(name, "returns")),
    )
    return md.join(
        f"# {spelled}",
        _trail(entries.sections()[name], _source_link(place, f"Source in {place.file}")),
        md.described("function", f"{spelled}({parameters(function)})"),
        md.prose(summary),
        md.formula(name),
        _with_links(md.prose(details), name, function),
        _teaching(name, computed),
        listed and f"## Parameters\n\n{listed}",
        returns and f"## Returns\n\n{returns}",
        f"## Example\n\n{md.example(function)}",
        "## Source",
        *(_excerpt(each, computed) for each in [place, *others]),
    )


def result_page(kind: type) -> str:
    def source(name: str) -> str:
        own = member(place, name) or place
        deeper = [row for row in formulas() if _serves(row, own, name) and row.place != own]
        links = [_source_link(row.place, row.name) for row in deeper]
        return " · ".join([_source_link(own, "Source"), *links])

    place = place_of(kind)
    makers = [name for name, function in functions().items() if kind in returned_by(function)]
    heirs = [other for other in result_types() if kind in other.__mro__[1:]]
    methods = [
        f"{{py:obj}}`{other.__name__}.{name}`"
        for other in result_types()
        for name, value in members(other).items()
        if entries.owner(other, name) is other and kind in returned_by(value)
    ]
    made_by = ", ".join([*map(_function_link, makers), *methods])
    chapters = dict.fromkeys(entries.fact(name, "chapter") for name in makers)
    return md.join(
        f"# {kind.__name__}",
        _trail("Results", _source_link(place, f"Source in {place.file}")),
        md.prose(entries.split_docstring(kind)[0]),
        made_by and f"It comes from {made_by}.",
        f"See {_chapter_links(chapters)}." if chapters else "",
        md.example(functions()[makers[0]]) if makers else "",
        f"{', '.join(map(_result_link, heirs))} build on it." if len(heirs) > 1 else "",
        "## Attributes and methods",
        md.inherited(kind),
        md.described("class", kind.__name__, *md.member_list(kind, source)),
    )


def formulas_page() -> str:
    notation = MAP.read_text("utf-8").split("\n\n")[2]
    blocks = [
        "# From formula to code",
        _trail("", '<a href="../source/index.html">All source files</a>'),
        notation,
    ]
    for heading, rows in groupby(formulas(), key=lambda each: each.heading):
        table = ["| Formula | Computed in | Call | In the book |", "|---|---|---|---|"]
        for row in rows:
            calls = ", ".join(f"`{call}`" for call in row.calls)
            code = _source_link(row.place, row.place.name.replace(".", ".<wbr>"))
            table.append(f"| {md.prose(row.text)} | {code} | {calls} | {_statements([row])} |")
        blocks += [f"## {heading}", "\n".join(table)]
    return md.join(*blocks)


def _serves(row: Formula, own: Place, name: str) -> bool:
    """Whether a row for `fit.name` is about this kind of fit, and not about another."""
    kind, other = (place.name.partition(".")[0] for place in (own, row.place))
    same_folder = own.module.rpartition(".")[0] == row.place.module.rpartition(".")[0]
    foreign = other != kind and other in (each.__name__ for each in result_types())
    return f"fit.{name}" in row.calls and same_folder and not foreign


def _trail(section: str, link: str) -> str:
    anchor = nodes.make_id(section)
    within = section and f' › <a href="../api.html#{anchor}">{section}</a>'
    trail = f'<span><a href="../api.html">API reference</a>{within}</span>'
    return md.raw_html(f'<p class="lm-trail">{trail} {link}</p>')


def _source_link(place: Place, text: str) -> str:
    return f'<a class="lm-source-link" href="../{place.address}">{text.replace("_", "&#95;")}</a>'


def _function_link(name: str) -> str:
    return f"[`{entries.spelled(name)}`]({name}.md)"


def _result_link(kind: type) -> str:
    return f"[`{kind.__name__}`](results.{kind.__name__}.md)"


def _chapter_links(chapters: Iterable[str]) -> str:
    return ", ".join(f"{{doc}}`../{chapter}`" for chapter in chapters)


def _statements(rows: list[Formula]) -> str:
    labels = dict.fromkeys(label for row in rows for label in row.labels)
    return ", ".join(f"{{{'eq' if x.startswith('eq-') else 'prf:ref'}}}`{x}`" for x in labels)


def _teaching(name: str, computed: list[Formula]) -> str:
    chapter, stated = entries.fact(name, "chapter"), _statements(computed)
    others = [each for each in _chapters_that_call().get(name, []) if each != chapter]
    text = f"See {_chapter_links([chapter])}" + (
        f", and in particular {stated}." if stated else "."
    )
    return text + (f" It is also used in {_chapter_links(others)}." if 0 < len(others) < 7 else "")


def _excerpt(place: Place, computed: list[Formula]) -> str:
    what = "; ".join(each.text for each in computed if each.place == place)
    where = _source_link(place, place.file)
    caption = f"{md.prose(what)}, in {where}:" if what else f"In {where}:"
    return md.join(caption, md.raw_html(listings.excerpt(place)))


def _with_links(text: str, name: str, function: Callable[..., Any]) -> str:
    """A docstring's `wls` or `with_cov` becomes a link, unless it means something else there."""
    taken = {name, *(each.name for each in entries.signature_of(function))}
    fit = returned_by(functions()["ols"])[0]
    kind = next(iter(returned_by(function)), None)

    def link(found: re.Match[str]) -> str:
        word, code = found[2], found[1]
        has = kind if kind and word in members(kind) else fit if word == "with_cov" else None
        if word in taken or code.startswith(f"{word}="):
            return found[0]
        if has:
            return f"{{py:obj}}`{code} <{entries.owner(has, word).__name__}.{word}>`"
        return f"[{found[0]}]({word}.md)" if word in functions() else found[0]

    return re.sub(r"(?<!R's )(?<![}\w`])`((\w+)(?:\([^`]*\))?)`", link, text)


@cache
def _chapters_that_call() -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for chapter in book_labels().titles:
        text = (entries.BOOK / f"{chapter}.md").read_text("utf-8")
        for name in set(re.findall(r"\blm\.([\w.]+)\(", text)) if "{code-cell}" in text else ():
            found.setdefault(name, []).append(chapter)
    return found
