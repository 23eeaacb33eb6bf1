"""The shuffles for searches that follow rows at their exact times.

A *burst* is a run of one sender's rows, or one pair's, with no gap longer than the search's window. Bursts move
whole, so a mailing or a sitting stays as it is. In a copy only the exact rows have moved, and not the steps.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from chronomotif._mining.chance.shuffles import Shuffle
from chronomotif._mining.chance.strata import MIN_STRATUM_SIZE, crossed, dealt_within, split_by_activity
from chronomotif._mining.rows import MICROSECONDS
from chronomotif._mining.window import Within, window_size
from chronomotif._model.arrays import NO_LABEL, Bools, Ints
from chronomotif._model.exact import ExactRows
from chronomotif._model.graph import TemporalGraph
from chronomotif._model.table import PatternTable

WINDOWS_IN_A_BLOCK = 6
CYCLES_IN_SECONDS = (86_400, 7 * 86_400)
CYCLES_IN_HOURS_OR_DAYS = (7, 24, 7 * 24)
MIN_CYCLES = 3

MIN_SHORTFALL, MIN_DEVIATIONS = 0.25, 4
"""Rows show a cycle if some time in it falls short of the mean by this share, and so many standard deviations."""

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

    @property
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

    @property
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
        return _with_rows(graph, replace(self.rows, times=self.clock.times_at(ticks)).by_edge_and_time())


_bursts_by_graph: WeakKeyDictionary[TemporalGraph, dict[tuple[float, bool], Bursts]] = WeakKeyDictionary()


def time_shuffles(graph: TemporalGraph, within: Within) -> list[Shuffle]:
    """List the shuffles that keep members' habits in time, for a search with this window."""
    window = window_size(within)
    cycle = _cycle_to_keep(Clock.of(graph), window)
    if not graph.directed:
        return _time_shuffles_by("pair", window, cycle)
    # Moving a sender's bursts changes nothing in a pattern that has no other sender.
    by_sender = [
        replace(each, tests=has_several_senders) for each in _time_shuffles_by("sender", window, cycle)
    ]
    by_pair = [
        replace(each, name=f"pair-{each.name}", tests=_has_one_sender)
        for each in _time_shuffles_by("pair", window, cycle)
    ]
    return by_sender + by_pair


def label_shuffles(graph: TemporalGraph) -> list[Shuffle]:
    """List the shuffles of rows' and vertices' labels that can change something in this graph."""
    rows, shuffles = graph.exact_rows(), []
    senders = graph.sources[rows.owners]
    if len(np.unique((senders.astype(np.int64) << 32) + rows.labels)) > len(np.unique(senders)):
        keeps = "which labels each sender uses, and how often"
        shuffles.append(Shuffle("labels", keeps, _deal_row_labels, tests=_has_row_labels))
    if len(np.unique(graph.vertices.labels)) > 1:
        keeps = "how common and how busy each kind of member is"
        shuffles.append(Shuffle("roles", keeps, _deal_vertex_labels, tests=has_vertex_labels))
    return shuffles


def has_several_senders(table: PatternTable) -> Bools:
    sources = table.shapes.sources
    firsts = sources.offsets[:-1]
    return np.asarray(
        np.minimum.reduceat(sources.values, firsts) < np.maximum.reduceat(sources.values, firsts)
    )


def _time_shuffles_by(owner: str, window: float, cycle: int | None) -> list[Shuffle]:
    by_pair = owner == "pair"
    keeps = f"each {owner}'s bursts and busy times"
    shuffles = [Shuffle("bursts", keeps, partial(_move_bursts, window=window, by_pair=by_pair))]
    if cycle is not None:
        keeps = f"each {owner}'s own hours or weekdays"
        shuffles.append(
            Shuffle("hours", keeps, partial(_deal_hours, window=window, by_pair=by_pair, cycle=cycle))
        )
    return shuffles


def _cycle_to_keep(clock: Clock, window: float) -> int | None:
    """Choose the day or the week, in ticks: the first that holds a block, or else the longer one.

    Plain numbers may count seconds, hours or days. A cycle of hours or days is taken only if the rows show it.
    """
    in_seconds = [clock.ticks_in(length) for length in CYCLES_IN_SECONDS]
    cycles = [ticks for ticks in in_seconds if 1 < ticks <= clock.last_tick / MIN_CYCLES]
    if not cycles and clock.tick_length == 1:
        cycles = [ticks for ticks in CYCLES_IN_HOURS_OR_DAYS if _has_quiet_times(clock, ticks)]
    block = WINDOWS_IN_A_BLOCK * clock.ticks_in(window)
    for ticks in cycles:
        if ticks >= block:
            return ticks
    # A window of several weeks is alike on any day of the week.
    return cycles[-1] if cycles and clock.ticks_in(window) <= MIN_CYCLES * cycles[-1] else None


