"""What the reference says of each function and result: its docstring, and book/api.toml."""

import dataclasses
import inspect
import re
import tomllib
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

from linmod_book.surface import functions, members, result_types, returned_by

BOOK = Path(__file__).resolve().parents[3]
_LISTED = re.compile(r"(?m)^## (.*)|\{lm-functions\}([^`]*)")
_LISTS = ("Attributes:", "Args:", "Returns:")
_FIELD = re.compile(r"(?m)^    (\w+): (.*(?:\n {8}.*)*)")


@cache
def catalogue() -> dict[str, Any]:
    return tomllib.loads((BOOK / "api.toml").read_text("utf-8"))


@cache
def sections() -> dict[str, str]:
    """From each function that the index lists to the heading that it stands under."""
    found, heading = {}, ""
    for title, names in _LISTED.findall((BOOK / "api.md").read_text("utf-8")):
        heading = title or heading
        found |= dict.fromkeys(names.split(), heading)
    return found


def spelled(name: str) -> str:
    """As a program writes it."""
    return f"linmod.{name}" if name.startswith("grading.") else f"lm.{name}"


def fact(name: str, key: str) -> str:
    """A function's `chapter`, `formula` or `returns`; empty if it has none."""
    return _worded(catalogue()["functions"].get(name, {}).get(key, ""))


def own_parameters(name: str, function: Callable[..., Any]) -> dict[str, str]:
    """The descriptions that are written for this function, or for a method such as `Fit.tidy`."""
    known = catalogue()
    own = known["functions"].get(name, {}).get("parameters") or known["methods"].get(name, {})
    return _listed(function, "Args:") | {key: _worded(text) for key, text in own.items()}


def described_parameters(name: str, function: Callable[..., Any]) -> dict[str, str]:
    """Each parameter's description, from the narrowest table that has one; otherwise empty."""
    family = name.rpartition(".")[0] if name in functions() else "methods"
    known = catalogue()["shared"] | catalogue()["within"].get(family, {})
    known |= own_parameters(name, function)
    return {each.name: known.get(each.name, "") for each in signature_of(function)}


def signature_of(function: Callable[..., Any]) -> list[inspect.Parameter]:
    if inspect.isclass(function) and issubclass(function, BaseException):
        return [inspect.Parameter("message", inspect.Parameter.POSITIONAL_ONLY)]
    return [p for p in inspect.signature(function).parameters.values() if p.name != "self"]


def split_docstring(thing: Any) -> tuple[str, str]:
    """Its prose without the lists of attributes and parameters, and its examples."""
    blocks = (inspect.getdoc(thing) or "").split("\n\n")
    prose = [block for block in blocks if not block.startswith((">>>", *_LISTS))]
    examples = "\n\n".join(block for block in blocks if block.startswith(">>>"))
    return "\n\n".join(prose), re.sub(r" *# doctest:.*", "", examples)


def owner(kind: type, name: str) -> type:
    """The result, among a class and its bases, whose page describes one of its members."""
    page = kind
    for base in kind.__mro__:
        page = base if base in result_types() else page
        if name in vars(base) or name in inspect.get_annotations(base):
            break
    return page


def member_text(kind: type, name: str) -> str:
    """A field is described under "Attributes:" in the docstring of its class."""
    if not dataclasses.is_dataclass(kind) or name not in kind.__dataclass_fields__:
        return split_docstring(getattr(kind, name))[0]
    for base in kind.__mro__:
        if text := _listed(base, "Attributes:").get(name):
            return text[0].upper() + text[1:] if text[0].isascii() else text
    return ""


def problems() -> list[str]:
    """Whatever is public and not described, or described and not there."""
    return [*_function_problems(), *_result_problems(), *_leftovers()]


def _function_problems() -> Iterator[str]:
    for name, function in functions().items():
        if name not in sections():
            yield f"book/api.md does not list {name}."
        if not split_docstring(function)[1]:
            yield f"The docstring of {name} has no example."
        chapter = fact(name, "chapter")
        if not (BOOK / f"{chapter}.md").is_file():
            yield f"book/api.toml names no chapter for {name}."
        if inspect.isfunction(function) and not returned_by(function) and not fact(name, "returns"):
            yield f"book/api.toml does not say what {name} returns."
        yield from _undescribed(name, function)


def _result_problems() -> Iterator[str]:
    for kind in result_types():
        for name, value in members(kind).items():
            if owner(kind, name) is kind and not member_text(kind, name):
                yield f"No docstring describes {kind.__name__}.{name}."
            if owner(kind, name) is kind and inspect.isfunction(value):
                yield from _undescribed(f"{kind.__name__}.{name}", value)


def _undescribed(name: str, function: Callable[..., Any]) -> Iterator[str]:
    described = described_parameters(name, function)
    for parameter in (each for each, text in described.items() if not text):
        yield f"book/api.toml does not describe the parameter {parameter} of {name}."
    for parameter in own_parameters(name, function).keys() - described.keys():
        yield f"book/api.toml describes a parameter {parameter} that {name} does not have."


def _leftovers() -> Iterator[str]:
    methods = {f"{kind.__name__}.{name}" for kind in result_types() for name in members(kind)}
    named = {*catalogue()["functions"], *catalogue()["methods"], *sections()}
    for name in sorted(named - methods - functions().keys()):
        yield f"The reference names {name}, which is not public."


def _listed(thing: Any, heading: str) -> dict[str, str]:
    """The entries under one heading of a docstring."""
    blocks = inspect.cleandoc(thing.__doc__ or "").split("\n\n")
    found = (_FIELD.findall(block) for block in blocks if block.startswith(heading))
    return {name: " ".join(text.split()) for name, text in next(found, [])}


def _worded(text: str) -> str:
    return str(catalogue()["wordings"][text[1:]]) if text.startswith("@") else text
