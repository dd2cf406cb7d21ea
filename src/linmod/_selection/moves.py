"""The models that are one term away from a given one."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import dataclass

import numpy as np
from scipy import stats

from linmod._design import Design
from linmod._selection.reduced import Submodel, reduce_design


@dataclass(frozen=True)
class Candidate:
    """A model, with all that is needed to score it."""

    terms: tuple[str, ...]
    rss: float
    rank: int


@dataclass(frozen=True)
class Move:
    """Adding or dropping one term."""

    term: str
    before: Candidate
    after: Candidate
    n: int

    @property
    def adds(self) -> bool:
        """Whether the term comes in."""
        return self.term in self.after.terms

    @property
    def df(self) -> int:
        """The number of coefficients gained or lost."""
        return abs(self.after.rank - self.before.rank)

    @property
    def f(self) -> float:
        """The partial F statistic, (ΔRSS/df)/s², with s² from the larger model."""
        small, large = (self.before, self.after) if self.adds else (self.after, self.before)
        if self.df == 0:
            return np.nan
        return max(small.rss - large.rss, 0) / self.df / large.rss * (self.n - large.rank)

    @property
    def p(self) -> float:
        """The p-value of `f`, as if the term had been named in advance."""
        return float(stats.f.sf(self.f, self.df, self.n - max(self.before.rank, self.after.rank)))


class Scope:
    """The models that can be made from the terms of a design without breaking marginality."""

    def __init__(self, design: Design) -> None:
        self.design, self.reduced = design, reduce_design(design)
        factors = {term: frozenset(parts) for term, parts in design.encoding.factors.items()}
        self.margins = {
            term: {other for other in factors if factors[other] < parts}
            if len(parts) > 1
            else set()
            for term, parts in factors.items()
        }
        # The columns of a categorical depend on which margins, the intercept among them, are there.
        complete = all(len(self.margins[t]) == 2 ** len(factors[t]) - 2 for t in factors)
        has_dummies = design.encoding.coding is not None and any("[" in c for c in design.names)
        self.recodes = has_dummies and not (complete and design.intercept is not None)

    def with_margins(self, terms: Iterable[str]) -> tuple[str, ...]:
        """These terms and those that they contain, in the order of the formula."""
        wanted = {inner for term in terms for inner in (term, *self.margins[term])}
        return tuple(term for term in self.design.terms if term in wanted)

    def candidate(self, terms: tuple[str, ...]) -> Candidate:
        """Fit the model with these terms."""
        if self.recodes:
            design = self.design.with_terms(terms)
            model = reduce_design(design).fit([j for at in design.terms.values() for j in at])
        else:
            model = self._submodel(terms)
        return self._scored(terms, model.rss, len(model.columns))

    def additions(self, current: Candidate) -> list[Move]:
        """Add each term whose margins are in, if it adds something and leaves a residual."""
        model, present = self._submodel(current.terms), set(current.terms)
        one_more = self.reduced.rss_after_adding(model)
        moves = []
        for term, at in self.design.terms.items():
            if term in present or not self.margins[term] <= present:
                continue
            terms = (*current.terms, term)
            if self.recodes or len(at) > 1:
                after = self.candidate(terms)
            elif np.isnan(one_more[at[0]]):
                continue
            else:
                after = self._scored(terms, one_more[at[0]], current.rank + 1)
            if current.rank < after.rank < self.design.n:
                moves.append(Move(term, current, after, self.design.n))
        return moves

    def removals(self, current: Candidate, keep: Collection[str]) -> list[Move]:
        """Drop each term that is not kept, and is not a margin of another in the model."""
        model = self._submodel(current.terms)
        costs = dict(zip(model.columns, model.drop_costs, strict=True))
        unaliased = all(j in costs for term in current.terms for j in self.design.terms[term])
        needed = set(keep).union(*(self.margins[term] for term in current.terms))
        moves = []
        for term in (term for term in current.terms if term not in needed):
            terms, at = tuple(t for t in current.terms if t != term), self.design.terms[term]
            if unaliased and len(at) == 1 and not self.recodes:
                after = self._scored(terms, model.rss + costs[at[0]], current.rank - 1)
            else:
                after = self.candidate(terms)
            moves.append(Move(term, current, after, self.design.n))
        return moves

    def _submodel(self, terms: Iterable[str]) -> Submodel:
        return self.reduced.fit([j for term in terms for j in self.design.terms[term]])

    def _scored(self, terms: tuple[str, ...], rss: float, rank: int) -> Candidate:
        # All exact fits get the same RSS, so that rounding does not choose among them.
        return Candidate(terms, max(float(rss), self.reduced.negligible), rank)
