"""Find, in a notebook's code, which assignment it belongs to and which questions it checks."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass

CHECKER_CALL = re.compile(
    r"""(?m)^(?P<before>[^#\n]*?\b)checker\(\s*r?(?P<q>["'])(?P<assignment>[^\n]+?)(?P=q)"""
    r"""\s*(?:,\s*public_checks\s*=\s*["'](?P<packed>[^"']*)["']\s*)?,?\s*\)"""
)
_CHECK_CALL = re.compile(r"""(?m)^[^#\n]*?\bcheck\(\s*["']([^"'\n]+)["']\s*\)""")


@dataclass(frozen=True)
class Setup:
    """The arguments of the notebook's `checker(...)` call."""

    assignment: str
    public_checks: str | None


def find_setup(cells: Iterable[str]) -> Setup | None:
    for cell in cells:
        if found := CHECKER_CALL.search(cell):
            return Setup(found["assignment"], found["packed"])
    return None


def checked_ids(cells: Iterable[str]) -> set[str]:
    return {question for cell in cells for question in _CHECK_CALL.findall(cell)}
