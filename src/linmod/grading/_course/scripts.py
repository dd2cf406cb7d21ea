"""Cut a .py file into the cells that it was exported from."""

from __future__ import annotations

import re

_CELL_MARKER = re.compile(r"^# ?(?:In ?\[[ \d*]*\]:|%%(?: .*)?)[ \t]*$", re.MULTILINE)
_COLAB_NOTICE = "# Commented out IPython magic to ensure Python compatibility.\n"
# Colab comments out the whole of a cell that has a cell magic, its blank lines included.
_COLAB_CELL = re.compile(
    rf"(?m)^{re.escape(_COLAB_NOTICE)}((?:#(?: #.*| *)\n)*+# %%\w.*\n(?:#(?: .*)?\n)*+)"
)
# Elsewhere it takes any line that starts with % for a magic, even the rest of an expression.
_COLAB_LINE = re.compile(r"(?m)^# (?= +%|%(?:time|run) )")
_ONLY_A_STRING = re.compile(r'"""((?:(?!""").)*"?)"""', re.S)


def script_cells(text: str) -> list[tuple[bool, str]]:
    """Each cell as (whether it runs, its source). Without markers, a cell is a few statements."""
    markers = _CELL_MARKER.findall(text)
    if not markers:
        return _unmarked_cells(text)
    cells = []
    for marker, body in zip(["", *markers], _CELL_MARKER.split(text), strict=True):
        if re.search(r"\[(markdown|md|raw)\]", marker):
            cells.append((False, _uncommented(body).strip()))
        elif body.strip():
            cells.append((True, body.strip("\n")))
    return cells


def _uncommented(text: str) -> str:
    return re.sub(r"(?m)^# ?", "", text)


def _unmarked_cells(text: str) -> list[tuple[bool, str]]:
    cells = []
    for position, piece in enumerate(_COLAB_CELL.split(text + "\n")):
        if position % 2:
            cells.append((True, _uncommented(piece).strip("\n")))
            continue
        before, notice, after = piece.partition(_COLAB_NOTICE)
        for block in _top_level_blocks(before + notice + _COLAB_LINE.sub("", after)):
            prose = _ONLY_A_STRING.fullmatch(block)  # Colab's form of a text cell.
            cells.append((False, prose[1]) if prose else (True, block))
    return cells


_STRING_OR_COMMENT = re.compile(
    r"""#.*|\"{3}(?:\\[\s\S]|[^\\])*?\"{3}|'{3}(?:\\[\s\S]|[^\\])*?'{3}"""
    r"""|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'"""
)
_COMMENT_LINES = re.compile(r"(?:[ \t]*(?:#.*)?\n)*+")
_CONTINUATION = re.compile(r"(else|elif|except|finally)\b|[\s)\]}#]|$")


def _top_level_blocks(text: str) -> list[str]:
    """Cut before each unindented line that follows a blank one, so one error costs one block.

    A parser would give up at a student's first syntax error, so only strings are recognised.
    """
    masked = _STRING_OR_COMMENT.sub(lambda found: re.sub(r"[\s\S]", "_", found[0]), text)
    cuts = [0]
    for gap in re.finditer(r"\n[ \t]*\n(?=\S)", masked):
        code_after = _COMMENT_LINES.match(text, gap.end())
        if code_after and not _CONTINUATION.match(text, code_after.end()):
            cuts.append(gap.end())
    blocks = (text[start:end] for start, end in zip(cuts, [*cuts[1:], len(text)], strict=True))
    return [block.strip("\n") for block in blocks if block.strip()]
