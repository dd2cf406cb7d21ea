"""Written answers and plots on Gradescope, where its own manual grading gives their points."""

from __future__ import annotations

from typing import Any

from linmod.grading._by_hand import ByHand
from linmod.grading._course.records import HandedIn


def shown_for_marking(question: ByHand, answer: HandedIn) -> dict[str, Any]:
    """A test without a score, which puts the answer before the marker and the student."""
    test = {"name": f"{question.id}: {question.name} (marked by hand)", "visibility": "visible"}
    if answer.picture:
        image = f'<img alt="Your plot" src="data:image/png;base64,{answer.picture}">'
        return test | {"output": image, "output_format": "html"}
    return test | {"output": answer.text or answer.note or "No answer was found."}


def outline(questions: list[ByHand]) -> str:
    lines = ["Enable manual grading, and add these to the outline, with their rubrics:"]
    for question in questions:
        lines.append(f"  {question.id}: {question.name}, out of {question.points:g}")
        lines += [f"    {points:+g} {text}" for text, points in question.rubric.items()]
    return "\n".join(lines)
