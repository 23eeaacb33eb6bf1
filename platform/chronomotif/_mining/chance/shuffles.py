"""The ways to shuffle a graph. Gauvin et al., SIAM Review 2022, survey such null models."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from chronomotif._derive.options import Derivation
from chronomotif._derive.registry import derive
from chronomotif._derive.series import with_series
from chronomotif._mining.chance.gaps import draw_like_gaps, has_gaps_to_lend, redraw_gaps
from chronomotif._mining.chance.spans import shift_within_spans, swap_like_histories
from chronomotif._mining.chance.strata import class_strata, dealt_within, degrees_of, split_by_activity
from chronomotif._model.arrays import Bools, Floats, Ints
from chronomotif._model.graph import TemporalGraph
from chronomotif._model.source import MemoryGraph, Parts, Selection
from chronomotif._model.table import PatternTable
from chronomotif._model.timelines import ALWAYS, Rows, Timelines

Move = Callable[[Ints, Ints], Ints]
"""From the owners and steps of some rows to their new steps."""


@dataclass(frozen=True)
class Shuffle:
    """One way to shuffle. `keeps` completes the words "copies that keep"."""

    name: str
    keeps: str
    apply: Callable[[TemporalGraph, Generator], TemporalGraph]
    moves_series: bool = False
    """Whether the vertices' series are what moves, so that two embeddings at one vertex are not independent."""

    keeps_times: bool = False
    """Whether all that it moves stays at its step, so that every copy has the graph's seasons."""

    tests: Callable[[PatternTable], Bools] | None = None
    """Marks the patterns that it bears on, where it is one of several shuffles. With None, that is all."""


@dataclass(frozen=True, eq=False)
class NullModel:
    """Makes the shuffled copies of one graph, each from a random stream of its own.

    Where the graph was derived in a way that makes neighbours agree, `source` is what it was derived from.
    Each copy is then that source, shuffled, derived again and cut down to the `selection`.
    """

    shuffle: Shuffle
    seed: int
    source: TemporalGraph | None = None
    derivations: tuple[Derivation, ...] = ()
    selection: Selection | None = None

    def copy(self, graph: TemporalGraph, number: int, *, pilot: bool = False) -> TemporalGraph:
        random = np.random.default_rng([self.seed, int(pilot), number])
        graph = self.shuffle.apply(graph if self.source is None else self.source, random)
        for derivation in self.derivations:
            graph = derive(graph, derivation)
        return graph if self.selection is None else MemoryGraph(graph).select(Parts.ALL, self.selection)


def _deal_histories(graph: TemporalGraph, random: Generator) -> TemporalGraph:
    edges = graph.edges.of_owners(random.permutation(graph.edge_count))
    vertices = graph.vertices
    return replace(graph, edges=edges, vertices=replace(vertices, history=_dealt(vertices.history, random)))


def _deal_series(graph: TemporalGraph, random: Generator) -> TemporalGraph:
    return replace(graph, vertices=replace(graph.vertices, series=_dealt(graph.vertices.series, random)))


def _deal_like_series(graph: TemporalGraph, random: Generator) -> TemporalGraph:
    """Deal the series out among the vertices of one class and of like degree."""
    series = graph.vertices.series
    having = np.flatnonzero(np.diff(series.offsets))
    strata = split_by_activity(class_strata(graph, having), degrees_of(graph)[having])
    givers = np.arange(series.owner_count)
    givers[having] = having[dealt_within(strata, random)]
    return replace(graph, vertices=replace(graph.vertices, series=series.of_owners(givers)))


def _dealt(timelines: Timelines, random: Generator) -> Timelines:
    """Deal the timelines out among the owners that have one."""
    givers = np.arange(timelines.owner_count)
    having = np.flatnonzero(np.diff(timelines.offsets))
    givers[having] = random.permutation(having)
    return timelines.of_owners(givers)


def _shift_series(graph: TemporalGraph, random: Generator) -> TemporalGraph:
    matrix = graph.vertices.series_matrix(graph.step_count)
    counts = np.count_nonzero(~np.isnan(matrix), axis=1)
    # Series with as many values are turned together, and each keeps its gaps where they are.
    for count in np.unique(counts[counts > 1]):
        rows = matrix[counts == count]
        known = ~np.isnan(rows)
        rows[known] = _rotated(rows[known].reshape(-1, count), random).ravel()
        matrix[counts == count] = rows
    return with_series(graph, matrix)


