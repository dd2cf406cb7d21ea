"""What one term adds to others: the subspaces behind every analysis of variance."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from linmod._design import Design
from linmod._solver import factorize
from linmod._types import Floats


def terms_not_containing(design: Design, term: str) -> list[str]:
    """The terms that may stay when `term` goes: `a:b` contains `a`, and cannot."""
    factors = design.encoding.factors
    return [other for other in design.terms if not set(factors[term]) <= set(factors[other])]


def added_space(design: Design, term: str, given: Iterable[str]) -> tuple[Floats, Floats]:
    """An orthonormal basis B of what `term` adds to `given` and the intercept, and Bᵀ√W y.

    The extra sum of squares is the squared length of the second.
    """
    base = [] if design.intercept is None else [design.intercept]
    base += [j for other in given for j in design.terms[other]]
    factor = factorize(design.X[:, [*base, *design.terms[term]]], design.weights)
    added = slice(int(factor.kept[: len(base)].sum()), None)
    y = design.y if design.intercept is None else design.y - design.y[0]  # keeps digits
    return factor.basis[:, added], np.asarray(factor.coordinates(y)[added])
