"""Counting small motifs with sliding counters, in units of consecutive rows."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from chronomotif._miners.events.kernels import stars, triangles
from chronomotif._miners.events.kernels.counting import (
    SLICE_WINDOWS,
    SLOTS,
    count_anchors,
    count_slots,
    first_anchors,
)
from chronomotif._miners.events.kernels.keys import MAX_VERTICES, write_keys
from chronomotif._miners.events.kernels.rows import RowWindows
from chronomotif._miners.events.kernels.slices import Found, Slice
from chronomotif._miners.events.log import Log
from chronomotif._miners.events.tally import Question, Tally
from chronomotif._mining.search import Search, Task
from chronomotif._mining.words import Edges
from chronomotif._model.arrays import NO_LABEL, Ints, StopFlag
from chronomotif._model.graph import TemporalGraph

UNIT_ROWS = 1 << 15
MAX_UNITS = 128
SLICE_ROWS = 256

Unit = tuple[tuple[int, ...], range]
"""The kinds of a motif's rows, and the anchors."""


@dataclass(frozen=True, eq=False)
class RowKinds:
    """Row r has the labels `labels[of_rows[r]]`: its source's, its target's and its own."""

    of_rows: Ints
    labels: Ints

    @classmethod
    def of(cls, log: Log, with_labels: bool) -> RowKinds:
        if not with_labels:
            return cls(np.zeros(len(log), np.int32), np.full((1, 3), NO_LABEL))
        columns = log.vertex_labels[log.sources], log.vertex_labels[log.targets], log.row_labels
        kinds = np.zeros(len(log), np.int64)
        for column in columns:
            packed = kinds * (int(column.max()) + 2) + column + 1
            _, first, kinds = np.unique(packed, return_index=True, return_inverse=True)
        return cls(kinds.astype(np.int32), np.column_stack([column[first] for column in columns]))


@dataclass(frozen=True)
class _Count(Task[tuple[RowWindows, Ints, int], Unit, Found]):
    question: Question
    slice_rows: int

    def prepare(self, graph: TemporalGraph) -> tuple[RowWindows, Ints, int]:
        log = Log.of(graph)
        kinds = RowKinds.of(log, self.question.with_labels)
        return log.windows(self.question.width).rows, kinds.of_rows, len(graph.vertices)

    def run(self, state: tuple[RowWindows, Ints, int], unit: Unit, stop: StopFlag) -> Found:
        (rows, kinds, vertex_count), (wanted, anchors), question = state, unit, self.question
        room = int(rows.limit[anchors[-1]]) - anchors.start + 1
        size = min(2 * room, vertex_count) + 2

        def blank(*lengths: int) -> list[Ints]:
            return [np.empty(length, np.int64) for length in lengths]

        space = (
            Slice(np.full(vertex_count, -1, np.int32), *blank(size, size, 2 * room)),
            triangles.Pairs(*blank(size, room, room, room, size, 2 * room)),
            np.zeros((size, stars.COUNTERS), np.int64),
            np.zeros(stars.TOTALS, np.int64),
            np.zeros(triangles.TRIANGLE_COUNTERS, np.int64),
        )
        found = Found(np.zeros(SLOTS, np.int64), np.zeros(len(anchors), np.int64), anchors.start)
        shape = question.events, question.events == 3 and question.max_vertices > 2, self.slice_rows
        count_slots(rows, (kinds, np.array([*wanted, -1][:3])), shape, space, found, stop)
        return found


def count_motifs(search: Search, question: Question, kinds: RowKinds, tally: Tally) -> None:
    """Add all motifs to the tally, in one pass over the rows for each sequence of kinds."""
    log = Log.of(search.whole())
    ranges = _anchor_ranges(log.windows(question.width).rows.limit)
    passes = list(product(range(len(kinds.labels)), repeat=question.events))
    units = list(product(passes, ranges))
    costs = [len(anchors) for _, anchors in units]
    results = search.map(_Count(question, SLICE_ROWS), units, "Counting motifs", costs)
    for wanted in passes:
        counts, marks = np.zeros(SLOTS, np.int64), np.zeros(len(log), np.int64)
        for anchors, found in zip(ranges, results, strict=False):
            counts += found.counts
            marks[anchors.start : anchors.stop] = found.marks
        if question.max_vertices == 2:
            counts[stars.FIRST_TWO :] = 0
        _add_pass(log, question, kinds.labels[list(wanted)].tolist(), counts, marks, tally)
        if len(tally) > search.max_patterns and wanted != passes[-1]:
            search.give_up()
        if search.incomplete:
            break


def _anchor_ranges(limit: Ints) -> list[range]:
    """Cut the rows into units. Each also reads the window after it, so it spans a few windows at least."""
    ranges, start = [], 0
    while start < len(limit):
        end = start + 1
        for _ in range(SLICE_WINDOWS):
            end = int(limit[end - 1])
        ranges.append(
            range(start, min(max(end, start + max(UNIT_ROWS, len(limit) // MAX_UNITS)), len(limit)))
        )
        start = ranges[-1].stop
    return ranges


def _add_pass(
    log: Log, question: Question, labels: Sequence[list[int]], counts: Ints, marks: Ints, tally: Tally
) -> None:
    slots = np.flatnonzero(counts)
    keys, named = np.zeros((len(slots), question.key_width), np.int64), np.zeros(MAX_VERTICES, np.int64)
    rows, vertex_labels = (
        np.zeros((len(slots), question.events, 3), np.int64),
        np.zeros((len(slots), 3), np.int32),
    )
    for at, slot in enumerate(slots.tolist()):
        for event, ((source, target), own) in enumerate(zip(_slot_rows(slot), labels, strict=False)):
            vertex_labels[at, source], vertex_labels[at, target] = own[:2]
            rows[at, event] = source, target, own[2]
    write_keys(rows, vertex_labels, log.directed, named, keys)
    room = np.minimum(counts, min(tally.keep, len(log)))
    anchors = np.empty((room.sum(), 2), np.int64)
    if len(anchors):
        anchors = anchors[: first_anchors(marks, log.stride, room, anchors)]
        anchors[:, 0] = np.searchsorted(slots, anchors[:, 0])
    motifs = tally.add(keys, counts[slots], anchors)
    if tally.counts_anchors:
        motif_of_slot = np.full(SLOTS, -1, np.int64)
        motif_of_slot[slots] = motifs
        edges = np.require(log.exact.owners, np.int32, ["C", "W"])
        limit = log.windows(question.width).rows.limit
        tally.anchor_counts = np.zeros((len(tally), 2), np.int64)
        latest = np.empty(len(tally), np.int64)
        count_anchors(marks, edges, log.by_edge, limit, motif_of_slot, latest, tally.anchor_counts)


def _slot_rows(slot: int) -> Edges:
    """Return three rows that the counters put in this slot. A motif of two rows is the first two."""
    shape, turned = slot & ~7, [slot >> 2 & 1, slot >> 1 & 1, slot & 1]
    if shape == triangles.TRIANGLE:
        rows = [(0, 1), (2, 0), (1, 2)] if turned[0] else [(0, 1), (1, 2), (2, 0)]
        turned[0] = 0
    else:
        later = {stars.PAIR: (1, 1), stars.FIRST_TWO: (1, 2), stars.OUTER_TWO: (2, 1), stars.LAST_TWO: (2, 2)}
        rows = [(0, neighbour) for neighbour in (1, *later[shape])]
    return tuple(
        (other, one) if turn else (one, other) for (one, other), turn in zip(rows, turned, strict=True)
    )
