"""A temporal graph as arrays."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from chronomotif._model.arrays import (
    NO_LABEL,
    Bools,
    Floats,
    Ints,
    Objects,
    Ragged,
    objects,
    offsets_of,
    run_starts,
)
from chronomotif._model.axis import TimeAxis
from chronomotif._model.exact import ExactRows
from chronomotif._model.timelines import ALWAYS, Rows, Timelines

PRESENT = "1"
"""What a pattern says of something that is there and has no label."""

MAX_ROWS_FROM_COUNTS = 50_000_000


@dataclass(frozen=True, eq=False)
class Vertices:
    """A vertex's number is its position in `keys`, which are distinct and in code-point order.

    `labels` are the fixed labels and `history` the time-stamped ones, each of which holds until the
    next. Both use `history.vocabulary`. An attribute has None where a vertex lacks it.
    """

    keys: Objects
    labels: Ints
    history: Timelines
    series: Timelines
    attributes: Mapping[str, Objects] = field(default_factory=dict)

    @classmethod
    def named(cls, keys: Sequence[str] | Objects) -> Vertices:
        blank = Timelines.blank(len(keys))
        return cls(
            keys if isinstance(keys, np.ndarray) else objects(keys),
            np.full(len(keys), NO_LABEL, np.int32),
            blank,
            blank,
        )

    def __len__(self) -> int:
        return len(self.keys)

    @property
    def vocabulary(self) -> tuple[str, ...]:
        return self.history.vocabulary

    def numbers(self, keys: Sequence[str] | Objects) -> Ints:
        """The number of each key, or -1."""
        number = self._numbers.get
        return np.array([number(key, -1) for key in keys], np.int32)

    @cached_property
    def _numbers(self) -> dict[str, int]:
        return dict(zip(self.keys.tolist(), range(len(self)), strict=True))

    def take(self, chosen: Ints) -> Vertices:
        """The chosen vertices, which must be in order, numbered anew."""
        attributes = {name: values[chosen] for name, values in self.attributes.items()}
        history, series = self.history.of_owners(chosen), self.series.of_owners(chosen)
        return Vertices(self.keys[chosen], self.labels[chosen], history, series, attributes)

    def series_matrix(self, step_count: int) -> Floats:
        """Vertex by step, with the mean of merged values, and NaN where there is none."""
        series = self.series.at_every_step(step_count)
        matrix = np.full((len(self), step_count), np.nan)
        matrix[series.owners, series.steps] = series.values / series.counts
        return matrix

    def label_matrix(self, step_count: int) -> Ints:
        """Vertex by step. The fixed label, if any, holds until the first time-stamped one."""
        latest = np.full((len(self), step_count), -1, np.int32)
        latest[self.history.owners, self.history.steps] = np.arange(len(self.history))
        np.maximum.accumulate(latest, axis=1, out=latest)
        stamped = np.append(self.history.labels, np.int32(NO_LABEL))[latest]
        return np.where(latest < 0, self.labels[:, None], stamped)

    def with_label_matrix(self, labels: Ints, vocabulary: Sequence[str]) -> Vertices:
        """With a time-stamped label wherever a row of `labels` changes."""
        owners, steps = np.nonzero(np.diff(labels, axis=1, prepend=self.labels[:, None]))
        stamps = Rows.of(owners, steps, labels[owners, steps])
        return replace(self, history=Timelines.of_sorted(stamps, len(self), vocabulary))

    def between(self, first: int, last: int) -> Vertices:
        stamps = self.history.events
        stamps = stamps.take(stamps.steps <= last)
        steps = np.maximum(stamps.steps - first, 0)
        # Of the stamps up to `first`, the latest still holds there.
        holding = np.append(run_starts(stamps.owners, steps), len(stamps))[1:] - 1
        stamps = replace(stamps, steps=steps).take(holding)
        history = Timelines.of_sorted(stamps, len(self), self.vocabulary)
        return replace(self, history=history, series=self.series.between(first, last))


@dataclass(frozen=True, eq=False)
class TemporalGraph:
    """Edge i joins `sources[i]` to `targets[i]` and has timeline i of `edges`, which is never empty.

    Pairs are distinct and sorted. If the graph is undirected, a source is never above its target.
    `rounded` says that some rows were stored in format version 1, which kept only their steps.
    `steps_only` says that exact rows were not asked for, so that no time goes into keeping them.
    """

    axis: TimeAxis
    directed: bool
    vertices: Vertices
    sources: Ints
    targets: Ints
    edges: Timelines
    rounded: bool = False
    steps_only: bool = False

    @classmethod
    def of_rows(
        cls,
        axis: TimeAxis,
        vertices: Vertices,
        sources: Ints,
        targets: Ints,
        rows: Rows,
        vocabulary: Sequence[str] = (),
        *,
        directed: bool = False,
        exact: ExactRows | None = None,
    ) -> TemporalGraph:
        """Merge edge rows. Row i joins `sources[i]` to `targets[i]`; its `owners` entry is not read.

        The owner of each `exact` row is the position in `rows` of any row of the same pair.
        """
        if not directed:
            sources, targets = np.minimum(sources, targets), np.maximum(sources, targets)
        width = max(len(vertices), 1)
        pairs, owners = np.unique(sources.astype(np.int64) * width + targets, return_inverse=True)
        edges = Timelines.merge(
            replace(rows, owners=owners.astype(np.int32)), len(pairs), len(axis), vocabulary
        )
        ends = (pairs // width).astype(np.int32), (pairs % width).astype(np.int32)
        graph = cls(axis, directed, vertices, *ends, edges)
        if exact is None:
            return graph
        return graph.with_exact_rows(replace(exact, owners=owners[exact.owners].astype(np.int32)))

    @classmethod
    def without_edges(cls, axis: TimeAxis, vertices: Vertices, *, directed: bool = False) -> TemporalGraph:
        return cls(axis, directed, vertices, np.zeros(0, np.int32), np.zeros(0, np.int32), Timelines.blank(0))

    @property
    def step_count(self) -> int:
        return len(self.axis)

    @property
    def edge_count(self) -> int:
        return len(self.sources)

    def same_as(self, other: TemporalGraph) -> bool:
        """Say whether two graphs have the same vertices, edges, labels, weights, rows and series."""
        mine, theirs = self.vertices, other.vertices
        edges = [self.edges, other.edges]
        if (self.edges.exact is None) != (other.edges.exact is None):
            edges = [replace(graph.edges, exact=graph.exact_rows()) for graph in (self, other)]
        return (
            all(
                map(
                    np.array_equal,
                    (mine.keys, self.sources, self.targets),
                    (theirs.keys, other.sources, other.targets),
                )
            )
            and edges[0].same_as(edges[1])
            and mine.series.same_as(theirs.series)
            and mine.history.same_as(theirs.history)
        )

    def edges_between(self, sources: Ints, targets: Ints) -> Ints:
        """Return the edge from each source to its target, or -1."""
        if not self.directed:
            sources, targets = np.minimum(sources, targets), np.maximum(sources, targets)
        keys = sources.astype(np.int64) << 32 | targets
        at = np.searchsorted(self._pair_keys[:-1], keys)
        return np.where((self._pair_keys[at] == keys) & (keys >= 0), at, -1)

    @cached_property
    def _pair_keys(self) -> Ints:
        """Each edge's ends as one number, and then one that is no edge."""
        return np.append(self.sources.astype(np.int64) << 32 | self.targets, -1)

    def keeping_edges(self, wanted: Bools) -> TemporalGraph:
        if wanted.all():
            return self
        at = np.flatnonzero(wanted)
        return replace(
            self, sources=self.sources[at], targets=self.targets[at], edges=self.edges.of_owners(at)
        )

    def without_loops(self) -> TemporalGraph:
        return self.keeping_edges(self.sources != self.targets)

    def undirected(self) -> TemporalGraph:
        """Both directions of a pair merged, as duplicate rows are."""
        if not self.directed:
            return self
        rows = self.edges.rows()
        ends = self.sources[rows.owners], self.targets[rows.owners]
        exact = self.exact_rows_among(rows) if self.merging_loses_rows else None
        merged = TemporalGraph.of_rows(
            self.axis, self.vertices, *ends, rows, self.edges.vocabulary, exact=exact
        )
        return replace(merged, rounded=self.rounded, steps_only=self.steps_only)

    @property
    def counts_too_many_rows(self) -> bool:
        """Whether a column of counts stands for more rows than can be written out one by one."""
        edges = self.edges
        return edges.exact is None and int(edges.counts.sum()) - len(edges) > MAX_ROWS_FROM_COUNTS

    @property
    def merging_loses_rows(self) -> bool:
        """Whether merging with more rows in the same steps could lose a time, an id or a weight."""
        edges = self.edges
        if self.steps_only or self.counts_too_many_rows:
            return False
        return edges.exact is not None or not np.isnan(edges.values[edges.steps != ALWAYS]).all()

    def exact_rows(self) -> ExactRows:
        """Return each timed row. Where none were kept, they are taken to be at the start of their steps."""
        return self.edges.rows_at(self.axis.starts) if self.edges.exact is None else self.edges.exact

    def exact_rows_among(self, rows: Rows, offset: int = 0) -> ExactRows:
        """Return the exact rows as `of_rows` takes them, where this graph's `rows` start at `offset`."""
        any_row, exact = np.zeros(self.edge_count, np.int64), self.exact_rows()
        any_row[rows.owners] = offset + np.arange(len(rows))
        return replace(exact, owners=any_row[exact.owners])

    @cached_property
    def listed_rows(self) -> ExactRows | None:
        """The exact rows of just those edges whose steps do not say it all. These are the ones that are stored."""
        if (exact := self.edges.exact) is None:
            return None
        listed = np.zeros(self.edge_count, bool)
        listed[exact.owners[exact.beyond_steps(self.axis.starts)]] = True
        return exact if listed.all() else exact.take(listed[exact.owners])

    def with_exact_rows(self, exact: ExactRows | None) -> TemporalGraph:
        """Keep these rows, which may be in any order, unless the steps say it all."""
        if exact is not None and not (exact := exact.in_order()).beyond_steps(self.axis.starts).any():
            exact = None
        return replace(self, edges=replace(self.edges, exact=exact))

    def with_other_rows(self, exact: ExactRows) -> TemporalGraph:
        """Swap the exact rows, and leave the steps as they are. The result suits only searches of exact rows."""
        return replace(self, edges=replace(self.edges, exact=exact))

    def between(self, first: int, last: int) -> TemporalGraph:
        """Steps first..last, numbered from 0, without the edges that are absent throughout."""
        if (first, last) == (0, self.step_count - 1):
            return self
        edges = self.edges.between(first, last)
        axis, vertices = self.axis.between(first, last), self.vertices.between(first, last)
        return replace(self, axis=axis, vertices=vertices, edges=edges).keeping_edges(
            np.diff(edges.offsets) > 0
        )

    @cached_property
    def adjacency(self) -> tuple[Ragged, Ints]:
        """Each vertex's neighbours in order, whatever the direction, and the edge that leads to each."""
        here = np.concatenate([self.targets, self.sources])
        there = np.concatenate([self.sources, self.targets])
        order = np.argsort(here.astype(np.int64) * len(self.vertices) + there, kind="stable")
        offsets = offsets_of(np.bincount(here, minlength=len(self.vertices)))
        return Ragged(offsets, there[order]), (order % max(self.edge_count, 1)).astype(np.int32)

    def near(self, centres: Ints, hops: int) -> Bools:
        """Which vertices are within `hops` edges of a centre."""
        reached = np.zeros(len(self.vertices), bool)
        reached[centres] = True
        frontier = np.asarray(centres)
        for _ in range(hops):
            frontier = np.unique(self.adjacency[0].take(frontier).values)
            frontier = frontier[~reached[frontier]]
            if not len(frontier):
                break
            reached[frontier] = True
        return reached

    def induced(self, wanted: Bools) -> TemporalGraph:
        """The subgraph of these vertices, numbered anew."""
        kept = self.keeping_edges(wanted[self.sources] & wanted[self.targets])
        number = (np.cumsum(wanted) - 1).astype(np.int32)
        vertices = self.vertices.take(np.flatnonzero(wanted))
        return replace(kept, vertices=vertices, sources=number[kept.sources], targets=number[kept.targets])

    def piece(self, wanted: Bools) -> TemporalGraph:
        """The edges, series and label histories of these vertices alone. Vertices keep their numbers."""
        history, series = self.vertices.history.only(wanted), self.vertices.series.only(wanted)
        kept = self.keeping_edges(wanted[self.sources] & wanted[self.targets])
        return replace(kept, vertices=replace(self.vertices, history=history, series=series))
