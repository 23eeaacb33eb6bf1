"""The shuffles that ask whether edges keep a rhythm.

A *spell* is a run of steps at which an edge is present. Each spell but an edge's first and last is redrawn
between its two neighbours, without touching them, and more often at busy steps. So the gaps lose any rhythm,
while bursts and idle stretches stay about where they are. For an edge that is active at random, in step with
the graph, these are Metropolis moves that leave the distribution of its history as it is.

An edge that rests after each row has gaps that pile up at the length of the rest, and so seems to keep a beat.
The second shuffle keeps such rests, by drawing each edge's gaps from those of edges with a like rate.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator
from scipy import ndimage

from chronomotif._mining.chance.strata import MIN_STRATUM_SIZE, split_strata
from chronomotif._model.arrays import Bools, Floats, Ints, offsets_of, run_starts
from chronomotif._model.graph import TemporalGraph
from chronomotif._model.timelines import ALWAYS, Rows, Timelines

SPIKE_RATIO = 2
"""A step counts as at most so many times as busy as the busier step beside it, unless such steps are common."""

COMMON_PERCENTILE, COMMON_WINDOW = 80, 43
"""A level is common if a fifth of the steps around reach it. A weekly spike, at a seventh, is not."""

IDLE_LEVEL = 0.02
"""What is added to each step, in edges, so that a spell can move in a graph with no other traffic."""

MIN_GAPS = 3
"""An edge with fewer gaps has no rhythm to lose, and says little about rests."""

EDGES_OF_LIKE_RATE, MAX_RATE_STRATA = 30, 10

REGULAR_SHARE = 0.7
"""An edge with this share of its gaps at one length is regular. It lends no gaps, or it would explain itself."""


def redraw_gaps(graph: TemporalGraph, random: Generator) -> TemporalGraph:
    """Move each edge's inner spells. They keep their order, lengths, labels and weights."""
    edges = graph.edges
    starts, lengths, inner = _spells(edges)
    levels = _levels(starts, lengths, inner, graph.step_count)
    totals, log_totals = (np.append(0, values.cumsum()) for values in (levels, np.log(levels)))
    moved, is_odd = starts.copy(), inner % 2 == 1
    # Neighbours take turns, so that each spell moves between two that stand still. Each moves once,
    # as further rounds would wear bursts down.
    for spells in (inner[is_odd], inner[~is_odd]):
        length, old = lengths[spells], moved[spells]
        earliest, latest = moved[spells - 1] + lengths[spells - 1] + 1, moved[spells + 1] - length - 1
        drawn = random.uniform(totals[earliest], totals[latest + 1])
        new = np.clip(np.searchsorted(totals, drawn, "right") - 1, earliest, latest)
        # The draw weighs a spell's first step. Its later steps decide whether the move is made.
        long = np.flatnonzero(length > 1)
        before, after = (log_totals[at[long] + length[long]] - log_totals[at[long] + 1] for at in (old, new))
        refused = long[random.exponential(size=len(long)) < before - after]
        new[refused] = old[refused]
        moved[spells] = new
    steps = edges.steps + np.repeat(moved - starts, lengths).astype(edges.steps.dtype)
    return replace(graph, edges=replace(edges, steps=steps, contested=Rows.of([])))


def draw_like_gaps(graph: TemporalGraph, random: Generator) -> TemporalGraph:
    """Give each edge gaps that are drawn from those of like edges. Spells that then end too late are lost."""
    edges = graph.edges
    gaps = _Gaps.of(edges)
    if not gaps.are_lent.any():
        return graph
    strata = _rate_strata(gaps, graph.edge_count)[gaps.owners]
    lenders = np.flatnonzero(gaps.are_lent)
    lenders = lenders[np.argsort(strata[lenders], kind="stable")]
    offsets = offsets_of(np.bincount(strata[lenders]))
    drawn = gaps.lengths[lenders[random.integers(offsets[strata], offsets[strata + 1])]]
    changes = np.zeros(len(edges), np.int64)
    changes[gaps.next_events] = drawn - gaps.lengths
    totals = changes.cumsum()
    steps = edges.steps + totals - totals[edges.offsets[:-1]][edges.owners]
    events = replace(edges.events, steps=steps.astype(np.int32)).take(steps < graph.step_count)
    return replace(graph, edges=Timelines.of_sorted(events, graph.edge_count, edges.vocabulary))


