"""The subsets of each size with the least RSS, without fitting them all.

Dropping a column never lowers the RSS. So if a model already fits worse than the best known
subsets of every size that can be reached from it, nothing inside it need be fitted (Furnival and
Wilson, 1974; Gatu and Kontoghiorghes, 2006).

A node of the tree is a model whose columns are either fixed or free. Its i-th child drops the i-th
free column and fixes those before it, so each subset appears once. Putting the most useful columns
first gives the largest branches the worst RSS, and they are cut at once. Nodes with equally many
free columns are handled together as arrays. A subset is a bit mask of its columns.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from linmod._errors import LinmodError
from linmod._progress import track
from linmod._selection.reduced import Reduced, Submodel
from linmod._types import Floats, Integers

MOST_NODES = 30_000_000
_BATCH = 2048
_TIE = 1e-11


def members(mask: int) -> list[int]:
    """The columns in a subset."""
    return [j for j in range(mask.bit_length()) if mask >> j & 1]


class Leaders:
    """The best subsets found so far of each size, and the RSS that a newcomer must beat."""

    def __init__(self, reduced: Reduced, count: int, largest: int) -> None:
        self.count, self.negligible = count, reduced.negligible
        self.by_size: list[dict[int, float]] = [{} for _ in range(largest + 1)]
        self.to_beat = np.full(reduced.R.shape[1] + 2, -np.inf)
        self.to_beat[: largest + 1] = np.inf
        self.nodes = 0

    def offer(self, masks: Integers, rss: Floats) -> None:
        """Keep those of these subsets that are among the best of their size."""
        better = np.flatnonzero(rss < self.to_beat[np.bitwise_count(masks)])
        better = better[np.argsort(rss[better], kind="stable")]
        for mask, value in zip(masks[better].tolist(), rss[better].tolist(), strict=True):
            size = mask.bit_count()
            held = self.by_size[size]
            if value >= self.to_beat[size] or mask in held:
                continue
            held[mask] = value
            if len(held) > self.count:
                del held[max(held, key=held.__getitem__)]
            if len(held) == self.count:
                self.to_beat[size] = max(held.values()) * (1 - _TIE) - self.negligible

    def bounds(self) -> Floats:
        """At [a, b], the RSS that a model needs to hold a better subset of size a to b."""
        sizes = np.arange(len(self.to_beat))
        return np.maximum.accumulate(np.where(sizes >= sizes[:, None], self.to_beat, -np.inf), 1)


class _Nodes(NamedTuple):
    """m nodes, each with f free columns."""

    masks: Integers  # (m,)
    rss: Floats  # (m,)
    bits: Integers  # (m, f) the free columns
    costs: Floats  # (m, f) the rise in RSS from dropping each
    roots: Floats  # (m, f, p) their rows of a square root of (XᵀX)⁻¹


def search(reduced: Reduced, columns: Sequence[int], leaders: Leaders) -> None:
    """Offer `leaders` every subset of these independent columns that might be among the best."""
    _explore_neighbours(reduced, columns, leaders)
    full, free = reduced.fit(columns), slice(len(reduced.base), None)
    bits, roots = 1 << np.array([columns], dtype=np.intp), full.R_inverse[None, free, free]
    root = _Nodes(bits.sum(axis=1), np.array([full.rss]), bits, full.drop_costs[None, free], roots)
    waiting = {len(columns): [root]} if columns else {}
    for nodes in track(_batches(waiting), "Searching subsets"):
        leaders.nodes += len(nodes.rss)
        if leaders.nodes > MOST_NODES:
            raise LinmodError(
                f"The search reached its limit of {MOST_NODES:,} models, because very many subsets "
                "fit almost equally well. Lower max_size= or best=, or use lm.stepwise or lm.lasso."
            )
        for children in _branch(nodes, full.along[free], leaders):
            waiting.setdefault(children.bits.shape[1], []).append(children)


def _batches(waiting: dict[int, list[_Nodes]]) -> Iterator[_Nodes]:
    """Work from the top of the tree to fill batches, but empty a full one first to save memory."""
    while waiting:
        full = [f for f, parts in waiting.items() if sum(len(part.rss) for part in parts) >= _BATCH]
        parts = waiting.pop(min(full, default=max(waiting)))
        yield _Nodes(*map(np.concatenate, zip(*parts, strict=True))) if parts[1:] else parts[0]


def _branch(nodes: _Nodes, along: Floats, leaders: Leaders) -> Iterator[_Nodes]:
    """Offer the children of these nodes, and yield the ones that are worth exploring."""
    m, f = nodes.bits.shape
    order = np.argsort(-nodes.costs, axis=1) + f * np.arange(m)[:, None]
    bits, rows = nodes.bits.ravel()[order], nodes.roots.reshape(m * f, -1)
    masks, rss = nodes.masks[:, None] - bits, nodes.rss[:, None] + nodes.costs.ravel()[order]
    leaders.offer(masks.ravel(), rss.ravel())

    size = np.bitwise_count(nodes.masks).astype(np.intp)[:, None]
    promising = rss[:, :-1] < leaders.bounds()[size - f + np.arange(f - 1), size - 2]
    for i in np.flatnonzero(promising.any(axis=0)):
        at = np.flatnonzero(promising[:, i])
        roots = _without(rows.take(order[at, i + 1 :], axis=0), rows.take(order[at, i], axis=0))
        coef = (roots.reshape(-1, len(along)) @ along).reshape(len(at), -1)
        costs = coef**2 / np.einsum("mfp,mfp->mf", roots, roots)
        yield _Nodes(masks[at, i], rss[at, i], bits[at, i + 1 :], costs, roots)


def _without(roots: Floats, dropped: Floats) -> Floats:
    """Dropping a column projects its row of the root out of the others: no XᵀX is formed."""
    direction = dropped / np.einsum("mp,mp->m", dropped, dropped)[:, None]
    roots -= np.einsum("mf,mp->mfp", (roots @ dropped[:, :, None])[:, :, 0], direction)
    return roots


def _explore_neighbours(reduced: Reduced, columns: Sequence[int], leaders: Leaders) -> None:
    """Start with good bounds: add and drop single columns until no leader changes."""
    everything = sum(1 << j for j in columns)
    seen, unseen = set[int](), {0, everything}
    while unseen:
        for mask in sorted(unseen):
            _offer_neighbours(reduced, reduced.fit(members(mask)), mask, everything, leaders)
        seen |= unseen
        best = (min(held, key=held.__getitem__) for held in leaders.by_size if held)
        unseen = {mask for mask in best if mask & everything == mask} - seen


def _offer_neighbours(
    reduced: Reduced, model: Submodel, mask: int, everything: int, leaders: Leaders
) -> None:
    inside, outside = members(mask), members(everything - mask)
    flips = np.array([0, *(1 << j for j in inside + outside)])
    smaller = model.rss + model.drop_costs[len(reduced.base) :]
    larger = reduced.rss_after_adding(model)[outside]
    leaders.offer(mask ^ flips, np.concatenate([[model.rss], smaller, larger]))
