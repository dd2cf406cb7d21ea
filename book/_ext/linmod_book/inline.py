"""Computed numbers in prose: the {eval} role, which JupyterLab-MyST reads too."""

import ast
import re
from collections.abc import Iterator

from linmod._display.numbers import with_minus_signs
from linmod_book.execution import Output

_ROLE = re.compile(r"(?<!`)\{eval\}`([^`]+)`")
_CODE = re.compile(r"`[^`\n]+`")
_MATH = re.compile(r"\$\$.*?\$\$|(?<!\\)\$(?:[^$\\\n]|\\.|\n(?!\n))+\$", re.DOTALL)


def expressions(text: str) -> list[tuple[int, str]]:
    """Each expression in `text`, after the number of lines that come before it."""
    return [
        (text.count("\n", 0, role.start()), role[1].replace("\n", " "))
        for role in _ROLE.finditer(text)
    ]


def inside_mathematics(text: str) -> bool:
    """Whether a role stands between dollar signs, where a notebook cannot fill it in."""
    return any("{eval}" in formula for formula in _MATH.findall(_CODE.sub("", text)))


def as_text(outputs: list[Output]) -> str | None:
    """The value as Markdown, or None unless it is a string or an integer."""
    try:
        (output,) = outputs
        value = ast.literal_eval(output["data"]["text/plain"])
    except (KeyError, SyntaxError, ValueError):
        return None
    if not isinstance(value, str | int):
        return None
    return re.sub(r"[\\`*_$<>\[\]|&]", r"\\\g<0>", with_minus_signs(str(value)))


def fill(text: str, values: Iterator[str]) -> str:
    """Put the next of `values` in the place of each role."""
    return _ROLE.sub(lambda _: next(values), text)
