"""How many embeddings a motif has once the histories are dealt out among the edges.

That is the number of places where its shape fits the network, times the mean number of ways in which
histories that are drawn at random have rows in its order. Common motifs are also counted in the pilots.
"""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import replace
from itertools import product

import numpy as np

from chronomotif._miners.events.codes import edge_numbers, rows_of
from chronomotif._miners.events.labels import labelled_for
from chronomotif._miners.events.listing import estimate
from chronomotif._miners.events.log import Log
from chronomotif._miners.events.options import Events
from chronomotif._miners.events.search import question_of, tally_motifs
from chronomotif._miners.events.tally import Question
from chronomotif._mining.chance.evidence import ChanceModel, Scores, independent_flags, rarity
from chronomotif._mining.chance.pilots import PilotCounts
from chronomotif._mining.search import Search
from chronomotif._mining.words import Edges
from chronomotif._model.arrays import NO_LABEL, Floats, Ints, offsets_of, owners_of
from chronomotif._model.axis import TimeAxis
from chronomotif._model.graph import TemporalGraph
from chronomotif._model.table import PatternTable
from chronomotif._model.timelines import Rows, Timelines

SAMPLED_LISTS = 40_000
SAMPLED_PLACEMENTS = 4_000_000

LOOKING_TWICE = 1.0
"""The evidence that is taken off for having tried every shorter window too."""

CERTAIN = 20.0
"""Evidence beyond this is shared among a motif's pairs of vertices, as a motif repeats the evidence of those that
it contains. So a reply comes before all the ways to add a third vertex to it."""

COMMON = 100
"""The pilots know a motif of so many embeddings better than the estimate does."""


def placements(pilot: Search, question: Question) -> dict[Edges, float]:
    """Count the ways to lay each motif's rows on the network's edges.

    Those are its embeddings in a graph that has every edge at as many times as the motif has rows.
    """
    graph, events = pilot.whole(), question.events
    graph = graph.keeping_edges(np.diff(Log.of(graph).lists.edge_offsets) > 0)
    rows = Rows.of(np.arange(graph.edge_count).repeat(events), np.tile(np.arange(events), graph.edge_count))
    full = replace(graph, axis=TimeAxis.numbered(events), edges=Timelines.of_sorted(rows, graph.edge_count))
    question = replace(question, width=events, with_labels=False)
    if question.can_slide:
        tally = tally_motifs(pilot.again(full), question, 0)
        keys, counts = tally.keys, tally.counts.astype(float)
    else:
        sample = estimate(Log(full), question, SAMPLED_PLACEMENTS)
        keys, counts = sample.keys, sample.counts
    return {
        rows_of(code, events): count for code, count in zip(keys[:, 0].tolist(), counts.tolist(), strict=True)
    }


def order_rates(log: Log, question: Question) -> dict[tuple[int, ...], float]:
    """Estimate, for each `edge_numbers`, how many lists of rows in a window so many random histories have."""
    windows, later, random = log.windows(question.width), question.events - 1, np.random.default_rng(0)
    lists = windows.sizes.astype(float) ** later / math.factorial(later)
    if not lists.any():
        return {}
    anchors = random.choice(len(log), SAMPLED_LISTS, p=lists / lists.sum())
    others = windows.rows.after[anchors] + random.integers(windows.sizes[anchors], size=(later, len(anchors)))
    rows = np.vstack([anchors, np.sort(others, axis=0)])
    edges = log.exact.owners[log.order[rows[:, (np.diff(log.after[rows], axis=0) > 0).all(axis=0)]]]
    firsts = (edges[:, None] == edges).argmax(axis=0)
    seen = Counter(map(tuple, firsts.T.tolist()))
    edge_count, rates = np.count_nonzero(np.diff(log.lists.edge_offsets)), {}
    for first in product(*(range(row + 1) for row in range(question.events))):
        if all(first[row] == row for row in first):
            draws = max(math.perm(int(edge_count), len(set(first))), 1)
            # An order that the sample missed is taken to be just too rare for it.
            rates[edge_numbers(first)] = max(seen[first], 0.5) / SAMPLED_LISTS * lists.sum() / draws
    return rates


