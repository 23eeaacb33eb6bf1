"""The rows of a graph's edges, in the order of time."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from chronomotif._model.arrays import NO_LABEL, Floats, Ints, run_starts
from chronomotif._model.exact import ExactRows
from chronomotif._model.graph import TemporalGraph
from chronomotif._model.steps import Times
from chronomotif._model.timelines import ALWAYS, Rows
from chronomotif._overview.clock import Clock
from chronomotif._overview.grid import Grid

SIGNS = ("negative", "positive")


@dataclass(frozen=True, eq=False)
class Labelling:
    """One way to sort rows. `codes` has each row's position in `names`, or `NO_LABEL`."""

    names: tuple[str, ...]
    codes: Ints
    is_sign: bool = False

    def totals(self, counts: Ints) -> Floats:
        """Count the rows that have each name."""
        return np.asarray(np.bincount(self.codes + 1, counts, len(self.names) + 1)[1:], float)


@dataclass(frozen=True, eq=False)
class Log:
    """The rows that have a time. Entry i stands for `counts[i]` rows of edge `edges[i]`.

    `times` are as the graph has them, and `readings` are the same times on its clock.
    """

    graph: TemporalGraph
    clock: Clock
    edges: Ints
    steps: Ints
    times: Times
    readings: Floats
    counts: Ints
    labellings: list[Labelling]

    @classmethod
    def of(cls, graph: TemporalGraph) -> Log:
        listed: Rows | ExactRows
        if graph.edges.exact is None:
            # Rows are not written out one by one, since a column of counts may stand for billions.
            rows = graph.edges.rows()
            listed = rows.take((rows.steps != ALWAYS) & (rows.counts > 0) & (graph.axis.step is not None))
            times = graph.axis.starts[listed.steps]
            counts = listed.counts
            weights = listed.values
        else:
            listed = graph.edges.exact
            times = listed.times
            counts = np.ones(len(listed), np.int32)
            weights = listed.weights
        clock = Clock(graph.axis)
        readings = clock.readings(times)
        order = np.argsort(readings, kind="stable")
        return cls(
            graph=graph,
            clock=clock,
            edges=listed.owners[order],
            steps=listed.steps[order],
            times=times[order],
            readings=readings[order],
            counts=counts[order],
            labellings=labellings_of(graph.edges.vocabulary, listed.labels[order], weights[order]),
        )

    def __len__(self) -> int:
        return len(self.edges)

    @cached_property
    def moments(self) -> Ints:
        """Where the rows of each distinct time begin."""
        return run_starts(self.readings)

    @cached_property
    def grid(self) -> Grid | None:
        """The times at which rows could have been recorded, or None if the rows cover no time."""
        if len(self.moments) < 2:
            return None
        return Grid.of(self.readings[self.moments], self.readings, self.clock)


def labellings_of(vocabulary: tuple[str, ...], labels: Ints, weights: Floats) -> list[Labelling]:
    """List the labels of rows if they differ, and the signs of their weights if both occur."""
    found = []
    if len(labels) and labels.min() != labels.max():
        found.append(Labelling(vocabulary, labels))
    is_negative = weights < 0
    is_positive = weights > 0
    if is_negative.any() and is_positive.any():
        signs = np.select([is_negative, is_positive], [0, 1], NO_LABEL).astype(np.int32)
        found.append(Labelling(SIGNS, signs, is_sign=True))
    return found


def rows_of_edges(graph: TemporalGraph) -> Floats:
    """Count the rows of each edge, with or without a time."""
    rows = graph.edges.rows()
    return np.asarray(np.bincount(rows.owners, rows.counts, graph.edge_count), float)


def rows_of_members(graph: TemporalGraph, edge_rows: Floats) -> Floats:
    """Count the rows in which each vertex takes part. A self-loop counts once."""
    size = len(graph.vertices)
    received = edge_rows * (graph.sources != graph.targets)
    totals = np.bincount(graph.sources, edge_rows, size) + np.bincount(graph.targets, received, size)
    return np.asarray(totals, float)


def row_noun(graph: TemporalGraph) -> str:
    """Return 'link' where each row is a different edge with no time, and otherwise 'row'."""
    edges = graph.edges
    is_timeless = graph.axis.step is None or (edges.steps == ALWAYS).all()
    return "link" if is_timeless and (edges.counts == 1).all() else "row"
