"""Measuring motifs again with a few copies, perhaps without the rows of earlier findings."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from chronomotif._miners.events.labels import labelled_for
from chronomotif._miners.events.options import Events
from chronomotif._miners.events.reactions import excess_evidence
from chronomotif._miners.events.search import find_events, rows_of_motif
from chronomotif._mining.chance.pilots import Pilot, PilotCounts, shape_hashes
from chronomotif._mining.chance.row_shuffles import has_several_senders, time_shuffles
from chronomotif._mining.chance.screening import EarlierFinding
from chronomotif._mining.options import RunOptions
from chronomotif._mining.search import Inline, Search
from chronomotif._model.arrays import Floats, Ints, stop_flag
from chronomotif._model.graph import TemporalGraph
from chronomotif._model.source import MemorySource
from chronomotif._model.table import PatternTable

RECOUNT_PILOTS = 4


@dataclass(frozen=True, eq=False)
class Excess:
    """For each motif: a count such as its occasions, what chance gives, and the evidence for the difference."""

    counts: Ints
    expected: Floats
    evidence: Floats

    @property
    def surplus(self) -> Floats:
        return np.asarray(self.counts - self.expected)


def options_of(finding: EarlierFinding) -> Events:
    assert isinstance(finding.options, Events)
    return finding.options


def _search_of(graph: TemporalGraph) -> Search:
    search = Search(MemorySource(graph), Inline(stop_flag()), RunOptions(keep_embeddings=0), advises=False)
    search.for_chance_model = True
    return search


def measured(options: Events, graph: TemporalGraph) -> PatternTable:
    return find_events(options, _search_of(graph)).patterns


def excess_of(
    options: Events, table: PatternTable, graph: TemporalGraph, measure: str = "occasions"
) -> Excess:
    """Count these motifs in the graph, and in a few copies by each shuffle of times that bears on reactions."""
    hashes = shape_hashes(table)

    def counts_in(graphs: Sequence[TemporalGraph]) -> Floats:
        return PilotCounts([Pilot.of(measured(options, each)) for each in graphs]).values(hashes, measure)

    counts = counts_in([graph])[0].astype(np.int64)
    expected = np.full(len(table), 1 / (2 * RECOUNT_PILOTS))
    evidence = np.full(len(table), np.inf)
    for shuffle in time_shuffles(graph, options.within or 0):
        if shuffle.tests in (None, has_several_senders):
            random = np.random.default_rng(0)
            in_pilots = np.vstack([counts_in([shuffle.apply(graph, random)]) for _ in range(RECOUNT_PILOTS)])
            expected = np.maximum(expected, in_pilots.mean(axis=0))
            evidence = np.minimum(evidence, excess_evidence(counts, in_pilots))
    return Excess(counts, expected, evidence)


def without_rows_of(findings: Sequence[EarlierFinding], graph: TemporalGraph) -> TemporalGraph:
    rows = graph.exact_rows()
    is_kept = np.ones(len(rows), bool)
    for finding in findings:
        options = options_of(finding)
        search = _search_of(labelled_for(options, graph))
        is_kept[rows_of_motif(options, search, finding.table)] = False
    return graph.with_other_rows(rows.take(is_kept))
