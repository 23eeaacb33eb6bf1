"""What `discover` looks for: reactions at three speeds, the same with each kind of label, and triangles."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from chronomotif._miners.events.listing import estimate
from chronomotif._miners.events.log import Log
from chronomotif._miners.events.options import EDGE_LABELS, SIGNS, Events
from chronomotif._miners.events.search import question_of
from chronomotif._miners.events.windows import round_windows, width_of
from chronomotif._mining.chance.row_shuffles import time_shuffles
from chronomotif._mining.proposals import Proposal, UnsuitableError, is_log
from chronomotif._mining.window import Within, window_text
from chronomotif._model.attributes import known_classes
from chronomotif._model.graph import TemporalGraph

USUAL_SHARE_OF_GAP = 1 / 30
"""The usual window, as a share of the usual time between a member's rows. Chance fills few such windows."""

WINDOW_RATIO = 6
"""The other windows are about so many times as long, or as short. A reaction shows in one that is near its delay."""

MAX_ROWS_FOR_ALL_SPEEDS = 150_000
"""A longer log shows its reactions in the usual window alone, and each further search needs more copies of all."""

MIN_WINDOWS_IN_LOG = {2: 24, 3: 48}
"""By the number of rows. In a log of fewer windows, the copies move rows too far to keep who is there when."""

MIN_TIMES = 8
MAX_ATTRIBUTES, MAX_CLASSES = 2, 30

MAX_VISITS = 1_000_000
"""Listing so many labelled pairs of rows takes about a fifth of a second, in each copy."""


def propose(graph: TemporalGraph) -> list[Proposal]:
    graph = graph.without_loops()
    times = graph.exact_rows().times
    if not len(times):
        raise UnsuitableError("the graph has no edges with times")
    if len(np.unique(times)) < MIN_TIMES:
        raise UnsuitableError(f"a reaction needs rows at {MIN_TIMES} different times or more to stand out")
    if not is_log(graph):
        raise UnsuitableError("the edges are states at each step, and not a log of events")
    usual_width = USUAL_SHARE_OF_GAP * _usual_gap(graph)
    usual = _round_window(graph, usual_width, 2)
    long_width = WINDOW_RATIO * max(usual_width, width_of(usual, graph.axis) / 2)
    pair_widths = [usual_width, long_width, usual_width / WINDOW_RATIO]
    triangle_widths = [usual_width, long_width]
    if len(times) > MAX_ROWS_FOR_ALL_SPEEDS:
        pair_widths = triangle_widths = [usual_width]
    return [*_pairs(graph, pair_widths), *_labelled_pairs(graph, usual), *_triangles(graph, triangle_widths)]


def _pairs(graph: TemporalGraph, widths: Sequence[float]) -> Iterator[Proposal]:
    question = "replies and relays" if graph.directed else "contacts that set off others"
    for within in dict.fromkeys(_round_window(graph, width, 2) for width in widths):
        yield Proposal(question, Events(events=2, within=within), detail=_within_text(within, graph))


def _labelled_pairs(graph: TemporalGraph, within: Within) -> Iterator[Proposal]:
    """Propose a search for each kind of label that tells rows apart."""
    rows = graph.exact_rows()
    if np.ptp(rows.labels) > 0:
        yield _by_label(graph, within, EDGE_LABELS, "the rows' labels")
    if (rows.weights < 0).any() and (rows.weights > 0).any():
        yield _by_label(graph, within, SIGNS, "the sign of the weights")
    by_size = sorted(known_classes(graph.vertices), key=lambda classes: len(classes.names) > MAX_CLASSES)
    for number, classes in enumerate(by_size):
        noun = f"the members' {classes.attribute!r}"
        if number < MAX_ATTRIBUTES and len(classes.names) <= MAX_CLASSES:
            yield _by_label(graph, within, classes.attribute, noun)
        else:
            reason = f"only {MAX_ATTRIBUTES} attributes of up to {MAX_CLASSES} values are tried"
            yield Proposal(f"reactions by {noun}", Events(), unsuitable=reason)


def _by_label(graph: TemporalGraph, within: Within, label_by: str, noun: str) -> Proposal:
    options = _affordable(Events(events=2, within=within, label_by=label_by), graph)
    if options.max_vertices > 2:
        return Proposal(f"reactions by {noun}", options, detail=_within_text(within, graph))
    if graph.directed:
        return Proposal(f"replies by {noun}", options, detail=_within_text(within, graph))
    return Proposal(f"reactions by {noun}", options, unsuitable="there are too many pairs of rows to list")


def _triangles(graph: TemporalGraph, widths: Sequence[float]) -> Iterator[Proposal]:
    question = "rings and other triangles" if graph.directed else "triangles of contacts"
    longest = Log.of(graph).span / MIN_WINDOWS_IN_LOG[3]
    for within in dict.fromkeys(_round_window(graph, width, 3) for width in widths):
        is_too_long = width_of(within, graph.axis) > longest
        reason = "the log is too short for them" if is_too_long else None
        yield Proposal(question, Events(within=within), detail=_within_text(within, graph), unsuitable=reason)


def _affordable(options: Events, graph: TemporalGraph) -> Events:
    """Keep to rows between two members if labelled motifs are too many to list. Others are counted, not listed."""
    if graph.directed and options.label_by == EDGE_LABELS and len(graph.edges.vocabulary) > MAX_CLASSES:
        return replace(options, max_vertices=2)
    [bursts, *_] = time_shuffles(graph, options.within or 0)
    copy = bursts.apply(graph, np.random.default_rng(0))
    visits = estimate(Log.of(copy), question_of(options, options.within or 0, copy)).visits
    return options if visits <= MAX_VISITS else replace(options, max_vertices=2)


def _within_text(within: Within, graph: TemporalGraph) -> str:
    return f"within {window_text(within, graph.axis, with_unit=True)}"


def _round_window(graph: TemporalGraph, width: float, events: int) -> Within:
    """Return the first round window from so many ticks, unless the log is too short for it."""
    log = Log.of(graph)
    windows = round_windows(log, graph.axis, events)
    widths = np.array([width_of(within, graph.axis) for within in windows], float)
    wanted = int(np.searchsorted(widths, width))
    longest = int(np.searchsorted(widths, log.span / MIN_WINDOWS_IN_LOG[events], side="right")) - 1
    return windows[max(min(wanted, longest), 0)]


def _usual_gap(graph: TemporalGraph) -> float:
    """Return the mean time between the rows that a member sends while it is there, for the median row.

    It says nothing of who follows whom, so it is all but the same in every copy.
    """
    log = Log.of(graph)
    # A sensor records one contact as a run of rows, which counts once.
    edges, ticks = log.exact.owners, log.ticks[log.by_edge].astype(float)
    differences = np.diff(log.ticks)
    tick = differences[differences > 0].min()
    starts_run = np.append(True, (np.diff(edges) != 0) | (np.diff(ticks) > tick))
    edges, ticks = edges[starts_run], ticks[starts_run]
    senders = graph.sources[edges]
    if not graph.directed:
        senders = np.concatenate([senders, graph.targets[edges]])
        ticks = np.tile(ticks, 2)
    counts = np.bincount(senders)
    firsts, lasts = np.full(len(counts), np.inf), np.full(len(counts), -np.inf)
    np.minimum.at(firsts, senders, ticks)
    np.maximum.at(lasts, senders, ticks)
    gaps = ((lasts - firsts) / np.maximum(counts - 1, 1))[senders]
    gaps = gaps[gaps > 0]
    return float(np.median(gaps)) if len(gaps) else log.span