def _rotated(series: Floats, random: Generator) -> Floats:
    """Start each row at a random column, and go on from its first column after its last."""
    count, length = series.shape
    rows, changes = np.arange(count), np.diff(series, axis=1)
    seam = series[:, 0] - series[:, -1]
    # A series that drifts would jump at the seam, as it never does elsewhere, so one of its own changes stands in.
    usual = np.abs(seam) <= np.abs(changes).max(axis=1)
    lift = np.where(usual, 0, changes[rows, random.integers(length - 1, size=count)] - seam)
    columns = random.integers(length, size=(count, 1)) + np.arange(length)
    return np.asarray(series[rows[:, None], columns % length] + lift[:, None] * (columns >= length))


def _shift_histories(graph: TemporalGraph, random: Generator) -> TemporalGraph:
    shifts = random.integers(graph.step_count, size=graph.edge_count)
    return _with_moved_edges(graph, lambda owners, steps: (steps + shifts[owners]) % graph.step_count)


def _permute_steps(graph: TemporalGraph, random: Generator) -> TemporalGraph:
    places, vertices = random.permutation(graph.step_count), graph.vertices
    if len(vertices.history):
        labels = vertices.label_matrix(graph.step_count)[:, np.argsort(places)]
        vertices = vertices.with_label_matrix(labels, vertices.vocabulary)
    vertices = replace(vertices, series=_moved(vertices.series, lambda _, steps: places[steps]))
    return _with_moved_edges(replace(graph, vertices=vertices), lambda _, steps: places[steps])


def _with_moved_edges(graph: TemporalGraph, move: Move) -> TemporalGraph:
    """Move the edges' events, and with them each exact row, which keeps its offset within its step."""
    edges, starts = _moved(graph.edges, move), graph.axis.starts
    if (rows := graph.edges.exact) is not None:
        steps = move(rows.owners, rows.steps).astype(np.int32)
        times = starts[steps] + (rows.times - starts[rows.steps])
        if graph.axis.is_dated and graph.axis.is_regular:
            # Months, and days with a change of the clocks, differ in length. A row stays within its new step.
            ends = graph.axis.extended(graph.step_count + 1).starts[steps + 1]
            times = np.where(
                times < ends, times, starts[steps] + (times - starts[steps]) % (ends - starts[steps])
            )
        edges = replace(edges, exact=replace(rows, steps=steps, times=times).in_order())
    return replace(graph, edges=edges)


def _moved(timelines: Timelines, move: Move) -> Timelines:
    """Put each event at a new step. Those that have no time keep none."""

    def moved(rows: Rows) -> Rows:
        steps = np.where(rows.steps == ALWAYS, ALWAYS, move(rows.owners, rows.steps)).astype(np.int32)
        return replace(rows, steps=steps).take(np.lexsort((steps, rows.owners)))

    events, contested = moved(timelines.events), moved(timelines.contested)
    return Timelines.of_sorted(events, timelines.owner_count, timelines.vocabulary, contested)


SHUFFLES = {
    shuffle.name: shuffle
    for shuffle in (
        Shuffle(
            "histories", "the network and each history, on another edge", _deal_histories, keeps_times=True
        ),
        Shuffle(
            "like-histories",
            "the seasons, and when and how much each link is in use",
            swap_like_histories,
            keeps_times=True,
        ),
        Shuffle("shift-histories", "each edge's history, shifted in time", _shift_histories),
        Shuffle(
            "spans", "each link's own history, shifted while both its ends are there", shift_within_spans
        ),
        Shuffle(
            "series",
            "the network and each series, on another vertex",
            _deal_series,
            moves_series=True,
            keeps_times=True,
        ),
        Shuffle(
            "like-series",
            "what series share with others of their class and number of links",
            _deal_like_series,
            moves_series=True,
            keeps_times=True,
        ),
        Shuffle(
            "shift-series", "each member's own series, shifted in time", _shift_series, moves_series=True
        ),
        Shuffle("gaps", "how often and roughly when each link is active", redraw_gaps),
        Shuffle("rests", "how long links rest between rows", draw_like_gaps),
        Shuffle("snapshots", "all that happens within each step", _permute_steps),
    )
}

HISTORY_SHUFFLES = (SHUFFLES["like-histories"], SHUFFLES["spans"])
SERIES_SHUFFLES = (SHUFFLES["like-series"], SHUFFLES["shift-series"])


def rhythm_shuffles(graph: TemporalGraph) -> list[Shuffle]:
    """List the shuffles that a rhythm of edges must beat."""
    return [SHUFFLES["gaps"], SHUFFLES["rests"]] if has_gaps_to_lend(graph) else [SHUFFLES["gaps"]]
