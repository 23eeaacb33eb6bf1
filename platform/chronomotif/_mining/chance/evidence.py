"""How striking a pattern is. A miner's own `ChanceModel` says what chance would give."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np
from scipy import special

from chronomotif._mining.chance.pilots import Hashes, PilotCounts, shape_hashes
from chronomotif._mining.kernels.packing import pack_embeddings
from chronomotif._model.arrays import Bools, Floats, Ints, offsets_of
from chronomotif._model.graph import TemporalGraph
from chronomotif._model.table import PatternTable

TINY = 1e-300


@dataclass(frozen=True, eq=False)
class Scores:
    """One value for each pattern. `evidence` is in powers of ten, and `expected` counts embeddings."""

    evidence: Floats
    expected: Floats
    independent: Ints
    other_expected: Mapping[str, Floats] = field(default_factory=dict)
    """Further measures of what chance gives, by their names."""


class ChanceModel:
    """What chance would give for a miner's patterns, worked out from shuffled copies alone.

    This base class compares each pattern's support with its support in the pilots, which suits common
    patterns. To find rare ones, a miner overrides `expected`. A model is sent to workers and shared by
    threads, so it does its work when it is made, and changes no more.
    """

    pilot_count: ClassVar[int] = 8
    """How many pilots to search. With 0, only `expected` counts."""

    pilot_embeddings: ClassVar[int] = 0
    """How many embeddings of each pattern `hashes` needs."""

    max_embeddings: ClassVar[int] = 1000
    """The independent embeddings of a pattern are chosen among this many."""

    reads_own_measures: ClassVar[bool] = False
    """Whether it scores by measures that a search adds for it, and so needs no embeddings of the copies."""

    def __init__(self, *, by_vertices: bool) -> None:
        self.by_vertices = by_vertices
        """Whether independent embeddings share no vertex, rather than no edge."""

    def hashes(self, table: PatternTable) -> Hashes:
        """Give each pattern a hash by which it is known in every copy."""
        return shape_hashes(table)

    def expected(self, table: PatternTable, graph: TemporalGraph) -> Floats | None:
        """Estimate each pattern's mean number of embeddings in a shuffled copy, even where that is tiny."""
        return None

    def scores(self, table: PatternTable, graph: TemporalGraph, pilots: PilotCounts) -> Scores:
        """Score the patterns that were found in `graph`, which is the real one or a copy."""
        independent = independent_counts(table, graph, by_vertices=self.by_vertices)
        evidence, seen = pilots.compare(table, self.hashes)
        if (expected := self.expected(table, graph)) is None:
            return Scores(evidence, seen, independent)
        expected = np.maximum(expected, seen)
        return Scores(np.maximum(evidence, rarity(independent, expected)), expected, independent)


class OnePatternModel(ChanceModel):
    """Scores a pattern that was named beforehand, by Poisson's tail of its support."""

    def scores(self, table: PatternTable, graph: TemporalGraph, pilots: PilotCounts) -> Scores:
        count = len(pilots.pilots)
        mean = max(sum(int(pilot.supports.sum()) for pilot in pilots.pilots), 0.5) / max(count, 1)
        expected = sum(int(pilot.embedding_counts.sum()) for pilot in pilots.pilots) / max(count, 1)
        support = table.measures["support"]
        evidence = np.maximum(
            -np.log10(np.maximum(special.gammainc(support, mean), TINY)), rarity(support, np.array(mean))
        )
        independent = independent_counts(table, graph, by_vertices=self.by_vertices)
        return Scores(evidence, np.full(len(table), expected), independent)


class ShortfallModel(ChanceModel):
    """Scores how far each pattern's support falls short of its support in the pilots."""

    def __init__(self, usual: ChanceModel) -> None:
        super().__init__(by_vertices=usual.by_vertices)
        self._usual = usual

    def hashes(self, table: PatternTable) -> Hashes:
        return self._usual.hashes(table)

    def scores(self, table: PatternTable, graph: TemporalGraph, pilots: PilotCounts) -> Scores:
        independent = independent_counts(table, graph, by_vertices=self.by_vertices)
        return Scores(*pilots.compare(table, self.hashes, rare=True), independent)


def rarity(independent: Ints, expected: Floats) -> Floats:
    """Return the evidence of k independent embeddings where μ are expected: their chance is at most μ^k / k!."""
    log_chance = independent * np.log(np.maximum(expected, TINY)) - special.gammaln(independent + 1)
    return np.asarray(np.maximum(-log_chance / math.log(10), 0))


def poisson_evidence(counts: Ints, means: Floats) -> Floats:
    """Return how far counts exceed their means, by Poisson's likelihood ratio."""
    return np.asarray(special.kl_div(np.maximum(counts, means), means) / math.log(10))


def independent_flags(table: PatternTable, graph: TemporalGraph, *, by_vertices: bool) -> Bools:
    """Mark, among the kept embeddings of each pattern, a greedy choice that shares no edge or no vertex."""
    kept, shapes = table.embeddings, table.shapes
    first_edges = offsets_of(np.bincount(graph.sources, minlength=len(graph.vertices)))
    widest = max(shapes.labels.lengths.max(initial=0), shapes.sources.lengths.max(initial=0))
    chosen = np.zeros(len(kept), bool)
    pack_embeddings(
        (_wide(kept.offsets), _wide(kept.vertices.offsets), _narrow(kept.vertices.values)),
        (_wide(shapes.sources.offsets), _narrow(shapes.sources.values), _narrow(shapes.targets.values)),
        (first_edges, _narrow(graph.targets)),
        by_vertices,
        np.full(graph.edge_count + len(graph.vertices), -1, np.int64),
        np.empty(widest, np.int64),
        chosen,
    )
    return chosen


def independent_counts(table: PatternTable, graph: TemporalGraph, *, by_vertices: bool) -> Ints:
    flags = independent_flags(table, graph, by_vertices=by_vertices)
    return np.diff(np.append(0, flags.cumsum())[table.embeddings.offsets])


# Each other mix of integer types would be compiled anew.
def _wide(values: Ints) -> Ints:
    return np.ascontiguousarray(values, np.int64)


def _narrow(values: Ints) -> Ints:
    return np.ascontiguousarray(values, np.int32)