class _LabelShares:
    """How likely labels are. They are taken to be independent, except that an edge tends to keep its own."""

    def __init__(self, graph: TemporalGraph) -> None:
        rows, ends = Log.of(graph).exact, graph.vertices.labels[np.append(graph.sources, graph.targets)]
        self._rows = _shares(rows.labels, graph.edges.vocabulary)
        self._ends = _shares(ends, graph.vertices.vocabulary)
        changes = np.diff(rows.labels)[np.diff(rows.owners) == 0]
        at_random = len(changes) * (1 - sum(share**2 for share in self._rows.values()))
        self._redrawn = min((np.count_nonzero(changes) + 1) / (at_random + 1), 1)

    def of(self, table: PatternTable) -> Floats:
        """Return the share of each motif's embeddings that would have its labels."""
        shapes, shares = table.shapes, []
        sequences = iter(shapes.words(shapes.edge_sequences))
        for rows, ends in zip(_motifs(table), shapes.words(shapes.labels), strict=True):
            share, latest = math.prod(self._ends[label] for label in ends), dict[object, str | None]()
            for row in rows:
                [label] = next(sequences) or [None]
                redrawn = self._redrawn if row in latest else 1
                share *= redrawn * self._rows[label] + (1 - redrawn) * (latest.get(row) == label)
                latest[row] = label
            shares.append(share)
        return np.array(shares)


def _shares(labels: Ints, vocabulary: tuple[str, ...]) -> dict[str | None, float]:
    counts = np.bincount(labels - NO_LABEL, minlength=len(vocabulary) + 1)
    return dict(zip([None, *vocabulary], (counts / len(labels)).tolist(), strict=True))


class EventsChance(ChanceModel):
    def __init__(self, miner: Events, pilot: Search) -> None:
        super().__init__(by_vertices=False)
        graph = pilot.whole() if miner.label_by is None else labelled_for(miner, pilot.whole())
        question = question_of(miner, miner.within or 0, graph)
        self._width = question.width
        self._rates = order_rates(Log.of(graph), question)
        self._placements = placements(pilot, question)
        self._labels = _LabelShares(graph) if miner._has_labels else None
        # A shape that a sample missed is taken to be as rare as the rarest that it met.
        self._rarest = min(self._placements.values(), default=1)

    def expected(self, table: PatternTable, graph: TemporalGraph) -> Floats:
        motifs = _motifs(table)
        known = {
            rows: self._placements.get(rows, self._rarest) * self._rates.get(edge_numbers(rows), 1)
            for rows in set(motifs)
        }
        expected = np.array([known[rows] for rows in motifs])
        return expected if self._labels is None else expected * self._labels.of(table)

    def scores(self, table: PatternTable, graph: TemporalGraph, pilots: PilotCounts) -> Scores:
        chosen = np.flatnonzero(independent_flags(table, graph, by_vertices=False))
        motifs = owners_of(table.embeddings.offsets)[chosen]
        independent = np.bincount(motifs, minlength=len(table))
        by_count, seen = pilots.compare(table)
        # No shuffle changes how often an edge repeats itself, so the pilots know that too.
        is_known = (seen > COMMON) | ((seen > 0) & [len(set(rows)) == 1 for rows in _motifs(table)])
        expected = np.where(is_known, seen, np.maximum(self.expected(table, graph), seen))
        # Two bursts that happen to meet make many embeddings, so a count says no more than its independent ones.
        evidence = np.maximum(np.minimum(by_count, independent), rarity(independent, expected))
        np.maximum.at(evidence, motifs, self._in_shorter_windows(table, chosen, motifs, expected))
        pairs = np.array([len(set(map(frozenset, rows))) for rows in _motifs(table)])
        return Scores(
            np.minimum(evidence, CERTAIN + (evidence - CERTAIN).clip(0) / pairs), expected, independent
        )

    def _in_shorter_windows(
        self, table: PatternTable, chosen: Ints, motifs: Ints, expected: Floats
    ) -> Floats:
        """Score each motif's k quickest independent embeddings, in the window that they need, for each k.

        Each edge after the first is about as much less likely to take part as that window is shorter.
        """
        times = table.embeddings.event_times
        if times is None or not len(chosen):
            return np.zeros(len(chosen))
        lengths = times.values[times.offsets[chosen + 1] - 1] - times.values[times.offsets[chosen]]
        shares = lengths.astype(float)[np.lexsort((lengths, motifs))] / self._width
        ranks = np.arange(len(chosen)) - offsets_of(np.bincount(motifs))[motifs] + 1
        edge_counts = np.array([len(set(rows)) for rows in _motifs(table)])
        return rarity(ranks, expected[motifs] * shares ** (edge_counts[motifs] - 1)) - LOOKING_TWICE


def chance_model(miner: Events, pilot: Search) -> EventsChance | None:
    """Return None for a graph with no timed row, of which the search itself has more to say."""
    return EventsChance(miner, pilot) if len(Log.of(pilot.whole())) else None


def _motifs(table: PatternTable) -> list[Edges]:
    return list(map(tuple, map(zip, table.shapes.sources.to_lists(), table.shapes.targets.to_lists())))
