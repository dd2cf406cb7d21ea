"""Choosing how much to shrink."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from linmod._design import Design
from linmod._models.penalized.folds import pool, row_weights
from linmod._models.penalized.scaling import Scaled, standardize
from linmod._models.penalized.slopes import ridge_df
from linmod._progress import track
from linmod._types import Floats, Integers, Mask

Method: TypeAlias = Callable[[Scaled, Floats], Floats]
"""From standardized data and candidate values of a tuning parameter to a row of slopes for each."""


@dataclass(frozen=True, eq=False)
class Curve:
    """Estimated prediction error at each candidate, the simplest model first."""

    candidates: Floats
    mspe: Floats
    se: Floats
    source: str
    rule: str

    @property
    def minimum(self) -> float:
        """The candidate with the least error."""
        return float(self.candidates[self.mspe.argmin()])

    @property
    def within_one_se(self) -> float:
        """The simplest candidate whose error is within one standard error of the least."""
        best = self.mspe.argmin()
        close = self.mspe <= self.mspe[best] + self.se[best]
        return float(self.candidates[close.argmax()]) if close.any() else np.nan

    @property
    def choice(self) -> float:
        """The candidate that the rule picks."""
        return self.within_one_se if self.rule == "1se" else self.minimum


def held_out_errors(
    design: Design, method: Method, candidates: Floats, fold: Integers
) -> Iterator[tuple[Mask, Floats]]:
    """Each fold's rows and their prediction errors, with a column for each candidate.

    The centring and scaling are learnt from the other folds too, so nothing leaks from the rows
    that are predicted.
    """
    for k in track(range(fold.max() + 1), "Cross-validating"):
        held_out = fold == k
        training = standardize(design, ~held_out)
        predicted = training.predict(design.X[held_out], method(training, candidates))
        yield held_out, design.y[held_out, None] - predicted


def cross_validation_curve(
    design: Design, method: Method, candidates: Floats, fold: Integers, rule: str
) -> Curve:
    """The cross-validated mean squared prediction error of each candidate."""
    w = row_weights(design)
    by_fold = [
        w[rows] @ errors**2 / w[rows].sum()
        for rows, errors in held_out_errors(design, method, candidates, fold)
    ]
    mspe, se = pool(np.array(by_fold), np.bincount(fold, w).astype(np.float64))
    return Curve(candidates, mspe, se, f"{len(by_fold)}-fold cross-validation", rule)


def gcv_curve(scaled: Scaled, penalties: Floats) -> Curve:
    """GCV(λ) = (RSS/n)/(1 − df/n)² for ridge, from one singular value decomposition."""
    U, d, _ = scaled.svd
    along = scaled.v @ U
    unexplained = np.sum((scaled.v - U @ along) ** 2)
    shrunk_away = along * penalties[:, None] / (d**2 + penalties[:, None])
    df = ridge_df(d, penalties) + (scaled.intercept is not None)
    left = (1 - df / len(U)) ** 2
    gcv = np.full(len(penalties), np.inf)
    np.divide(unexplained + np.sum(shrunk_away**2, axis=1), left, out=gcv, where=left > 0)
    return Curve(penalties, gcv, np.full(len(gcv), np.nan), "generalized cross-validation", "gcv")
