"""The shuffles for searches that follow rows at their exact times: of the rows' times, and of labels."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.random import Generator

from chronomotif._mining.chance.bursts import WINDOWS_IN_A_BLOCK, Bursts, Clock
from chronomotif._mining.chance.shuffles import Shuffle
from chronomotif._mining.chance.strata import MIN_STRATUM_SIZE, dealt_within, split_by_activity
from chronomotif._mining.window import Within, window_size
from chronomotif._model.arrays import NO_LABEL, Bools
from chronomotif._model.graph import TemporalGraph
from chronomotif._model.table import PatternTable

CYCLES_IN_SECONDS = (86_400, 7 * 86_400)
CYCLES_IN_HOURS_OR_DAYS = (7, 24, 7 * 24)
MIN_CYCLES = 3

MIN_SHORTFALL, MIN_DEVIATIONS = 0.25, 4
"""Rows show a cycle if some time in it falls short of the mean by this share, and so many standard deviations."""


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
        earliest = own // count * count
        cycles_left = (bursts.latest_starts - bursts.starts) // cycle
        drawn = random.integers(earliest, np.minimum(earliest + count - 1, own + cycles_left), endpoint=True)
        return bursts.moved(graph, bursts.starts + (drawn - own) * cycle, cycle)
    givers = dealt_within(bursts.alike_of_owner, random)
    time_in_cycle = bursts.starts % cycle
    return bursts.moved(graph, bursts.starts - time_in_cycle + time_in_cycle[givers], cycle)


def _deal_row_labels(graph: TemporalGraph, random: Generator) -> TemporalGraph:
    rows = graph.exact_rows()
    givers = dealt_within(graph.sources[rows.owners], random)
    # A weight goes with its label, as its sign may stand for one.
    dealt = replace(rows, labels=rows.labels[givers], weights=rows.weights[givers], ids=None)
    return graph.with_other_rows(dealt)


def _deal_vertex_labels(graph: TemporalGraph, random: Generator) -> TemporalGraph:
    vertices, owners = graph.vertices, graph.exact_rows().owners
    ends = np.concatenate([graph.sources[owners], graph.targets[owners]])
    row_counts = np.bincount(ends, minlength=len(vertices))
    givers = dealt_within(split_by_activity(np.zeros(len(vertices), np.int64), row_counts), random)
    attributes = {name: values[givers] for name, values in vertices.attributes.items()}
    return replace(graph, vertices=replace(vertices, labels=vertices.labels[givers], attributes=attributes))


def _has_one_sender(table: PatternTable) -> Bools:
    return ~has_several_senders(table)


def _has_row_labels(table: PatternTable) -> Bools:
    shapes = table.shapes
    return np.diff(shapes.edge_sequences.offsets[shapes.sources.offsets]) > 0


def has_vertex_labels(table: PatternTable) -> Bools:
    labels = table.shapes.labels
    return np.asarray(np.maximum.reduceat(labels.values, labels.offsets[:-1]) != NO_LABEL)
