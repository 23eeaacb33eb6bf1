"""A weighted network with no direction, and its split into communities by the Leiden method.

Traag, Waltman and van Eck, "From Louvain to Leiden", Scientific Reports 9, 2019.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from chronomotif._model.arrays import Floats, Ints, offsets_of

MAX_SWEEPS = 10
"""This bounds the work on a network that has no communities to settle into."""


@dataclass(frozen=True, eq=False)
class Split:
    """The community of each vertex, and the modularity of that split."""

    communities: Ints
    modularity: float


@dataclass(frozen=True, eq=False)
class Network:
    """Link i joins `lows[i]` to the greater `highs[i]`. No link is there twice."""

    size: int
    lows: Ints
    highs: Ints
    weights: Floats

    @classmethod
    def of(cls, size: int, sources: Ints, targets: Ints, weights: Floats) -> Network:
        """Add up the weights of each pair, and leave out self-loops."""
        is_pair = (sources != targets) & (weights > 0)
        lows = np.minimum(sources, targets)[is_pair].astype(np.int64)
        highs = np.maximum(sources, targets)[is_pair]
        keys, links = np.unique(lows * size + highs, return_inverse=True)
        sums = np.asarray(np.bincount(links, weights[is_pair], len(keys)), float)
        return cls(size, keys // size, keys % size, sums)

    def __len__(self) -> int:
        return len(self.weights)

    def at_vertices(self, amounts: Floats) -> Floats:
        """Add up an amount over the links of each vertex."""
        totals = np.bincount(self.lows, amounts, self.size) + np.bincount(self.highs, amounts, self.size)
        return np.asarray(totals, float)

    def split(self, random: np.random.Generator) -> Split:
        if not len(self):
            return Split(np.arange(self.size), 0.0)
        from graspologic_native import leiden_csr

        here = np.concatenate([self.highs, self.lows])
        there = np.concatenate([self.lows, self.highs])
        order = np.argsort(here * self.size + there)
        modularity, found = leiden_csr(
            offsets_of(np.bincount(here, minlength=self.size)),
            there[order].astype(np.int32),
            np.tile(self.weights, 2)[order],
            self.size,
            seed=int(random.integers(2**32)),
            max_local_moving_iterations=MAX_SWEEPS,
        )
        return Split(np.array([found[vertex] for vertex in range(self.size)]), float(modularity))


def members_of(communities: Ints, min_size: int) -> list[Ints]:
    """List the vertices of each community that is large enough, in the order of their first vertices."""
    order = np.argsort(communities, kind="stable")
    offsets = offsets_of(np.bincount(communities))
    large = np.flatnonzero(np.diff(offsets) >= min_size)
    return sorted((order[offsets[at] : offsets[at + 1]] for at in large), key=lambda members: members[0])
