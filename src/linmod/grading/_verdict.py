"""The judgement of one answer."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

Outcome = Literal[
    "correct", "mistake", "wrong", "shortcut", "error", "timeout", "unanswered", "private"
]

HEADLINES: dict[Outcome, str] = {
    "correct": "Correct",
    "mistake": "Not yet",
    "wrong": "Not yet",
    "shortcut": "Shortcut not accepted",
    "error": "Error",
    "timeout": "Did not finish",
    "unanswered": "Not answered",
    "private": "Marked after you hand in",
}


@dataclass(frozen=True)
class Verdict:
    """`message` never holds the reference answer; backticks in it mark code.

    `mistake` is the hint of the known mistake that the answer matched, and identifies it.
    """

    id: str
    name: str
    points: float
    outcome: Outcome
    message: str = ""
    mistake: str | None = None
    traceback: str = ""
    share: float = 0  # of the points, for an answer that is not correct

    @property
    def score(self) -> float:
        return self.points if self.outcome == "correct" else round(self.share * self.points, 9)

    @property
    def headline(self) -> str:
        return HEADLINES[self.outcome]

    @property
    def tally(self) -> str:
        if not self.points:
            return "practice, no points"
        worth = f"{self.points:g} point{'' if self.points == 1 else 's'}"
        return worth if self.outcome == "private" else f"{self.score:g} of {worth}"
