"""The questions that a person marks: `Written` and `Plot`."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

from linmod.grading._questions import Question


@dataclass(frozen=True, eq=False, kw_only=True)
class ByHand(Question):
    """A question whose mark is the sum of the rubric's items that the marker ticks."""

    rubric: Mapping[str, float]

    def __post_init__(self) -> None:
        super().__post_init__()
        self._require(
            isinstance(self.rubric, Mapping)
            and self.rubric
            and all(isinstance(text, str) and text.strip() for text in self.rubric)
            and all(isinstance(p, int | float) and math.isfinite(p) for p in self.rubric.values()),
            'rubric= must map each item to its points, as in {"Names the outlier": 1}',
        )
        most = sum(points for points in self.rubric.values() if points > 0)
        self._require(
            most >= self.points - 1e-9,
            f"its rubric gives at most {most:g} of its {self.points:g} points",
        )
        self._require(
            max(self.rubric.values()) <= self.points,
            f"an item of its rubric is worth more than points={self.points:g}",
        )
        self._require(not self.public, "a person marks it, so it cannot have public=True")

    @property
    def kind(self) -> str:
        return "plot" if isinstance(self, Plot) else "written"


@dataclass(frozen=True, eq=False, kw_only=True)
class Written(ByHand):
    """Asks for a few sentences, in the Markdown cell above the question's `check`.

    `rubric` maps what an answer may do to the points that it earns, or with a minus loses.
    `linmod mark` shows the answers. Students see only the items that were ticked for them.

    >>> Written("q1", "why_log", points=2, rubric={"Sees the fan": 1, "Reads the slope": 1}).points
    2
    """


@dataclass(frozen=True, eq=False, kw_only=True)
class Plot(ByHand):
    """Asks for a Matplotlib figure or axes, or a function of no arguments that draws one.

    The figure is drawn afresh when the notebook is graded. `rubric` is as for `Written`.

    >>> Plot("q2", "residual_plot", rubric={"Residuals against fitted values": 1}).name
    'residual_plot'
    """
