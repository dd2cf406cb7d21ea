"""The pieces of Markdown that the website's pages and the printed reference share."""

import inspect
import re
from collections.abc import Callable, Collection
from typing import Any

from linmod_book.reference import entries
from linmod_book.surface import members, parameters, returned_by

_HAT = re.compile(r"`[^`]*`|(\w)\u0302(ⱼ?)")
_TITLED = ("class", "function")  # The title of the page names these.


def join(*blocks: str) -> str:
    return "\n\n".join(filter(None, blocks))


def prose(text: str) -> str:
    """Docstrings are Markdown already, but the text font draws a hat through a tall letter."""
    return _HAT.sub(_typeset_hat, text)


def _typeset_hat(found: re.Match[str]) -> str:
    return f"{{math}}`\\hat {found[1]}{'_j' if found[2] else ''}`" if found[1] else found[0]


def summary(thing: Any) -> str:
    return prose(entries.split_docstring(thing)[0].partition("\n\n")[0].replace("\n", " "))


def example(thing: Any) -> str:
    code = entries.split_docstring(thing)[1]
    return code and f"```pycon\n{code}\n```"


def formula(name: str) -> str:
    tex = entries.fact(name, "formula")
    return tex and f"$$\n{tex}\n$$"


def described(role: str, signature: str, *body: str) -> str:
    """An object that search finds and links reach. The index is kept for the book's terms."""
    fence = "`" * (5 if role == "class" else 4)
    options = ":no-index-entry:" + ("\n:no-contents-entry:" if role in _TITLED else "")
    return f"{fence}{{py:{role}}} {signature}\n{options}\n\n{join(*body)}\n{fence}"


def parameter_list(
    name: str, function: Callable[..., Any], only: Collection[str] | None = None
) -> str:
    texts, items = entries.described_parameters(name, function), []
    for each in entries.signature_of(function):
        has_default = each.default is not each.empty and repr(each.default) != "<factory>"
        default = f"={each.default!r}".replace("'", '"') if has_default else ""
        if only is None or each.name in only:
            items.append(f"`{each.name}{default}`\n: {prose(texts[each.name])}")
    return join(*items)


def result_links(function: Callable[..., Any]) -> str:
    return " or ".join(f"{{py:class}}`{kind.__name__}`" for kind in returned_by(function))


def member_list(kind: type, source: Callable[[str], str] | None = None) -> list[str]:
    """Its own attributes, then its methods. Print has no `source` links or shared parameters."""
    attributes, methods = [], []
    for name, value in members(kind).items():
        if entries.owner(kind, name) is not kind:
            continue
        text, link = prose(entries.member_text(kind, name)), source(name) if source else ""
        if not inspect.isfunction(value):
            attributes.append(described("attribute", name, f"{text} {link}"))
            continue
        full = f"{kind.__name__}.{name}"
        listed = parameter_list(
            full, value, None if source else entries.own_parameters(full, value)
        )
        returns = (kinds := result_links(value)) and f"Returns {kinds}. "
        body = text, listed, example(value), returns + link
        methods.append(described("method", f"{name}({parameters(value)})", *body))
    return attributes + methods


def inherited(kind: type) -> str:
    by_base: dict[str, list[str]] = {base.__name__: [] for base in kind.__mro__[1:]}
    for name in members(kind):
        if (base := entries.owner(kind, name)) is not kind:
            by_base[base.__name__].append(f"{{py:obj}}`~{base.__name__}.{name}`")
    return join(
        *(f"From {{py:class}}`{b}` it has {', '.join(had)}." for b, had in by_base.items() if had)
    )


def raw_html(html: str) -> str:
    return f"``````{{raw}} html\n{html}\n``````"
