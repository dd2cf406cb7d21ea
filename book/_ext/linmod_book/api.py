"""The API reference, written from the docstrings each time the book is built."""

import inspect
import re
from collections.abc import Callable
from functools import cached_property
from operator import attrgetter
from typing import Any

from docutils import nodes
from docutils.statemachine import StringList
from sphinx.util.docutils import SphinxDirective

import linmod.grading
from linmod_book.surface import parameters, result_types, returned_by

_FENCE = "`````"
_UNLISTED = ":no-index-entry:"  # The index is for the book's terms.
_HAT = re.compile(r"`[^`]*`|(\w)\u0302")


class _Generated(SphinxDirective):
    has_content = True

    def markdown(self, names: list[str]) -> list[str]:
        raise NotImplementedError

    def run(self) -> list[nodes.Node]:
        self.env.note_reread()  # The docstrings can change when the page does not.
        text = "\n\n".join(self.markdown(" ".join(self.content).split()))
        holder = nodes.container(classes=["lm-api"])
        self.state.nested_parse(StringList(text.splitlines()), self.content_offset, holder)
        return [holder]


class Functions(_Generated):
    """Describes the functions and classes that its content names, such as `plot.qq`."""

    def markdown(self, names: list[str]) -> list[str]:
        return [_callable("function", name, attrgetter(name)(linmod), _FENCE) for name in names]


class Results(_Generated):
    """Describes every kind of object that a public function returns."""

    def markdown(self, names: list[str]) -> list[str]:
        kinds = result_types()
        return [_result(kind, kinds) for kind in kinds]


def _callable(role: str, name: str, function: Callable[..., Any], fence: str) -> str:
    body = _prose(inspect.getdoc(function) or "")
    if kinds := returned_by(function):
        body += "\n\nReturns " + " or ".join(f"{{py:class}}`{k.__name__}`" for k in kinds) + "."
    return f"{fence}{{py:{role}}} {name}({parameters(function)})\n{_UNLISTED}\n\n{body}\n{fence}"


def _result(kind: type, described: list[type]) -> str:
    parts = [_prose(kind.__doc__ or "")]
    parent = next((base for base in kind.__mro__[1:] if base in described), None)
    if parent:
        parts.append(f"It also has all that {{py:class}}`{parent.__name__}` has.")
    for name, member in inspect.getmembers(kind):
        if name.startswith("_") or member is getattr(parent, name, None):
            continue
        if isinstance(member, property | cached_property):
            body = _prose(inspect.getdoc(member) or "")
            parts.append(f"````{{py:attribute}} {name}\n{_UNLISTED}\n\n{body}\n````")
        elif inspect.isfunction(member):
            parts.append(_callable("method", name, member, "````"))
    heading = f"{_FENCE}{{py:class}} {kind.__name__}\n{_UNLISTED}"
    return "\n\n".join([heading, *parts]) + f"\n{_FENCE}"


def _prose(docstring: str) -> str:
    """Docstrings are Markdown already, but for their examples and lists of attributes."""
    blocks = []
    for block in inspect.cleandoc(docstring).split("\n\n"):
        if block.startswith(">>>"):
            block = "```pycon\n" + re.sub(r" *# doctest:.*", "", block) + "\n```"
        elif block.startswith(("Attributes:", "Args:")):
            block = re.sub(r"(?m)^    (\w+):", r"- `\1`:", block.partition("\n")[2])
        blocks.append(block if block.startswith("```") else _HAT.sub(_typeset_hat, block))
    return "\n\n".join(blocks)


def _typeset_hat(found: re.Match[str]) -> str:
    """The text font draws a combining hat through a tall letter."""
    return f"{{math}}`\\hat {found[1]}`" if found[1] else found[0]