def has_gaps_to_lend(graph: TemporalGraph) -> bool:
    """Say whether enough edges are irregular to show how long edges rest."""
    gaps = _Gaps.of(graph.edges)
    return len(np.unique(gaps.owners[gaps.are_lent])) >= MIN_STRATUM_SIZE


@dataclass(frozen=True, eq=False)
class _Gaps:
    """The gaps between the spells of edges that have several. `next_events` are the events that end them."""

    owners: Ints
    lengths: Ints
    next_events: Ints
    are_lent: Bools

    @classmethod
    def of(cls, edges: Timelines) -> _Gaps:
        all_owners, differences = edges.owners[1:], np.diff(edges.steps)
        found = np.flatnonzero((all_owners == edges.owners[:-1]) & (differences > 1))
        counts = np.bincount(all_owners[found], minlength=edges.owner_count)
        found = found[counts[all_owners[found]] >= MIN_GAPS]
        owners, lengths = all_owners[found], differences[found].astype(np.int64)
        kinds, kind_counts = np.unique((owners.astype(np.int64) << 32) + lengths, return_counts=True)
        commonest = np.zeros(edges.owner_count, np.int64)
        np.maximum.at(commonest, kinds >> 32, kind_counts)
        return cls(owners, lengths, found + 1, (commonest < REGULAR_SHARE * counts)[owners])


def _rate_strata(gaps: _Gaps, edge_count: int) -> Ints:
    """Sort the lenders by their mean gap, and put every edge in the stratum of the nearest one."""
    counts = np.bincount(gaps.owners, minlength=edge_count)
    mean_gaps = np.bincount(gaps.owners, gaps.lengths, edge_count) / np.maximum(counts, 1)
    lent = np.sort(mean_gaps[np.unique(gaps.owners[gaps.are_lent])])
    part_count = int(np.clip(len(lent) // EDGES_OF_LIKE_RATE, 1, MAX_RATE_STRATA))
    strata = split_strata(np.zeros(len(lent), np.int64), lent, part_count)
    return np.asarray(strata[np.minimum(np.searchsorted(lent, mean_gaps), len(lent) - 1)])


def traffic_levels(graph: TemporalGraph) -> Floats:
    """Return how busy each step is, with the graph's nights and weekends but without its lone spikes."""
    return _levels(*_spells(graph.edges), graph.step_count)


def _spells(edges: Timelines) -> tuple[Ints, Ints, Ints]:
    """Return the spells' first steps and lengths, and which spells lie between two others of their edge."""
    owners = edges.owners
    firsts = run_starts(owners, edges.steps - np.arange(len(edges)))
    owners = owners[firsts]
    inner = np.flatnonzero(owners[:-2] == owners[2:]) + 1
    return edges.steps[firsts].astype(np.int64), np.diff(firsts, append=len(edges)), inner


def _levels(starts: Ints, lengths: Ints, inner: Ints, step_count: int) -> Floats:
    # A spell that lies midway between its neighbours is not counted, or a rhythm would explain itself.
    counted = starts != ALWAYS
    counted[inner] = 2 * starts[inner] != starts[inner - 1] + starts[inner + 1]
    begun, ended = (np.bincount(at[counted], minlength=step_count + 1) for at in (starts, starts + lengths))
    counts = (begun - ended).cumsum()[:-1]
    padded = np.pad(counts, 1)
    common = ndimage.percentile_filter(counts, COMMON_PERCENTILE, min(COMMON_WINDOW, step_count))
    cap = np.maximum(SPIKE_RATIO * np.maximum(padded[:-2], padded[2:]), common)
    return np.asarray(np.minimum(counts, cap) + IDLE_LEVEL)
