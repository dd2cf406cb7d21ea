"""A student's id: its place in a notebook, and the variant that it selects."""

from __future__ import annotations

import ast
import hashlib
import numbers
import re
import unicodedata
import warnings
from collections.abc import Iterable

PLACEHOLDER = "..."
ID_LINE = re.compile(
    r"""(?m)^(?P<before>[ \t]*student_id[ \t]*(?::[ \t]*\w+[ \t]*)?=[ \t]*)(?:str)?\(?[ \t]*"""
    r"""(?P<value>[rufRUF]?(?:"{3}.*?"{3}|'{3}.*?'{3}|"[^"\n]*"|'[^'\n]*')|\d[\d_]*)"""
    r"""[ \t]*\)?(?=[ \t]*(?:[#;]|$))"""
)
DATA_CALL = re.compile(
    r"""(?m)^(?P<before>[^#\n]*?\b)my_data\(\s*r?(?P<q>["'])[^"'\n]+(?P=q)\s*,\s*student_id\s*,?\s*\)"""
)
_EDITION = re.compile(r"""\bedition\s*=\s*["'](\w{1,40})["']""")
_LONGEST = 200


def normal(student_id: object) -> str:
    """Empty for what is no id. Marks depend on this, so it never changes within a format."""
    if isinstance(student_id, bool) or not isinstance(student_id, str | numbers.Integral):
        return ""
    text = unicodedata.normalize("NFKC", str(student_id)).casefold()
    kept = "".join(c for c in text if not c.isspace() and unicodedata.category(c) != "Cf")
    return kept if any(map(str.isalnum, kept)) and len(kept) <= _LONGEST else ""


def variant_of(student_id: str, edition: str, count: int) -> int:
    text = f"{edition}:{normal(student_id)}".encode(errors="replace")
    return int.from_bytes(hashlib.sha256(text).digest()) % count


def ids_in(cells: Iterable[str]) -> list[str]:
    """The ids that the code sets. The first counts: the last one of the first cell with any."""
    found = [
        normal(_literal(line["value"]))
        for cell in cells
        if "student_id" in cell
        for line in reversed(list(ID_LINE.finditer(cell)))
    ]
    return list(dict.fromkeys(filter(None, found)))


def edition_in(cells: Iterable[str]) -> str:
    found = (_EDITION.search(cell) for cell in cells if "my_data" in cell)
    return next((match[1] for match in found if match), "")


def _literal(text: str) -> object:
    try:
        with warnings.catch_warnings(action="ignore"):
            return ast.literal_eval(text.lstrip("fF") if "{" not in text else text)
    except (SyntaxError, ValueError):
        return None
