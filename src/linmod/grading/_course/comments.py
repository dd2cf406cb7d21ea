"""Our part of a gradebook's feedback comment, which is HTML. The teacher's part is kept."""

from __future__ import annotations

import hashlib
import html
import re

from linmod.grading._course.records import Report, Result
from linmod.grading._course.sheets import format_number

_START, _END = "Automatic feedback:", "End of automatic feedback"
_BLOCK = re.compile(
    rf"(?P<open><p\b[^>]*>\s*)?{_START}(?P<body>(?:(?!{_START}).)*?){_END}\s*"
    r"\((?P<seal>[0-9a-f]{6})\)\.?(?P<close>\s*</p>)?",
    re.S,
)
_BREAK = r"\s*<br\s*/?>\s*"


def comment_lines(result: Result, report: Report) -> list[str]:
    marks = result.marks
    lines = [result.note_for_student]
    if result.score is not None:
        lines.insert(0, f"{format_number(result.score)} of {report.max_score:g} points.")
    lines += [f"{m.id}: {m.message}" for m in marks if m.outcome != "correct" and m.message]
    return [_escaped(line) for line in lines if line]


def _escaped(line: str) -> str:
    # A student's text must not pass for our markers, nor start a formula after a semicolon.
    line = " ".join(line.split()).replace(_START, _START.lower()).replace(_END, _END.lower())
    return re.sub(
        r'(?<=;)[\s"=+\-@]+',
        lambda run: re.sub(r"[=+\-@]", lambda sign: f"&#{ord(sign[0])};", run[0]),
        html.escape(line, quote=False),
    )


def with_feedback(old: str, lines: list[str], questions: list[str]) -> tuple[str, bool]:
    """`old` with `lines` in place of our earlier ones, and whether a teacher had edited those."""
    body = "<br>".join(lines)
    ours = f"<p>{_START} {body}<br>{_END} ({_seal(body)}).</p>"
    found = _BLOCK.search(old)
    if not found:
        before, after = _around_unsealed(old, lines, questions)
        return f"{before} {ours}{after}".strip(), False
    if found["seal"] == _seal(body):
        return old, False
    before, after = old[: found.start()], old[found.end() :]
    if _seal(found["body"]) != found["seal"]:
        edited = f"{found['open'] or ''}Earlier feedback:{found['body']}{found['close'] or ''}"
        return f"{before}{edited}{after} {ours}", True
    if not (found["open"] and found["close"]):  # The teacher's text shares the paragraph.
        ours = (found["open"] or "") + ours[3:-4] + (found["close"] or "")
    return before + ours + after, False


def _seal(body: str) -> str:
    """A digest of the words alone, since an editor respells tags and entities."""
    text = html.unescape(re.sub(r"</?(br|p|span|div)\b[^>]*>", "", body))
    return hashlib.sha256(re.sub(r"\s", "", text).encode(errors="replace")).hexdigest()[:6]


def _around_unsealed(old: str, lines: list[str], questions: list[str]) -> tuple[str, str]:
    """The teacher's text round a comment from linmod 0.1, which marked only its start."""
    head = re.search(rf"{_START} (?:[\d.]+ of [\d.]+ points\.)?", old)
    if not head:
        return old, ""
    after = old[head.end() :]
    same = [re.escape(line) for line in lines]
    # A note, then at most one hint for each question, in order.
    for known in ("|".join([*same, r"Late\."]), *(_hint(question, same) for question in questions)):
        after = re.sub(rf"^(?:{_BREAK})?(?:{known})", "", after, count=1)
    return old[: head.start()].rstrip(), after


def _hint(question: str, same: list[str]) -> str:
    start = re.escape(f"{question}: ")
    return "|".join([*(line for line in same if line.startswith(start)), rf"{start}[^<\n]*"])