def _has_quiet_times(clock: Clock, cycle: int) -> bool:
    counts = np.bincount(clock.ticks % cycle, minlength=cycle)
    shortfall = counts.mean() - counts.min()
    is_clear = shortfall > max(MIN_SHORTFALL * counts.mean(), MIN_DEVIATIONS * math.sqrt(counts.mean()))
    return MIN_CYCLES * cycle <= clock.last_tick and bool(is_clear)


def _move_bursts(graph: TemporalGraph, random: Generator, *, window: float, by_pair: bool) -> TemporalGraph:
    """Move each burst to a random start within its own block of time, and not beyond the end of the log.

    Where a block has many bursts of like length, they trade starts. That keeps the whole graph's breaks too.
    """
    bursts = Bursts.of(graph, window, by_pair=by_pair)
    earliest = bursts.starts // bursts.block_length * bursts.block_length
    latest = np.minimum(earliest + bursts.block_length - 1, bursts.latest_starts)
    anywhere = random.integers(earliest, latest, endpoint=True)
    strata = bursts.alike_in_block
    is_crowded = (np.bincount(strata)[strata] >= MIN_STRATUM_SIZE) & ~bursts.fills_log
    return bursts.moved(graph, np.where(is_crowded, bursts.starts[dealt_within(strata, random)], anywhere))


def _deal_hours(
    graph: TemporalGraph, random: Generator, *, window: float, by_pair: bool, cycle: int
) -> TemporalGraph:
    """Keep each burst in its day, or week, and give it the time in it of a like burst of its owner.

    Where a block is longer than that cycle, each burst moves within its block by whole cycles instead.
    """
    bursts = Bursts.of(graph, window, by_pair=by_pair)
    if bursts.block_length > cycle:
        count = max(math.ceil(bursts.block_length / cycle), MIN_CYCLES)
        own = bursts.starts // cycle
        latest = np.minimum(
            own // count * count + count - 1, own + (bursts.latest_starts - bursts.starts) // cycle
        )
        drawn = random.integers(own // count * count, latest, endpoint=True)
        return bursts.moved(graph, bursts.starts + (drawn - own) * cycle, cycle)
    givers = dealt_within(bursts.alike_of_owner, random)
    time_in_cycle = bursts.starts % cycle
    return bursts.moved(graph, bursts.starts - time_in_cycle + time_in_cycle[givers], cycle)


def _deal_row_labels(graph: TemporalGraph, random: Generator) -> TemporalGraph:
    rows = graph.exact_rows()
    givers = dealt_within(graph.sources[rows.owners], random)
    # A weight goes with its label, as its sign may stand for one.
    return _with_rows(
        graph, replace(rows, labels=rows.labels[givers], weights=rows.weights[givers], ids=None)
    )


def _deal_vertex_labels(graph: TemporalGraph, random: Generator) -> TemporalGraph:
    vertices, owners = graph.vertices, graph.exact_rows().owners
    ends = np.concatenate([graph.sources[owners], graph.targets[owners]])
    row_counts = np.bincount(ends, minlength=len(vertices))
    givers = dealt_within(split_by_activity(np.zeros(len(vertices), np.int64), row_counts), random)
    attributes = {name: values[givers] for name, values in vertices.attributes.items()}
    return replace(graph, vertices=replace(vertices, labels=vertices.labels[givers], attributes=attributes))


def _with_rows(graph: TemporalGraph, rows: ExactRows) -> TemporalGraph:
    return replace(graph, edges=replace(graph.edges, exact=rows))


def _has_one_sender(table: PatternTable) -> Bools:
    return ~has_several_senders(table)


def _has_row_labels(table: PatternTable) -> Bools:
    shapes = table.shapes
    return np.diff(shapes.edge_sequences.offsets[shapes.sources.offsets]) > 0


def has_vertex_labels(table: PatternTable) -> Bools:
    labels = table.shapes.labels
    return np.asarray(np.maximum.reduceat(labels.values, labels.offsets[:-1]) != NO_LABEL)
