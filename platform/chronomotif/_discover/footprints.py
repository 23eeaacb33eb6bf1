"""What the patterns of a search rest on, and which of them other patterns explain.

A pattern rests on its embeddings' edges, or on their vertices if it is about series, at the times of those
embeddings. Times are held as 64 bits, one for each 64th of the graph's axis, so that searches of graphs with
different steps can be compared.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from chronomotif._mining.chance.screening import Screen
from chronomotif._model.arrays import Bools, Floats, Ints, Ragged, gather, owners_of
from chronomotif._model.table import PatternTable

TIME_BITS = 64
ALL_TIMES = np.uint64(2**TIME_BITS - 1)

EXPLAINED_SHARE_OF_EXCESS = 0.5
MIN_EXPLAINED_SHARE = 0.15
"""A pattern that is only a little commoner than chance folds once this share of its embeddings is explained."""


@dataclass(frozen=True, eq=False)
class Candidates:
    """The significant patterns of one search, the most striking first."""

    miner: str
    screen: Screen
    table: PatternTable

    independent: Bools
    """Marks the embeddings that share nothing."""

    by_vertices: bool
    is_rhythm: bool

    elapsed: Floats
    """The share of the whole axis that has gone by at the start of each step, and after the last."""


@dataclass(frozen=True, eq=False)
class CoveredParts:
    """Sorted parts, and the times at which each is covered. A part is a vertex's number, or a pair of them."""

    parts: Ints
    times: NDArray[np.uint64]


@dataclass(frozen=True, eq=False)
class Cover:
    vertices: CoveredParts
    edges: CoveredParts


class Footprints:
    """`distinct` marks the patterns that are neither told nor explained by the findings so far."""

    def __init__(self, search: Candidates) -> None:
        embeddings = search.table.embeddings
        self.search = search
        self.distinct = np.ones(len(search.table), bool)
        self._patterns = owners_of(embeddings.offsets)
        self._times = _time_bits(search)
        self._vertices = embeddings.vertices.with_values(embeddings.vertices.values.astype(np.int64))
        self._edges = _edge_parts(search.table, self._patterns)
        self._parts = self._vertices if search.by_vertices else self._edges
        self._explained = np.zeros(len(self._parts.values), bool)

    def cover_of(self, positions: Ints | int) -> Cover:
        """Return the vertices and the edges that some patterns rest on."""
        embeddings = np.flatnonzero(np.isin(self._patterns, positions))
        return Cover(self._covered(self._vertices, embeddings), self._covered(self._edges, embeddings))

    def explained_by(self, cover: Cover) -> Bools:
        """Mark the patterns that this cover alone mostly explains."""
        return self._mostly(self._parts_under(cover))

    def containing(self, cover: Cover) -> Bools:
        """Mark the patterns that have all of this cover's edges."""
        patterns = self._patterns.repeat(self._parts.lengths)
        shared = np.bincount(patterns, self._parts_under(cover), len(self.distinct))
        return shared >= len(cover.edges.parts)

    def fold_into(self, cover: Cover) -> None:
        """Drop the patterns that a new finding and those before it mostly explain."""
        if self.distinct.any():
            self._explained |= self._parts_under(cover)
            self.distinct &= ~self._mostly(self._explained)

    def _covered(self, parts: Ragged, embeddings: Ints) -> CoveredParts:
        chosen = parts.take(embeddings)
        distinct_parts, positions = np.unique(chosen.values, return_inverse=True)
        times = np.zeros(len(distinct_parts), np.uint64)
        np.bitwise_or.at(times, positions, self._times[embeddings].repeat(chosen.lengths))
        return CoveredParts(distinct_parts, times)

    def _parts_under(self, cover: Cover) -> Bools:
        covered = cover.vertices if self.search.by_vertices else cover.edges
        parts = self._parts.values
        if not len(covered.parts):
            return np.zeros(len(parts), bool)
        at = np.minimum(np.searchsorted(covered.parts, parts), len(covered.parts) - 1)
        shared_times = covered.times[at] & self._times.repeat(self._parts.lengths)
        return np.asarray((covered.parts[at] == parts) & (shared_times != 0))

    def _mostly(self, explained_parts: Bools) -> Bools:
        measures = self.search.table.measures
        counts = np.bincount(owners_of(self._parts.offsets), explained_parts, len(self._times))
        # Where a pattern is its one embedding, most of its parts must be explained, and not just one.
        is_single = measures["embedding_count"][self._patterns] == 1
        touched = np.where(is_single, 2 * counts >= self._parts.lengths, counts > 0)
        share = np.maximum(
            self._share(touched, np.ones_like(touched)), self._share(touched, self.search.independent)
        )
        excess = 1 - measures["expected"] / measures["embedding_count"]
        return np.asarray(share >= np.maximum(EXPLAINED_SHARE_OF_EXCESS * excess, MIN_EXPLAINED_SHARE))

    def _share(self, touched: Bools, among: Bools) -> Floats:
        hits = np.bincount(self._patterns, touched & among, len(self.distinct))
        totals = np.bincount(self._patterns, among, len(self.distinct))
        return np.asarray(hits / np.maximum(totals, 1))


def _edge_parts(table: PatternTable, patterns: Ints) -> Ragged:
    """List each embedding's edges, each as one number, whatever its direction."""
    shapes, members = table.shapes, table.embeddings.vertices
    offsets, at = gather(shapes.sources.offsets, patterns)
    first = members.offsets[owners_of(offsets)]
    sources = members.values[first + shapes.sources.values[at]].astype(np.int64)
    targets = members.values[first + shapes.targets.values[at]].astype(np.int64)
    return Ragged(offsets, np.minimum(sources, targets) << 32 | np.maximum(sources, targets))


def _time_bits(search: Candidates) -> NDArray[np.uint64]:
    """Set, for each embedding, the bits from the start of its first span to the end of its last."""
    starts, ends = search.table.embeddings.starts, search.table.embeddings.ends
    bits = np.full(len(starts), ALL_TIMES)
    # A rhythm that a holiday breaks is one finding, though it is two patterns.
    if search.is_rhythm:
        return bits
    timed = np.flatnonzero(starts.lengths)
    first = np.floor(TIME_BITS * search.elapsed[starts.values[starts.offsets[timed]]])
    after = np.ceil(TIME_BITS * search.elapsed[ends.values[ends.offsets[timed + 1] - 1] + 1])
    bits[timed] = (ALL_TIMES << first.astype(np.uint64)) & (
        ALL_TIMES >> (TIME_BITS - after).astype(np.uint64)
    )
    return bits
