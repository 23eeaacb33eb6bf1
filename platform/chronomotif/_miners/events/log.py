"""A graph's rows in the order of time, as the kernels read them."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from chronomotif._miners.events.kernels.rows import (
    DIGIT_BITS,
    RowLists,
    RowWindows,
    fill_lists,
    first_beyond,
    sort_by_digit,
)
from chronomotif._mining.rows import TimedRows
from chronomotif._model.arrays import Ints, offsets_of
from chronomotif._model.graph import TemporalGraph

_logs: WeakKeyDictionary[TemporalGraph, Log] = WeakKeyDictionary()


class Log:
    """Row r is `exact` row `order[r]`. Its time is in `ticks`: microseconds for dates, or the number itself."""

    def __init__(self, graph: TemporalGraph) -> None:
        self.exact, self.directed = graph.exact_rows(), graph.directed
        self.vertex_labels = _narrow(graph.vertices.labels)
        self.order, self.ticks = _by_time(self.exact.times)
        edges = self.exact.owners.take(self.order)
        self._ends = _narrow(graph.sources), _narrow(graph.targets)
        self.sources, self.targets = (end.take(edges) for end in self._ends)
        self.after = self._beyond(self.ticks)
        self._latest: Windows | None = None

    @staticmethod
    def of(graph: TemporalGraph) -> Log:
        """Return the graph's log, which all passes of a search share."""
        if (log := _logs.get(graph)) is None:
            log = _logs[graph] = Log(graph)
        return log

    def __len__(self) -> int:
        return len(self.order)

    @property
    def span(self) -> float:
        span: float = self.ticks[-1].item() - self.ticks[0].item()
        return span

    def take(self, rows: Ints) -> TimedRows:
        """Return all columns of a few rows. Sorting them for all rows would take as long as counting does."""
        exact = self.exact.take(self.order[rows])
        columns = exact.steps, exact.times, exact.labels, exact.weights, exact.ids
        return TimedRows(self.sources[rows], self.targets[rows], *columns)

    @cached_property
    def by_edge(self) -> Ints:
        """The row that each of the `exact` rows is. They are in the order of edge and time."""
        rows = np.empty(len(self), np.int32)
        rows[self.order] = np.arange(len(self), dtype=np.int32)
        return rows

    @cached_property
    def row_labels(self) -> Ints:
        return _narrow(self.exact.labels[self.order])

    @cached_property
    def stride(self) -> int:
        """The anchor of turn t is row `t * stride % rows`. The golden ratio spreads any number of turns evenly."""
        stride = int(len(self) * (math.sqrt(5) - 1) / 2)
        while math.gcd(stride, len(self)) != 1:
            stride += 1
        return stride

    @cached_property
    def lists(self) -> RowLists:
        (sources, targets), size = self._ends, len(self.vertex_labels)
        edge_offsets = np.searchsorted(self.exact.owners, np.arange(len(sources) + 1, dtype=np.int32))
        degrees = sum(np.bincount(end, np.diff(edge_offsets), size) for end in self._ends)
        vertex_offsets = offsets_of(np.asarray(degrees, np.int64)) + len(self)
        lists = np.empty(3 * len(self), np.int32)
        fill_lists(self.order, self.sources, self.targets, vertex_offsets.copy(), lists)
        first_edges = offsets_of(np.bincount(sources, minlength=size))
        return RowLists(lists, edge_offsets, vertex_offsets, first_edges, targets)

    def indexed(self, width: float) -> Log:
        """Make the lists and windows now, so that threads do not each make their own."""
        _ = self.lists, self.windows(width)
        return self

    def windows(self, width: float) -> Windows:
        """Return the rows with windows of so many ticks."""
        if (windows := self._latest) is None or windows.width != width:
            rows = RowWindows(self.sources, self.targets, self.after, self._beyond(self._reach(width)))
            windows = self._latest = Windows(width, rows)
        return windows

    def _reach(self, width: float) -> NDArray[Any]:
        if self.ticks.dtype.kind == "f":
            # The slack keeps 0.8 within 0.1 of 0.7, although 0.7 + 0.1 is a little less.
            slack = 2 * np.spacing(np.abs(self.ticks) + width)
            return np.maximum.accumulate(self.ticks + width + slack)
        whole = math.floor(min(width, self.span, 2**63 - 1))
        return np.asarray(np.minimum(self.ticks, self.ticks[-1] - whole) + whole)

    def _beyond(self, bounds: NDArray[Any]) -> Ints:
        found = np.empty(len(self), np.int32)
        first_beyond(self.ticks, bounds, found)
        return found


@dataclass(frozen=True, eq=False)
class Windows:
    width: float
    rows: RowWindows

    @cached_property
    def sizes(self) -> Ints:
        """The number of rows in each row's window."""
        return np.asarray(self.rows.limit - self.rows.after)

    @cached_property
    def widest(self) -> int:
        return int(self.sizes.max())


def _by_time(times: NDArray[Any]) -> tuple[Ints, NDArray[Any]]:
    """Return the stable order of the times, and the times in that order as int64 or float64."""
    ticks: NDArray[Any] = times.astype(np.float64 if times.dtype.kind == "f" else np.int64)
    if ticks.dtype.kind == "i" and len(ticks) and (span := int(ticks.max()) - int(ticks.min())) < 2**63:
        # This is several times quicker than NumPy's stable sort, which would take as long as the counting.
        order: Ints = np.arange(len(ticks), dtype=np.int32)
        spare, starts = (np.empty_like(ticks), np.empty_like(order)), np.empty(1 << DIGIT_BITS, np.int64)
        differing = int(np.bitwise_or.reduce(ticks - ticks[0]))
        for shift in range(max((differing & -differing).bit_length() - 1, 0), span.bit_length(), DIGIT_BITS):
            sort_by_digit((ticks, order), ticks.min(), shift, starts, spare)
            (ticks, order), spare = spare, (ticks, order)
        return order, ticks
    order = np.argsort(ticks, kind="stable")
    return _narrow(order), ticks[order]


def _narrow(values: Ints) -> Ints:
    """Return the values as kernels take them. Any other type, or a read-only array, would be compiled anew."""
    return np.require(values, np.int32, ["C", "W"])
