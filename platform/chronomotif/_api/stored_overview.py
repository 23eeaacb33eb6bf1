"""Storing the overview of a graph as a run, and viewing that run."""

from __future__ import annotations

from dataclasses import asdict, replace
from typing import TYPE_CHECKING

import numpy as np

from chronomotif._discover.options import DiscoverOptions
from chronomotif._miners.registry import OverviewMiner
from chronomotif._mining.view import RunView
from chronomotif._model.pattern import Pattern
from chronomotif._model.record import RunRecord
from chronomotif._model.table import PatternTable, SearchResult
from chronomotif._overview.table import entry_patterns
from chronomotif._store.graphs.access import StoredGraph
from chronomotif._store.runs.reading import StoredRun, all_runs
from chronomotif._store.runs.writing import store_run

if TYPE_CHECKING:
    from chronomotif._overview.overview import Overview


class OverviewView(RunView):
    """Each fact had a test of its own, so this says nothing of a search and its shuffled copies."""

    def row(self, pattern: Pattern) -> dict[str, str]:
        return self.wording.row(pattern)

    def legend(self) -> str:
        return self.wording.legend()

    def verdict(self) -> str | None:
        return None

    def explain(self, pattern: Pattern) -> list[str]:
        return self.wording.explain(pattern)


def view_of(run: StoredRun, graph: StoredGraph) -> RunView:
    """Join any stored run to its graph."""
    miner = run.miner
    view = OverviewView if isinstance(miner, OverviewMiner) else RunView
    return view(run.record, miner, graph, run.patterns, run.parents)


def store_overview(graph: StoredGraph, overview: Overview, options: DiscoverOptions) -> str | None:
    """Store the entries, unless the graph's newest overview has the same. Return the id of their run."""
    miner = OverviewMiner(replace(OverviewMiner.example, alpha=options.alpha, seed=options.seed))
    last_step = len(graph.axis) - 1
    patterns = entry_patterns(overview.entries, miner.measure_names, last_step)
    table, keys = PatternTable.with_keys(patterns)
    counts = {"patterns": len(table), "embeddings": len(table.embeddings)}
    record = RunRecord(
        id=None,
        graph=graph.metadata.name,
        miner=miner.name,
        options=asdict(miner.options),
        summary=counts | {f"{name}_stored": count for name, count in counts.items()},
        first_step=0,
        last_step=last_step,
    )
    earlier = [run for run in all_runs(graph.connection, graph.metadata.id) if run.record.miner == miner.name]
    if earlier and _holds(earlier[-1], record, patterns):
        return earlier[-1].record.id
    return store_run(graph.connection, graph.metadata, miner, record, SearchResult(table), keys).id


def _holds(run: StoredRun, record: RunRecord, patterns: list[Pattern]) -> bool:
    if run.record.options != record.options or len(run.patterns) != len(patterns):
        return False
    stored = run.patterns.take(np.arange(len(patterns)))
    return all(
        old.measures["text"] == new.measures["text"] and old.embeddings == new.embeddings
        for old, new in zip(stored, patterns, strict=True)
    )
