"""What can be said of a `Written` or `Plot` answer before a person has marked it."""

from __future__ import annotations

import base64
from dataclasses import replace

from linmod.grading._by_hand import ByHand, Plot
from linmod.grading._runner import Answer
from linmod.grading._verdict import Verdict

_PNG = b"\x89PNG\r\n\x1a\n"
_MOST_CHARS = 4 * 2**20


def judge_by_hand(question: ByHand, answer: Answer, text: str | None = None) -> Verdict:
    """`text` is the written answer, or None in a kernel, which cannot see Markdown cells."""
    waiting = Verdict(question.id, question.name, question.points, "private")
    if isinstance(question, Plot):
        return _judge_plot(waiting, answer)
    if text is None:
        message = "Write your answer in the text cell above, and save. A person will read it."
        return replace(waiting, message=message)
    if text or typed_answer(answer):
        return replace(waiting, message="Your answer was found. A person will read it.")
    message = f"There is no text under “Your answer to {question.id}”."
    return replace(waiting, outcome="unanswered", message=message)


def _judge_plot(waiting: Verdict, answer: Answer) -> Verdict:
    name = waiting.name
    if problem := answer.problem or (answer.results[0].problem if answer.results else None):
        if not answer.is_blank:
            return replace(
                waiting,
                outcome="error" if problem.kind in ("error", "crash") else "timeout",
                message=f"`{name}` could not be drawn. {'' if problem.traceback else problem}",
                traceback=problem.traceback,
            )
    elif picture(answer):
        return replace(waiting, message=f"`{name}` holds a figure. A person will look at it.")
    how = f"Start with `{name}, ax = plt.subplots()`, draw on `ax`, and run that cell."
    if not answer.found or answer.is_blank:
        return replace(waiting, outcome="unanswered", message=f"`{name}` is not drawn yet. {how}")
    message = f"`{name}` is no Matplotlib figure, or nothing is drawn on it. {how}"
    return replace(waiting, outcome="wrong", message=message)


def typed_answer(answer: Answer) -> str:
    """A written answer that was assigned to its name as a string, like the other answers."""
    return answer.value.strip() if isinstance(answer.value, str) else ""


def picture(answer: Answer) -> str:
    """The figure as a PNG in base 64, or "" if that is not what came back."""
    sent = answer.results[0].value if answer.results else None
    if not isinstance(sent, str) or len(sent) > _MOST_CHARS:
        return ""
    try:
        return sent if base64.b64decode(sent, validate=True).startswith(_PNG) else ""
    except ValueError:
        return ""
