"""What a homework's checks file is written with, besides the questions."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from linmod._errors import LinmodError
from linmod.grading._questions import Question

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Also:
    """One more answer to the `Value` or `Simulation` with this id, worth `share` of its points.

    With the whole share it is the result of another defensible method. With less, it is what the
    right method gives after a wrong judgement, and `hint` says which.

    >>> Also("q2", 4.1, share=0.5, hint="Right for the mean, but these data call for the median.")
    Also(id='q2', value=4.1, share=0.5, hint=...)
    """

    id: str
    value: Any
    _: KW_ONLY
    share: float = 1
    hint: str = ""

    def __post_init__(self) -> None:
        if not isinstance(self.share, int | float) or not 0 < self.share <= 1:
            raise LinmodError(f"Also({self.id!r}, ...): share= must be above 0 and at most 1.")
        if not isinstance(self.hint, str) or (self.share < 1 and not self.hint.strip()):
            raise LinmodError(f"Also({self.id!r}, ...): say with hint= why points are lost.")


@dataclass(frozen=True, eq=False)
class Variant:
    """One student's data, a table or a dict of tables, and the questions with their answers.

    `settled` is the acceptance test: whether the methods of the course, applied to these data,
    clearly reach the intended answers. A variant that fails it is drawn again.

    >>> from linmod.grading import Value
    >>> data = pd.DataFrame({"x": [4.1, 3.9, 40.0]})
    >>> Variant(data, [Value("q1", "bad_row", reference=2)], settled=True).settled
    True
    """

    data: pd.DataFrame | Mapping[str, pd.DataFrame]
    questions: Sequence[Question]
    _: KW_ONLY
    settled: bool | np.bool_
    also: Sequence[Also] = ()

    def __post_init__(self) -> None:
        if not isinstance(self.settled, bool | np.bool_):
            raise LinmodError("settled= must be True or False: the result of a test of the data.")
        is_list = isinstance(self.also, list | tuple)
        if not is_list or not all(isinstance(one, Also) for one in self.also):
            raise LinmodError("also= must be a list of Also.")


@dataclass(frozen=True, eq=False)
class Homework:
    """An assignment with other data for each student. A checks file names it `assignment`.

    `draw(rng)` returns a `Variant`, drawn only from the NumPy generator `rng`. `sample` does the
    same for the student of the solution notebook, if that one's kind should stay fixed.

    >>> from linmod.grading import Value, Variant
    >>> def draw(rng):
    ...     data = pd.DataFrame({"x": rng.normal(size=20).round(2)})
    ...     return Variant(data, [Value("q1", "mean", reference=data["x"].mean())], settled=True)
    >>> Homework("Means", draw).title
    'Means'
    """

    title: str
    draw: Callable[[np.random.Generator], Variant]
    _: KW_ONLY
    sample: Callable[[np.random.Generator], Variant] | None = None

    def __post_init__(self) -> None:
        functions = [self.draw, self.sample or self.draw]
        if not isinstance(self.title, str) or not all(map(callable, functions)):
            raise LinmodError("Write Homework(title, draw), where draw(rng) returns a Variant.")
