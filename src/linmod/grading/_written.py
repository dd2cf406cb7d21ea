"""Where a written answer stands in a notebook: the cell that students get, and reading it back."""

from __future__ import annotations

import re
from collections.abc import Sequence

_PLACEHOLDER = "Double-click here, and replace this sentence with your answer."
# Editors respell emphasis, and an export to .py puts a # in front.
_LABEL = r"(?im)^(?P<lead>[ \t#>]*)[*_]*Your answer to {id}(?![^\W_]|[.-]\w)[*_]*[:.]?[*_]{{0,2}}"
_CHECK = r"""(?m)^[ \t]*check\(\s*["']{id}["']\s*\)"""
_ANY_ID = r"[A-Za-z0-9][\w.-]*"
_LEFT_IN = re.compile(
    r"[*_]?" + r"\s+".join(map(re.escape, _PLACEHOLDER.split())) + r"[*_]?"
    r"|<!--+\s*(?i:BEGIN|END)[ \t_-]+(?i:SOLUTION)\s*--+>"
    r"|(?m:^# ?In ?\[[ \d*]*\]:$)"
)


def answer_cell(id: str) -> str:
    return f"**Your answer to {id}:**\n\n*{_PLACEHOLDER}*"


def is_check_of(id: str, source: str) -> bool:
    return bool(re.search(_CHECK.format(id=re.escape(id)), source))


def has_label(id: str, source: str) -> bool:
    return bool(re.search(_LABEL.format(id=re.escape(id)), source))


def written_answer(id: str, cells: Sequence[str]) -> str:
    """All between the answer's label and the next check, in cells of whatever kind.

    A student who typed over the label still has the cell above the check.
    """
    text = "\n\n".join(cells)
    labels = re.finditer(_LABEL.format(id=re.escape(id)), text)
    if found := [_after(label, text) for label in labels]:
        return "\n\n".join(dict.fromkeys(filter(None, found)))
    check = re.compile(_CHECK.format(id=re.escape(id)))
    filled = [cell for cell in cells if cell.strip()]
    for above, cell in zip(["", *filled], filled, strict=False):
        if call := check.search(cell):
            is_another = re.search(_CHECK.format(id=_ANY_ID), above)
            return _tidied(f"{'' if is_another else above}\n\n{cell[: call.start()]}")
    return ""


def _after(label: re.Match[str], text: str) -> str:
    rest = text[label.end() :]
    ends = [re.search(pattern.format(id=_ANY_ID), rest) for pattern in (_CHECK, _LABEL)]
    answer = _tidied(rest[: min((end.start() for end in ends if end), default=len(rest))])
    is_comment = "#" in label["lead"]
    return re.sub(r"(?m)^# ?", "", answer).strip() if is_comment else answer


def _tidied(text: str) -> str:
    return re.sub(r"\n{3,}", "\n\n", _LEFT_IN.sub("", text)).strip()
