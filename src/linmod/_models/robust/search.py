"""The search for the narrowest band that holds h of the rows.

The best band is the minimax fit to its own h rows, and p + 1 of those determine that fit. Trying
every such subset is therefore exact (Stromberg, 1993). For a straight line, the slopes through
all pairs of rows are enough (Steele and Steiger, 1986).
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from math import comb

import numpy as np

from linmod._models.robust import subsets
from linmod._models.robust.problem import Problem
from linmod._types import Floats

# Work is counted in residuals, with an allowance for solving. This much takes a few seconds.
_MOST_WORK = 300_000_000
_BLOCK = 15_000  # residuals scored at once, so that they stay in the cache
_DRAWS = 20_000
_SCREENING_ROWS = 1500
_STARTS = 10
_ROUNDS = 20
_DRAWS_A_ROUND = 300


@dataclass(frozen=True, eq=False)
class _Bands:
    """Scores lines by the half-width of the band around each that holds h rows."""

    Z: Floats
    y: Floats
    h: int
    constant: int | None

    def best(self, batches: Iterable[Floats], count: int = 1) -> tuple[Floats, Floats]:
        """The `count` best lines with their half-widths, best first."""
        lines, widths = np.empty((0, self.Z.shape[1])), np.empty(0)
        size = max(1, _BLOCK // len(self.y))
        for batch in batches:
            scored = [self._score(batch[i : i + size]) for i in range(0, len(batch), size)]
            lines = np.vstack([lines, *(block for block, _ in scored)])
            widths = np.concatenate([widths, *(block for _, block in scored)])
            # Of lines that tie but for rounding, the first stays.
            mantissa, exponent = np.frexp(widths)
            _, first = np.unique(np.ldexp(mantissa.round(11), exponent), return_index=True)
            lines, widths = lines[first[:count]], widths[first[:count]]
        return lines, widths

    def _score(self, lines: Floats) -> tuple[Floats, Floats]:
        """Given the slopes, the best intercept is the middle of the shortest run of h residuals."""
        h, each = self.h, np.arange(len(lines))
        if self.constant is None:
            return lines, np.partition(np.abs(self.y - lines @ self.Z.T), h - 1, axis=1)[:, h - 1]
        lines = lines.copy()
        lines[:, self.constant] = 0
        e = self.y - lines @ self.Z.T
        e.sort(axis=1)
        start = (e[:, h - 1 :] - e[:, : len(self.y) - h + 1]).argmin(axis=1)
        low, high = e[each, start], e[each, start + h - 1]
        lines[:, self.constant] = (low + high) / 2
        # A nearly singular subset gives a line so wild that rounding makes its residuals equal.
        return lines, (high - low) / 2 + 1e-15 * np.abs(lines).max(axis=1)


def narrowest_band(problem: Problem, h: int, rng: np.random.Generator) -> tuple[Floats, str | None]:
    """γ, and how it was found if it is not certainly the best."""
    Z, y, (n, p) = problem.Z, problem.y, problem.Z.shape
    bands = _Bands(Z, y, h, problem.constant)
    if p == (problem.constant is not None):  # there is no slope to search for
        return bands.best([np.zeros((1, p))])[0][0], None
    if h <= p:
        return bands.best([subsets.random_elemental_fits(Z, y, 100, rng)])[0][0], None
    straight_line = p == 2 and problem.constant is not None
    if not straight_line and _can_try_every_minimax_fit(Z):
        batches = subsets.every_subset(n, p + 1)
        return bands.best(f for s in batches for f in subsets.minimax_fits(Z, y, s))[0][0], None
    if comb(n, p) * (n + 25 * p) <= _MOST_WORK:
        fits = (subsets.elemental_fits(Z, y, s) for s in subsets.every_subset(n, p))
        starts, _ = bands.best(fits, _STARTS)
        if straight_line:
            return starts[0], None
        how = f"the lines through every subset of {p} rows"
    else:
        starts = _random_starts(problem, bands, rng)
        how = f"the lines through {_DRAWS:,} random subsets of {p} rows"
    return bands.best(_improve(bands, start, rng)[None] for start in starts)[0][0], how


def _can_try_every_minimax_fit(Z: Floats) -> bool:
    n, p = Z.shape
    if (work := comb(n, p + 1) * (n + 100 * p)) > _MOST_WORK:
        return False
    # Tied predictors give a subset several fits. A fixed sample shows how many, on average.
    sample = subsets.random_subsets(n, p + 1, 200, np.random.default_rng(0))
    n_open = (subsets.minimax_signs(Z, sample) == 0).sum(axis=1)
    return bool(work * np.where(n_open > p, 1, 2.0**n_open).mean() <= _MOST_WORK)


def _random_starts(problem: Problem, bands: _Bands, rng: np.random.Generator) -> Floats:
    """The best random lines, screened on a sample of the rows and refitted to their own bands."""
    Z, y, n = bands.Z, bands.y, len(bands.y)
    rows = rng.choice(n, min(n, _SCREENING_ROWS), replace=False)
    screen = replace(bands, Z=Z[rows], y=y[rows], h=(len(rows) + 1) // 2)
    count = int(np.clip(200_000 // n, 2, _STARTS))
    lines, _ = screen.best([subsets.random_elemental_fits(Z, y, _DRAWS, rng)], count)
    refitted = []
    for line in lines:
        for _ in range(5):
            size = np.abs(y - Z @ line)
            line = problem.reweighted(line, 1.0 * (size <= np.median(size)))
            refitted.append(line)
    return bands.best([lines, np.array(refitted)], count)[0]


def _improve(bands: _Bands, line: Floats, rng: np.random.Generator) -> Floats:
    """Try bands whose edges pass through p + 1 of the rows that are near the present edges."""
    Z, y, (n, p) = bands.Z, bands.y, bands.Z.shape
    draws = int(np.clip(1_000_000 // n, 1, _DRAWS_A_ROUND))
    for turn in range(_ROUNDS):
        e = y - Z @ line
        edge = np.partition(np.abs(e), bands.h - 1)[bands.h - 1]
        reach = min(n, (p + 2) * 2 ** (turn % 4) + p)
        near = np.sort(np.argpartition(np.abs(np.abs(e) - edge), reach - 1)[:reach])
        rows = near[subsets.random_subsets(reach, p + 1, draws, rng)]
        fits = subsets.equal_residual_fits(Z, y, rows, np.sign(e[rows]))
        line = bands.best([line[None], fits])[0][0]
    return line
