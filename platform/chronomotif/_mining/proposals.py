"""What a miner proposes that `discover` should look for in a graph."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from chronomotif._derive.correlation import has_series_groups
from chronomotif._derive.options import Correlation, Derivation, Resample
from chronomotif._mining.contract import MinerOptions
from chronomotif._mining.time_words import SECONDS_PER_DAY
from chronomotif._model.graph import TemporalGraph
from chronomotif._model.timelines import ALWAYS

MANY_STEPS, MAX_PRESENCE_IN_A_LOG = 100, 0.1
"""Rows that are known only by step are a log if there are so many steps, and an edge is in so few of them."""

MIN_PERSISTENCE, MIN_PERSISTENCE_WITH_EXACT_TIMES = 0.5, 0.85
"""Links are states if they go on to the next step this often. Busy pairs of a log are in touch on most days."""

MAX_CORRELATED = 2_000
"""With more series than this in one group, correlating each shuffled copy would take too long."""


class UnsuitableError(Exception):
    """A miner does not suit a graph. The message completes the sentence "It was skipped because ..."."""


@dataclass(frozen=True)
class Proposal:
    """One search. `question` is what it looks for, such as "linked series that rise or fall together".

    It runs on the graph after the `derivations`, with the thresholds that `Miner.tuned` makes of `options`.
    """

    question: str
    options: MinerOptions
    derivations: tuple[Derivation, ...] = ()
    max_patterns: int = 200_000
    """Thresholds suit the copies, and the real graph may have far more patterns. Its search stops at so many."""

    detail: str = ""
    """What tells it from other searches with the same question, such as "within 1 hour"."""

    unsuitable: str | None = None
    """Why it is skipped, where the miner's other proposals are not."""

    @property
    def title(self) -> str:
        return f"{self.question} {self.detail}".rstrip()


def has_timed_edges(graph: TemporalGraph) -> bool:
    return graph.step_count > 1 and bool((graph.edges.steps != ALWAYS).any())


def is_log(graph: TemporalGraph) -> bool:
    """Say whether the rows may be passing events, such as messages, that others could react to."""
    if _has_times_within_steps(graph):
        return True
    steps = _active_step_count(graph)
    is_sparse = len(graph.edges) <= MAX_PRESENCE_IN_A_LOG * steps * graph.edge_count
    if is_sparse and steps >= MANY_STEPS:
        return True
    return (is_sparse or _is_daily(graph)) and _persistence(graph) < MIN_PERSISTENCE


def require_states(graph: TemporalGraph) -> None:
    """Refuse a log whose links seldom last from one step to the next. Steps would only cut it up at random."""
    if _has_times_within_steps(graph):
        lasts = _persistence(graph) >= MIN_PERSISTENCE_WITH_EXACT_TIMES
    else:
        # A few numbered steps with labels are more likely the conditions of a study than the days of a log.
        is_study = np.ptp(graph.edges.labels) > 0 and graph.step_count < MANY_STEPS and not _is_daily(graph)
        lasts = is_study or not is_log(graph) or _persistence(graph) >= MIN_PERSISTENCE
    if not lasts:
        raise UnsuitableError("the rows are passing events, not lasting states")


def _active_step_count(graph: TemporalGraph) -> int:
    steps = graph.edges.steps
    return int(np.count_nonzero(np.bincount(steps[steps != ALWAYS])))


def _has_times_within_steps(graph: TemporalGraph) -> bool:
    rows = graph.edges.exact
    return rows is not None and len(np.unique(rows.times)) > _active_step_count(graph)


def _is_daily(graph: TemporalGraph) -> bool:
    return graph.axis.is_dated and (graph.axis.step_seconds or math.inf) <= SECONDS_PER_DAY


def _persistence(graph: TemporalGraph) -> float:
    """Return the share of an edge's steps after which it is there at the next one too."""
    edges = graph.edges
    goes_on = (np.diff(edges.steps) == 1) & (np.diff(edges.owners) == 0)
    could_go_on = (edges.steps != ALWAYS) & (edges.steps < graph.step_count - 1)
    return int(goes_on.sum()) / max(int(could_go_on.sum()), 1)


def coarser(graph: TemporalGraph, max_steps: int) -> tuple[Derivation, ...]:
    """Resample to at most so many steps, to whole hours, days or weeks where the steps allow."""
    if graph.step_count <= max_steps:
        return ()
    needed, seconds = -(-graph.step_count // max_steps), graph.axis.step_seconds
    lengths = (60, 300, 900, 3600, 6 * 3600, 86400, 7 * 86400, 14 * 86400, 28 * 86400)
    usual = (length // seconds for length in lengths if seconds and length % seconds == 0)
    return (Resample(factor=next((factor for factor in usual if needed <= factor <= 7 * needed), needed)),)


def require_series_groups(graph: TemporalGraph) -> None:
    """Refuse to correlate all series with all others. That only finds again what the overview's groups say."""
    if not has_series_groups(graph.vertices):
        raise UnsuitableError("the series have no links, and the overview says which of them move together")


def require_few_series(graph: TemporalGraph) -> None:
    """Refuse to make a network of correlations that each copy would take too long to make again."""
    measured = np.diff(graph.vertices.series.offsets) > 0
    groups = graph.vertices.attributes["group"][measured].astype(str)
    if (np.unique(groups, return_counts=True)[1].astype(float) ** 2).sum() > MAX_CORRELATED**2:
        raise UnsuitableError(
            f"the graph has no edges, and too many series to correlate again for each shuffled copy. Load a "
            f"network with --edges, or make one with `derive {Correlation._name}`"
        )
