"""How a stepwise search picks its next move."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from numbers import Real

import numpy as np

from linmod._errors import LinmodError
from linmod._options import require_probability
from linmod._selection.criteria import Criteria
from linmod._selection.moves import Move

_TIE = 1e-9


@dataclass(frozen=True)
class ByCriterion:
    """Take the move that lowers a criterion most."""

    score: Callable[[float, int], float]
    description: str

    def choose(self, removals: Sequence[Move], additions: Sequence[Move]) -> Move | None:
        """The next move, or None to stop. Ties go to stopping, then to the earliest move."""
        moves = [*removals, *additions]
        if not moves:
            return None
        models = [moves[0].before, *(move.after for move in moves)]
        scores = np.array([self.score(model.rss, model.rank) for model in models])
        return [None, *moves][int(np.argmax(scores <= scores.min() + _TIE))]


@dataclass(frozen=True)
class ByTest:
    """Drop the weakest term if it fails to stay; otherwise add the strongest if it may enter."""

    strength: Callable[[Move], float]
    enter: float
    stay: float
    description: str

    def choose(self, removals: Sequence[Move], additions: Sequence[Move]) -> Move | None:
        """The next move, or None to stop."""
        weakest = min(removals, key=self._order, default=None)
        if weakest and self.strength(weakest) < self.stay:
            return weakest
        strongest = max(additions, key=self._order, default=None)
        return strongest if strongest and self.strength(strongest) > self.enter else None

    def _order(self, move: Move) -> tuple[float, float]:
        return self.strength(move), move.f  # very small p-values all round to zero


def choose_rule(
    criterion: str, enter: float | None, stay: float | None, both_ways: bool, criteria: Criteria
) -> ByCriterion | ByTest:
    """The rule that the options of `stepwise` describe."""
    if criterion in ("aic", "bic"):
        if enter is not None or stay is not None:
            raise LinmodError("enter= and stay= only apply to criterion='f' or criterion='p'.")
        return ByCriterion(getattr(criteria, criterion), criterion.upper())
    usual_enter, usual_stay = (4.0, 4.0) if criterion == "f" else (0.10, 0.15)
    enter, stay = usual_enter if enter is None else enter, usual_stay if stay is None else stay
    for option, value in (("enter", enter), ("stay", stay)):
        if criterion == "p":
            require_probability(option, value)
        elif not isinstance(value, Real) or not 0 <= value < np.inf:
            raise LinmodError(f"{option}= must be an F value of at least 0; got {value!r}.")
    if criterion == "f":
        rule = ByTest(lambda move: move.f, enter, stay, f"F to enter {enter} and to stay {stay}")
    else:
        rule = ByTest(lambda move: -move.p, -enter, -stay, f"p to enter {enter} and to stay {stay}")
    if both_ways and rule.stay > rule.enter:
        raise LinmodError(
            f"With enter={enter} and stay={stay} it is easier to enter than to stay, so a term "
            "could come and go for ever. Make enter= at least as strict as stay=."
        )
    return rule
