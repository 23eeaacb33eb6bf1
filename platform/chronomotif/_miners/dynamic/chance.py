"""What chance gives for dynamic patterns.

A pattern is expected in as many copies as its static subgraph has, times the different ways to turn it, times
the chance that one copy, turned one way, shows it. The two models differ in how they get that chance.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator
from scipy.special import gammaln

from chronomotif._derive.coexpression import coexpression
from chronomotif._feedback import without_notes
from chronomotif._miners.dynamic.histories import Alphabet, GraphHistories
from chronomotif._miners.dynamic.options import Dynamic
from chronomotif._miners.dynamic.refining import edge_slots, slot_moves
from chronomotif._miners.dynamic.search import static_census
from chronomotif._miners.dynamic.windows import MAX_CELLS, SequenceRanks, WindowIndex, hashed
from chronomotif._mining.chance.evidence import (
    TINY,
    ChanceModel,
    Scores,
    independent_counts,
    poisson_evidence,
    rarity,
)
from chronomotif._mining.chance.pilots import Hashes, Pilot, PilotCounts, mixed_bits, shape_hashes
from chronomotif._mining.chance.shuffles import SHUFFLES
from chronomotif._mining.forms import pairs
from chronomotif._mining.kernels.network import pair_keys
from chronomotif._mining.search import Search
from chronomotif._model.arrays import Floats, Ints, Ragged, gather, offsets_of, owners_of, recode
from chronomotif._model.graph import TemporalGraph
from chronomotif._model.table import PatternTable

MAX_SAMPLED_SETS = 100_000
MAX_DEALS = 16
UNSEEN = 0.5
"""What a sample lacks is counted as if it had this much of it."""


class _WindowModel(ChanceModel):
    """What both models share: a pattern's symmetries, and the histories of vertex labels."""

    pilot_count = 0
    max_embeddings = 300

    def __init__(self, options: Dynamic, pilot: Search, *, by_vertices: bool) -> None:
        self.size, graph = options.size, pilot.whole()
        self.alphabet = Alphabet.of(pilot.outline, ignore_labels=options.ignore_labels)
        self._moves = slot_moves(self.size, self.alphabet.directed)
        super().__init__(by_vertices=by_vertices or bool(self.alphabet.vertex_words))
        histories, random = GraphHistories.of(graph, self.alphabet), np.random.default_rng(0)
        self._learn_edges(graph, histories, random)
        some = self._sample(len(histories.of_vertices), random)
        # A fixed label shows until the first time-stamped one, so a vertex is compared with its own kind.
        self._fixed_words, labels = graph.vertices.vocabulary, graph.vertices.labels[some] + 1
        self._kinds = np.bincount(labels, minlength=len(self._fixed_words) + 1)
        self._vertices = WindowIndex.of(
            hashed(labels[:, None], _cells(histories, histories.of_vertices[some]))
        )

    def _learn_edges(self, graph: TemporalGraph, histories: GraphHistories, random: Generator) -> None:
        raise NotImplementedError

    def _sample(self, count: int, random: Generator) -> Ints:
        return random.permutation(count)[: 1 + MAX_CELLS // self.alphabet.step_count]

    def _log_other_factors(self, table: PatternTable, windows: _Windows) -> Floats:
        """Return the log of the ways to turn each pattern, times the chance of its vertices' sequences."""
        shapes, labels = table.shapes, table.shapes.labels.values
        sequences = shapes.vertex_sequences
        fixed = np.hstack([windows.slots >= 0, labels.reshape(-1, self.size)])
        shown = np.hstack(
            [
                np.where(windows.slots >= 0, _identities(windows.edges)[windows.slots], 0),
                hashed(labels, _identities(sequences)).reshape(-1, self.size),
            ]
        )
        factors = np.log(_symmetries(fixed, self._moves) / _symmetries(shown, self._moves))
        if self.alphabet.vertex_words:
            kinds = _as_cells(labels, shapes.vocabulary, self._fixed_words)
            cells = _as_cells(sequences.values, shapes.vocabulary, self.alphabet.vertex_words)
            symbols = sequences.with_values(hashed(kinds.repeat(sequences.lengths), cells))
            counts = self._vertices.matches(symbols, windows.firsts.repeat(self.size))
            shares = np.maximum(counts, UNSEEN) / np.maximum(self._kinds[kinds], UNSEEN)
            factors += np.log(shares).reshape(-1, self.size).sum(axis=1)
        return np.asarray(factors)


class DealtHistories(_WindowModel):
    """Each edge draws its history from all of them, so the shares of a pattern's sequences multiply."""

    def __init__(self, options: Dynamic, pilot: Search) -> None:
        super().__init__(options, pilot, by_vertices=False)

    def _learn_edges(self, graph: TemporalGraph, histories: GraphHistories, random: Generator) -> None:
        cells = _cells(histories, histories.of_edges[self._sample(graph.edge_count, random)])
        self._edge_count, self._edges, self._ranks = (
            graph.edge_count,
            WindowIndex.of(cells),
            SequenceRanks.of(cells),
        )

    def scores(self, table: PatternTable, graph: TemporalGraph, pilots: PilotCounts) -> Scores:
        """Bound the chance of so many independent copies, and allow for the patterns that could have had them."""
        windows = _Windows.of(table, self.alphabet, self.size)
        independent = independent_counts(table, graph, by_vertices=self.by_vertices)
        owners = owners_of(table.shapes.sources.offsets)
        seen = np.maximum(self._edges.matches(windows.edges, windows.firsts[owners]), UNSEEN)
        holders, earlier = seen * self._edge_count / len(self._edges), windows.earlier_alike()
        positions = np.arange(len(owners)) - table.shapes.sources.offsets[owners]

        def log_chance(copies: Ints) -> Floats:
            """Histories are dealt without replacement, which matters where few edges have a sequence."""
            wanted = _log_falling(holders - earlier * copies, copies)
            return np.asarray(
                np.bincount(owners, wanted - _log_falling(self._edge_count - positions * copies, copies)),
                float,
            )

        log_places = np.log(table.measures["static_support"]) + self._log_other_factors(table, windows)
        log_bound = independent * log_places - gammaln(independent + 1) + log_chance(independent[owners])
        # Three edges can combine far more sequences than two, and would otherwise set the bar for all shapes.
        log_rivals = np.bincount(owners, np.log(self._ranks.of_counts(seen, windows.edges.lengths)))
        evidence = np.maximum(-(log_bound + log_rivals) / math.log(10), 0)
        return Scores(
            evidence, np.maximum(np.exp(log_places + log_chance(np.ones_like(owners))), TINY), independent
        )


class DerivedFromSeries(_WindowModel):
    """Edges at one vertex agree, so the chance of all a pattern's sequences together is sampled from the pilot.

    The pilot also gives the static counts, as a network of correlations differs from copy to copy.
    """

    def __init__(self, options: Dynamic, pilot: Search) -> None:
        super().__init__(options, pilot, by_vertices=True)
        self._static = Pilot.of(static_census(options, pilot.again(keep_embeddings=0))[1])

    def _learn_edges(self, graph: TemporalGraph, histories: GraphHistories, random: Generator) -> None:
        copies = _dealt_again(graph, random)
        count = min(MAX_SAMPLED_SETS, MAX_CELLS // graph.step_count) // len(copies)
        symbols, shapes, distinct = [], [], []
        for copy in copies:
            sets = _sampled_sets(copy, self.size, min(1 + count, 50 * copy.edge_count), random)
            slots, own = _in_standard_order(sets, self._moves, random)
            known = histories if copy is graph else GraphHistories.of(copy, self.alphabet)
            # History 0 is absent throughout.
            columns = (_cells(known, column) for column in np.append(known.of_edges, 0)[slots.T])
            symbols.append(hashed(own[:, None], *columns))
            shapes.append(own)
            distinct.append(own[np.unique(hashed(*slots.T), return_index=True)[1]])
        self._sets = WindowIndex.of(np.concatenate(symbols))
        self._shapes, self._distinct_shapes = (np.sort(np.concatenate(each)) for each in (shapes, distinct))

    def scores(self, table: PatternTable, graph: TemporalGraph, pilots: PilotCounts) -> Scores:
        windows = _Windows.of(table, self.alphabet, self.size)
        independent = independent_counts(table, graph, by_vertices=True)
        slots, shapes = _in_standard_order(windows.slots, self._moves, np.random.default_rng(0))
        lengths = table.measures["window_length"]
        columns = []
        for slot in slots.T:
            cells = windows.edges.values[gather(windows.edges.offsets, windows.or_first(slot))[1]]
            columns.append(cells * (slot >= 0).repeat(lengths))
        symbols = Ragged(offsets_of(lengths), hashed(shapes.repeat(lengths), *columns))
        sampled, distinct = (
            np.maximum(known.searchsorted(shapes, side="right") - known.searchsorted(shapes), UNSEEN)
            for known in (self._shapes, self._distinct_shapes)
        )
        shares = np.maximum(self._sets.matches(symbols, windows.firsts) / sampled, UNSEEN / distinct)
        chance = np.minimum(shares * np.exp(self._log_other_factors(table, windows)), 1)
        expected = np.maximum(self._static_counts(table) * chance, TINY)
        # Some pattern had to show in the first copy, so its rarity there is no evidence.
        evidence = rarity(independent, expected) + np.log10(np.maximum(chance, TINY))
        return Scores(np.maximum(evidence, 0), expected, independent)

    def _static_counts(self, table: PatternTable) -> Floats:
        shapes, known = table.shapes, self._static
        blank = Ragged.blank(len(shapes.labels.values)), Ragged.blank(len(shapes.sources.values))
        static = replace(shapes, vertex_sequences=blank[0], edge_sequences=blank[1])
        hashes = shape_hashes(replace(table, shapes=static))
        at = known.hashes.searchsorted(hashes)
        found = known.hashes.searchsorted(hashes, side="right") > at
        return np.where(found, np.append(known.supports, 0)[at], UNSEEN)


class CheckedByPilots(ChanceModel):
    """Corrects a model for shuffles that deal among like edges or series, and so keep much of their agreement.

    The models above know nothing of that agreement. A pattern that it makes common shows in the pilots.
    """

    pilot_count = 4
    pilot_embeddings = 1
    max_embeddings = _WindowModel.max_embeddings

    def __init__(self, model: ChanceModel) -> None:
        super().__init__(by_vertices=model.by_vertices)
        self._model = model

    def hashes(self, table: PatternTable) -> Hashes:
        return mixed_bits(shape_hashes(table) + _first_steps(table).astype(np.uint64))

    def scores(self, table: PatternTable, graph: TemporalGraph, pilots: PilotCounts) -> Scores:
        scores = self._model.scores(table, graph, pilots)
        seen = pilots.mean(self.hashes(table), "embedding_count")
        beyond_pilots = poisson_evidence(table.measures["embedding_count"], np.maximum(seen, TINY))
        return Scores(
            np.minimum(scores.evidence, beyond_pilots), np.maximum(scores.expected, seen), scores.independent
        )


@dataclass(frozen=True, eq=False)
class _Windows:
    """The patterns' first steps, and the cells of all their `edges`.

    `slots` (patterns, pairs) has the number in `edges` of each pair of positions, or -1.
    """

    firsts: Ints
    edges: Ragged
    slots: Ints

    @classmethod
    def of(cls, table: PatternTable, alphabet: Alphabet, size: int) -> _Windows:
        shapes, slot_of = table.shapes, edge_slots(size, alphabet.directed)
        slots, owners = (
            np.full((len(table), alphabet.edge_slots(size)), -1),
            owners_of(shapes.sources.offsets),
        )
        slots[owners, slot_of[shapes.sources.values, shapes.targets.values]] = np.arange(len(owners))
        cells = _as_cells(shapes.edge_sequences.values, shapes.vocabulary, alphabet.edge_words)
        return cls(_first_steps(table), shapes.edge_sequences.with_values(cells), slots)

    def or_first(self, slot: Ints) -> Ints:
        """Put an edge of the same pattern, which is as long, where a pair of positions has none."""
        return np.where(slot >= 0, slot, self.slots.max(axis=1))

    def earlier_alike(self) -> Ints:
        """Count, for each edge, the earlier edges of its pattern that have the same sequence."""
        present, identities = self.slots >= 0, _identities(self.edges)[self.slots]
        counts = np.zeros(self.slots.shape, np.int64)
        for slot in range(self.slots.shape[1] - 1):
            counts[:, slot + 1 :] += present[:, [slot]] & (identities[:, slot + 1 :] == identities[:, [slot]])
        return np.asarray(counts[present])


def _first_steps(table: PatternTable) -> Ints:
    starts = table.embeddings.starts
    return np.asarray(starts.values[starts.offsets[table.embeddings.offsets[:-1]]])


def _cells(histories: GraphHistories, numbers: Ints) -> Ints:
    renumbered, cells = histories.interner.pick(numbers)
    return np.asarray(cells[renumbered])


def _as_cells(codes: Ints, vocabulary: tuple[str, ...], words: tuple[str, ...]) -> Ints:
    """Recode to one more than a position in `words`. A table's vocabulary has other words too."""
    return 1 + recode(codes, vocabulary, (*words, *sorted(set(vocabulary) - set(words))))


def _identities(sequences: Ragged) -> Ints:
    """Give equal sequences equal numbers."""
    positions = np.arange(len(sequences.values)) - sequences.offsets[:-1].repeat(sequences.lengths)
    return np.diff(np.append(0, hashed(sequences.values, positions).cumsum())[sequences.offsets])


def _symmetries(slots: Ints, moves: Ints) -> Ints:
    """Count the `slot_moves` that leave each row of `slots` (rows, pairs + size) as it is."""
    columns = np.ascontiguousarray(slots.T)
    return np.asarray(sum((columns[move] == columns).all(axis=0).astype(np.int64) for move in moves))


def _log_falling(count: Floats | Ints, drawn: Ints) -> Floats:
    """Return the log of the ways to draw so many in order. An estimated count is raised to what is drawn."""
    left = np.maximum(count - drawn, 0)
    return np.asarray(gammaln(left + drawn + 1) - gammaln(left + 1))


def _dealt_again(pilot: TemporalGraph, random: Generator) -> list[TemporalGraph]:
    """Add more copies of a coexpression graph, which keeps its series. In one, few series meet one another."""
    count = min(MAX_DEALS, MAX_CELLS // (1 + len(pilot.edges)))
    if not len(pilot.vertices.series) or not pilot.edge_count:
        return [pilot]
    with without_notes():
        if not coexpression(pilot).same_as(pilot):
            return [pilot]
        return [pilot, *(coexpression(SHUFFLES["series"].apply(pilot, random)) for _ in range(count - 1))]


def _sampled_sets(graph: TemporalGraph, size: int, count: int, random: Generator) -> Ints:
    """Grow connected sets from random vertices, and return the edge, or -1, at each pair of their positions.

    Every vertex is as likely a start, since a hub's series is on that hub in this one copy only.
    """
    neighbours, members = graph.adjacency[0], np.empty((count, size), np.int64)
    members[:, 0] = random.choice(np.flatnonzero(neighbours.lengths), count)
    for grown in range(1, size):
        at = members[np.arange(len(members)), random.integers(grown, size=len(members))]
        members[:, grown] = neighbours.values[
            neighbours.offsets[at] + random.integers(neighbours.lengths[at])
        ]
        members = members[(members[:, :grown] != members[:, [grown]]).all(axis=1)]
    one, other = (members[:, ends] for ends in pairs(size, graph.directed))
    wanted = pair_keys(one, other, directed=graph.directed)
    known = np.append(pair_keys(graph.sources, graph.targets), np.iinfo(np.int64).max)
    edges = known.searchsorted(wanted)
    return np.where(known[edges] == wanted, edges, -1)


def _in_standard_order(slots: Ints, moves: Ints, random: Generator) -> tuple[Ints, Ints]:
    """Turn each set so that sets of one unlabelled shape have edges in the same slots, and number the shapes.

    Where several turns do that, one is drawn at random.
    """
    moves, bits = moves[:, : slots.shape[1]], 1 << np.arange(slots.shape[1])
    masks, which = np.unique((slots >= 0) @ bits, return_inverse=True)
    turned = [(mask & bits > 0)[moves] @ bits for mask in masks]
    turns = Ragged.of(np.flatnonzero(each == each.max()).tolist() for each in turned)
    chosen = turns.values[turns.offsets[which] + random.integers(turns.lengths[which])]
    standard = np.take_along_axis(slots, moves[chosen], axis=1)
    return standard, (standard >= 0) @ bits
