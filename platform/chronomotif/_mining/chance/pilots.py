"""What the pilots say of each pattern: how common it is by chance, and how much that varies."""

from __future__ import annotations

import math
import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

from chronomotif._model.arrays import Floats, Ints, Ragged, owners_of
from chronomotif._model.table import PatternTable

Hashes = NDArray[np.uint64]
Hashing = Callable[[PatternTable], Hashes]


@dataclass(frozen=True, eq=False)
class Pilot:
    """The patterns of one pilot, by their sorted hashes."""

    hashes: Hashes
    measures: Mapping[str, NDArray[Any]]

    @classmethod
    def of(cls, table: PatternTable, hashing: Hashing | None = None) -> Pilot:
        hashes = hashing(table) if hashing and len(table) else shape_hashes(table)
        hashes, first = np.unique(hashes, return_index=True)
        return cls(hashes, {name: values[first] for name, values in table.measures.items()})

    @property
    def supports(self) -> Ints:
        return self.measures["support"]

    @property
    def embedding_counts(self) -> Ints:
        return self.measures["embedding_count"]


@dataclass(frozen=True, eq=False)
class PilotCounts:
    pilots: Sequence[Pilot]

    def values(self, hashes: Hashes, measure: str) -> Floats:
        """Return a measure of these patterns in each pilot, as (pilots, patterns). One that is missing has 0."""
        values = np.zeros((len(self.pilots), len(hashes)))
        for row, pilot in zip(values, self.pilots, strict=True):
            if len(pilot.hashes):
                at = np.minimum(np.searchsorted(pilot.hashes, hashes), len(pilot.hashes) - 1)
                found = pilot.hashes[at] == hashes
                row[found] = pilot.measures[measure][at[found]]
        return values

    def mean(self, hashes: Hashes, measure: str) -> Floats:
        """Return the mean of `values`, or 0 if the time limit left no pilot."""
        return np.asarray(self.values(hashes, measure).sum(axis=0) / max(len(self.pilots), 1))

    def compare(
        self, table: PatternTable, hashing: Hashing | None = None, *, rare: bool = False
    ) -> tuple[Floats, Floats]:
        """Return the evidence that each support is high (with `rare`, low), and the pilots' mean embeddings."""
        count, support = len(self.pilots), table.measures["support"]
        if count < 2 or not len(table):
            return np.zeros(len(table)), np.zeros(len(table))
        hashes = (hashing or shape_hashes)(table)
        # A pattern that a pilot lacks may lie just under the threshold there, which no support seen is below.
        unseen = min(int(each.min(initial=support.min())) for each in (p.supports for p in self.pilots)) - 1
        supports, embeddings = (
            np.full((count, len(table)), 0.0 if rare else float(unseen)),
            np.zeros(len(table)),
        )
        for row, pilot in zip(supports, self.pilots, strict=True):
            if len(pilot.hashes):
                at = np.minimum(np.searchsorted(pilot.hashes, hashes), len(pilot.hashes) - 1)
                found = pilot.hashes[at] == hashes
                row[found] = pilot.supports[at[found]]
                embeddings[found] += pilot.embedding_counts[at[found]] / count
        mean = supports.mean(axis=0)
        # The spread of a few pilots is uncertain, hence Student's t. A count's spread is taken as Poisson's at least.
        spread = np.sqrt(np.maximum(supports.var(axis=0, ddof=1), np.maximum(mean, 1)) * (1 + 1 / count))
        chance = special.stdtr(count - 1, (support - mean if rare else mean - support) / spread)
        return np.asarray(-np.log(chance) / math.log(10)), embeddings


def shape_hashes(table: PatternTable) -> Hashes:
    """Hash each pattern's graph and labels. Miners give vertices in a canonical order, so equal patterns agree."""
    shapes = table.shapes
    words = np.array(
        [*(zlib.crc32(word.encode(errors="replace")) + 1 for word in shapes.vocabulary), 0], np.uint64
    )

    def sequences(codes: Ragged) -> Hashes:
        return _hash_lists(codes.offsets, words[codes.values])

    vertices = mixed_bits(words[shapes.labels.values]) + sequences(shapes.vertex_sequences)
    ends = shapes.sources.values.astype(np.uint64) << np.uint64(32) | shapes.targets.values.astype(np.uint64)
    edges = mixed_bits(ends) + sequences(shapes.edge_sequences)
    return mixed_bits(_hash_lists(shapes.labels.offsets, vertices)) + _hash_lists(
        shapes.sources.offsets, edges
    )


def _hash_lists(offsets: Ints, values: Hashes) -> Hashes:
    positions = (np.arange(len(values)) - offsets[owners_of(offsets)] + 1).astype(np.uint64)
    totals = np.zeros(len(values) + 1, np.uint64)
    np.cumsum(mixed_bits(mixed_bits(positions) + values), out=totals[1:])
    return np.diff(totals[offsets])


def mixed_bits(values: Hashes) -> Hashes:
    for multiplier in (0xBF58476D1CE4E5B9, 0x94D049BB133111EB):
        values = (values ^ values >> np.uint64(31)) * np.uint64(multiplier)
    return values ^ values >> np.uint64(29)
