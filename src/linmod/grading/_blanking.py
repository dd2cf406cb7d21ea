"""Take the solutions out of a cell's text."""

import re
import textwrap
from collections.abc import Collection

from linmod._errors import LinmodError

_CODE_MARKER = re.compile(r"(?im)^([ \t]*)#+[ \t]*(BEGIN|END)[ \t_-]+SOLUTION\b.*$")
_TEXT_MARKER = re.compile(r"(?i)()<!--+\s*(BEGIN|END)[ \t_-]+SOLUTION\s*--+>")
_STARTER = re.compile(r"(?m)^[ \t]*#+[ \t]*STARTER[ \t]*$")
_SOLUTION_LINE = re.compile(r"(?m)^([ \t]*)(\S.*?)[ \t]*#+[ \t]*(?i:SOLUTION)[ \t]*$")
_ASSIGNMENT = re.compile(r"([\w \t,()\[\]*]+?)(?::[^=\n]+)?=(?!=)")
_LEFT_OVER = re.compile(r"(?i:\b(BEGIN|END)[ \t_-]*SOLUTION\b)|#[ \t]*SOLUTION\b")


def blank_code(source: str, answers: Collection[str]) -> str:
    """Replace each solution with placeholders; `answers` are the names that questions ask for."""
    pieces = []
    for kept, indent, hidden in _regions(source, _CODE_MARKER):
        kept = _SOLUTION_LINE.sub(_blank_line, kept)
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
    bound = _bound_names(textwrap.dedent(solution))
    return "\n".join(f"{name} = ..." for name in dict.fromkeys(bound) if name in answers)


def _blank_line(found: re.Match[str]) -> str:
    indent, code = found[1], found[2]
    if code.startswith("return"):
        return f"{indent}return ..."
    target = _ASSIGNMENT.match(code)
    if not target or not _is_balanced(code):
        raise LinmodError(
            "# SOLUTION marks an assignment or return that fits on one line; "
            "put anything else between # BEGIN SOLUTION and # END SOLUTION"
        )
    names = target[1].strip()
    return f"{indent}{names} = {', '.join(['...'] * (names.count(',') + 1))}"


def _is_balanced(code: str) -> bool:
    return sum(map(code.count, "([{")) == sum(map(code.count, ")]}"))


def _bound_names(code: str) -> list[str]:
    """Read line by line, since a parser would stop at IPython's magics."""
    names = []
    for line in code.splitlines():
        if defined := re.match(r"def (\w+)", line):
            names.append(defined[1])
        elif (target := _ASSIGNMENT.match(line.strip())) and _is_balanced(target[1]):
            names += re.findall(r"\w+", target[1])
    return names
