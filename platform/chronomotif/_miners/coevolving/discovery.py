"""What `discover` asks of the coevolving miner, and with which thresholds."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from chronomotif._derive.options import Correlation, Derivation
from chronomotif._miners.coevolving.anchors import AnchorFinder
from chronomotif._miners.coevolving.options import Coevolving
from chronomotif._miners.coevolving.thresholds import TrialRunner, descending
from chronomotif._mining.proposals import (
    Proposal,
    UnsuitableError,
    coarser,
    has_timed_edges,
    require_few_series,
    require_series_groups,
    require_states,
)
from chronomotif._mining.search import Search
from chronomotif._model.graph import TemporalGraph

MAX_STEPS, MIN_WINDOW = 400, 12
MAX_PATTERNS = 50_000
LOWEST_SUPPORT = 4
LARGER_SIZES = (3, 2), (3, 3)
"""The edges and stages to go on to, for as long as the search stays cheap."""

# What a unit of `discover`'s work buys of the search, and what it takes to list and score one pattern.
SEARCH_WORK_PER_UNIT, UNITS_PER_PATTERN = 120, 12
_UNCHANGING = "no label of an edge or a vertex changes over time. `derive labels` makes some"


def proposal_for(graph: TemporalGraph) -> Proposal:
    directed = graph.directed and graph.edge_count > 0
    options = Coevolving(
        min_overlap=1, fully_labelled=True, max_edges=2, max_motifs=2, keep_direction=directed
    )
    question = "linked vertices that go through the same stages, each set at its own times"
    return Proposal(question, options, _derivations(graph), MAX_PATTERNS)


def _derivations(graph: TemporalGraph) -> tuple[Derivation, ...]:
    """Say how to get labels that change."""
    if not graph.edge_count and len(graph.vertices.series):
        require_series_groups(graph)
        window = max(MIN_WINDOW, graph.step_count // 10)
        if graph.step_count < 2 * window:
            raise UnsuitableError(
                "the graph has no edges, and its series are too short to correlate in windows"
            )
        require_few_series(graph)
        return (Correlation(window=window, stride=window // 2, above=0.5, below=-0.4),)
    if len(graph.vertices.history):
        return coarser(graph, MAX_STEPS)
    if has_timed_edges(graph) and np.ptp(graph.edges.labels) > 0:
        require_states(graph)
        return coarser(graph, MAX_STEPS)
    raise UnsuitableError(_UNCHANGING)


def tuned(options: Coevolving, pilot: Search, work: float) -> Coevolving:
    """Lower the support for the smallest patterns, and then allow larger ones, while a copy stays in budget."""
    if (finder := AnchorFinder.of(pilot, options.with_absence)) is None or not finder.has_changes:
        raise UnsuitableError(_UNCHANGING)
    trials = TrialRunner(finder)

    def fits(trial: Coevolving) -> bool:
        limits = int(work / UNITS_PER_PATTERN), int(work * SEARCH_WORK_PER_UNIT)
        result = trials.run(trial, trial.min_support or LOWEST_SUPPORT, *limits)
        if result is None or not result.complete:
            return False
        return result.work / SEARCH_WORK_PER_UNIT + result.patterns * UNITS_PER_PATTERN <= work

    support = 0
    # Few patterns come near the commonest anchor, so a search that can go no lower would be of no use.
    for lower in descending(max(trials.highest_support(options) // 2, LOWEST_SUPPORT), LOWEST_SUPPORT, 0.5):
        if not fits(replace(options, min_support=lower)):
            break
        support = lower
    if not support:
        raise UnsuitableError("its hubs have too many sets of edges to search again in each shuffled copy")
    best = replace(options, min_support=support)
    for edges, stages in LARGER_SIZES:
        # A third edge or stage tells so much more that it is worth a higher support.
        supports = support, support * 3 // 2, support * 2
        larger = (replace(best, max_edges=edges, max_motifs=stages, min_support=each) for each in supports)
        if (found := next(filter(fits, larger), None)) is None:
            break
        best = found
    return best
