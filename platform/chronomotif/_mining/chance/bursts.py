"""Rows cut into bursts, which the shuffles of exact rows move.

A *burst* is a run of one sender's rows, or one pair's, with no gap longer than the search's window. Bursts move
whole, so a mailing or a sitting stays as it is. They stay within a *block* of a few windows.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from chronomotif._mining.chance.strata import crossed
from chronomotif._mining.rows import MICROSECONDS
from chronomotif._model.arrays import Bools, Ints
from chronomotif._model.exact import ExactRows
from chronomotif._model.graph import TemporalGraph

WINDOWS_IN_A_BLOCK = 6

MIN_OWN_BURSTS = 5
"""Senders with fewer bursts show no hours of their own, so they share those of each other."""

FLOAT_DECIMALS = 6
MAX_TICKS = 2**53


@dataclass(frozen=True, eq=False)
class Clock:
    """The rows' times as whole `ticks` from the first, on the grid on which they were recorded.

    Rows at one time are never in one pattern. So a copy must keep to the grid, or it would have fewer ties.
    """

    ticks: Ints

    tick_length: float
    """In a window's unit: seconds for dates, and otherwise that of the times."""

    origin: Any
    stride: Any
    """The first time, and a tick as a difference of times."""

    @classmethod
    def of(cls, graph: TemporalGraph) -> Clock:
        times = graph.exact_rows().times
        if not len(times):
            return cls(np.zeros(0, np.int64), 1, times, 0)
        origin = times.min()
        if times.dtype.kind == "f":
            unit = max(10.0**-FLOAT_DECIMALS, float(times.max() - origin) / MAX_TICKS)
            whole = np.rint((times - origin) / unit).astype(np.int64)
        else:
            unit = 1
            whole = (times - origin).astype(np.int64)
        grid = max(int(np.gcd.reduce(whole)), 1)
        if times.dtype.kind == "M":
            return cls(whole // grid, grid / MICROSECONDS, origin, np.timedelta64(grid, "us"))
        return cls(whole // grid, grid * unit, origin, grid * unit)

    @cached_property
    def last_tick(self) -> int:
        return int(self.ticks.max(initial=0))

    def ticks_in(self, length: float) -> int:
        """Return the whole ticks in a length of time, up to a little more than the log has."""
        return math.floor(min(length / self.tick_length * (1 + 1e-9), self.last_tick + 1))

    def times_at(self, ticks: Ints) -> NDArray[Any]:
        return np.asarray(self.origin + ticks * self.stride)


@dataclass(frozen=True, eq=False)
class Bursts:
    """Row r of `rows` is in burst `of_rows[r]`. The other arrays have an entry for each burst."""

    rows: ExactRows
    clock: Clock
    of_rows: Ints
    owners: Ints
    starts: Ints
    lengths: Ints
    window_ticks: int

    @classmethod
    def of(cls, graph: TemporalGraph, window: float, *, by_pair: bool) -> Bursts:
        """Cut the rows into bursts, once for all the copies of a graph."""
        known = _bursts_by_graph.setdefault(graph, {})
        if (window, by_pair) not in known:
            known[window, by_pair] = cls._cut(graph, window, by_pair)
        return known[window, by_pair]

    @classmethod
    def _cut(cls, graph: TemporalGraph, window: float, by_pair: bool) -> Bursts:
        rows = replace(graph.exact_rows(), ids=None)
        clock = Clock.of(graph)
        owners = rows.owners if by_pair else graph.sources[rows.owners]
        order = np.lexsort((clock.ticks, owners))
        owners, ticks = owners[order], clock.ticks[order]
        is_first = np.ones(len(rows), bool)
        is_first[1:] = (owners[1:] != owners[:-1]) | (np.diff(ticks) > clock.ticks_in(window))
        window_ticks = max(clock.ticks_in(window), 1)
        of_rows = np.empty(len(rows), np.int64)
        of_rows[order] = is_first.cumsum() - 1
        starts = ticks[is_first]
        ends = ticks[np.roll(is_first, -1)]
        return cls(rows, clock, of_rows, owners[is_first], starts, ends - starts, window_ticks)

    @property
    def block_length(self) -> int:
        return WINDOWS_IN_A_BLOCK * self.window_ticks

    @cached_property
    def fills_log(self) -> Bools:
        """Marks the bursts that last about as long as the log. They can move only by going round its end."""
        room_after = self.clock.last_tick - self.starts - self.lengths
        return np.asarray(
            (self.lengths > self.block_length) & (np.maximum(self.starts, room_after) < self.block_length)
        )

    @property
    def latest_starts(self) -> Ints:
        """The last tick at which each burst may start."""
        return np.asarray(self.clock.last_tick - np.where(self.fills_log, 0, self.lengths))

    @cached_property
    def alike_in_block(self) -> Ints:
        blocks = np.unique(self.starts // self.block_length, return_inverse=True)[1]
        return crossed(blocks, self._length_classes)

    @cached_property
    def alike_of_owner(self) -> Ints:
        has_own_hours = np.bincount(self.owners)[self.owners] >= MIN_OWN_BURSTS
        return crossed(np.where(has_own_hours, self.owners, -1), self._length_classes)

    @property
    def _length_classes(self) -> Ints:
        """A burst that fills a working day can only start in the morning, so it trades with others as long."""
        return np.log2(1 + self.lengths / self.window_ticks).astype(np.int64)

    def moved(self, graph: TemporalGraph, starts: Ints, cycle: int = 1) -> TemporalGraph:
        """Return the graph with each burst at a new start. Rows that go round the end keep their time in the cycle."""
        ticks = self.clock.ticks + (starts - self.starts)[self.of_rows]
        ticks[self.fills_log[self.of_rows]] %= (self.clock.last_tick // cycle + 1) * cycle
        return graph.with_other_rows(replace(self.rows, times=self.clock.times_at(ticks)).by_edge_and_time())


_bursts_by_graph: WeakKeyDictionary[TemporalGraph, dict[tuple[float, bool], Bursts]] = WeakKeyDictionary()
