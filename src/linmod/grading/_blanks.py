"""Take the solutions out of a cell's text."""

from __future__ import annotations

import ast
import re
from collections.abc import Collection

from linmod._errors import LinmodError
from linmod.grading._runner.history import assigned

_CODE_MARKER = re.compile(r"(?im)^([ \t]*)#+[ \t]*(BEGIN|END)[ \t_-]+SOLUTION\b.*$")
_TEXT_MARKER = re.compile(r"(?i)()<!--+\s*(BEGIN|END)[ \t_-]+SOLUTION\s*--+>")
_STARTER = re.compile(r"(?m)^[ \t]*#+[ \t]*STARTER[ \t]*$")
_SOLUTION_LINE = re.compile(r"[^#\s][ \t]*#+[ \t]*(?i:SOLUTION)[ \t]*$")
_LEFT_OVER = re.compile(r"(?i:\b(BEGIN|END)[ \t_-]*SOLUTION\b)|#[ \t]*SOLUTION\b")


def blank_code(source: str, answers: Collection[str]) -> str:
    """Replace each solution with placeholders; `answers` are the names that questions ask for."""
    pieces = []
    for kept, indent, hidden in _regions(_blank_marked_statements(source), _CODE_MARKER):
        pieces.append(kept + ("" if hidden is None else _placeholder(hidden, indent, answers)))
    return _finished("".join(pieces))


def blank_text(source: str) -> str:
    return _finished("".join(kept for kept, _, _ in _regions(source, _TEXT_MARKER)))


def _regions(source: str, marker: re.Pattern[str]) -> list[tuple[str, str, str | None]]:
    """Each stretch of kept text, with the indent and text of the solution that follows it."""
    marks = list(marker.finditer(source))
    if [mark[2].upper() for mark in marks] != ["BEGIN", "END"] * (len(marks) // 2):
        raise LinmodError("each BEGIN SOLUTION needs its own END SOLUTION in the same cell")
    regions: list[tuple[str, str, str | None]] = []
    position = 0
    for begin, end in zip(marks[::2], marks[1::2], strict=True):
        hidden = source[begin.end() : end.start()]
        regions.append((source[position : begin.start()], begin[1], hidden))
        position = end.end()
    return [*regions, (source[position:], "", None)]


def _finished(text: str) -> str:
    if _LEFT_OVER.search(text):
        raise LinmodError("a SOLUTION marker is mistyped, so the solution would stay in")
    return text.strip("\n").rstrip()


def _placeholder(hidden: str, indent: str, answers: Collection[str]) -> str:
    solution, *starter = _STARTER.split(hidden, maxsplit=1)
    if starter:
        return re.sub(r"(?m)^([ \t]*)# ?", r"\1", starter[0]).strip("\n")
    if indent:
        returns = re.search(r"(?m)^\s*return\b", solution)
        line = "return ..." if returns else "raise NotImplementedError"
        return f"{indent}{line}  # replace this line with your code"
    bound = assigned(_parsed(solution))
    return "\n".join(f"{name} = ..." for name in dict.fromkeys(bound) if name in answers)


def _blank_marked_statements(source: str) -> str:
    """Replace each assignment or return that has `# SOLUTION` at the end of one of its lines."""
    lines = source.split("\n")
    marked = {number for number, line in enumerate(lines, 1) if _SOLUTION_LINE.search(line)}
    nodes = ast.walk(_parsed(source)) if marked else ()
    statements = [n for n in nodes if isinstance(n, ast.Assign | ast.AnnAssign | ast.Return)]
    for node in sorted(statements, key=lambda node: -node.lineno):
        span = range(node.lineno, (node.end_lineno or node.lineno) + 1)
        before = lines[node.lineno - 1][: node.col_offset]
        if marked.intersection(span) and not before.strip():
            marked -= set(span)
            lines[span.start - 1 : span.stop - 1] = [before + _blank_statement(node)]
    if marked:
        raise LinmodError(
            "# SOLUTION marks an assignment or a return; "
            "put anything else between # BEGIN SOLUTION and # END SOLUTION"
        )
    return "\n".join(lines)


def _blank_statement(node: ast.Assign | ast.AnnAssign | ast.Return) -> str:
    if isinstance(node, ast.Return):
        return "return ..."
    target = node.targets[0] if isinstance(node, ast.Assign) else node.target
    parts = target.elts if isinstance(target, ast.Tuple | ast.List) else [target]
    return f"{', '.join(map(ast.unparse, parts))} = {', '.join(['...'] * len(parts))}"


def _parsed(code: str) -> ast.Module:
    without_magics = re.sub(r"(?m)^([ \t]*)(%%?[A-Za-z]|![^=]).*", r"\1pass", code)
    try:
        return ast.parse(without_magics)
    except SyntaxError as error:
        raise LinmodError(f"the solution is not valid Python ({error.msg})") from None
