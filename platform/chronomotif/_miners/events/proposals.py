"""What `discover` looks for: reactions at three speeds, the same with each kind of label, and triangles."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from chronomotif._miners.events.labels import labelled_for
from chronomotif._miners.events.listing import estimate
from chronomotif._miners.events.log import Log
from chronomotif._miners.events.options import EDGE_LABELS, SIGNS, Events
from chronomotif._miners.events.search import question_of
from chronomotif._miners.events.windows import round_windows, width_of
from chronomotif._mining.proposals import Proposal, UnsuitableError, is_log
from chronomotif._mining.search import Search
from chronomotif._mining.window import Within, window_text
from chronomotif._model.attributes import known_classes
from chronomotif._model.graph import TemporalGraph

USUAL_SHARE_OF_GAP = 1 / 30
"""The usual window, as a share of the usual time between a member's rows. Chance fills few such windows."""

WINDOW_RATIO = 6
"""The other windows are about so many times as long, or as short. A reaction shows in one that is near its delay."""

MIN_WINDOWS_IN_LOG = 24
MIN_TIMES = 8
MAX_ATTRIBUTES, MAX_CLASSES = 2, 30

VISITS_PER_UNIT = 20
"""A unit of `discover`'s work lists so many labelled pairs of rows."""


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
    long = _round_window(graph, long_width, 2)
    short = _round_window(graph, usual_width / WINDOW_RATIO, 2)
    reactions = "replies and relays" if graph.directed else "contacts that set off others"
    proposals = [
        Proposal(reactions, Events(events=2, within=within), detail=_within_text(within, graph))
        for within in dict.fromkeys([usual, long, short])
    ]
    for label_by, noun in _labellings(graph).items():
        options = Events(events=2, within=usual, label_by=label_by)
        proposals.append(Proposal(f"reactions by {noun}", options, detail=_within_text(usual, graph)))
    triangles = "rings and other triangles" if graph.directed else "triangles of contacts"
    windows = [_round_window(graph, width, 3) for width in (usual_width, long_width)]
    return proposals + [
        Proposal(triangles, Events(within=within), detail=_within_text(within, graph))
        for within in dict.fromkeys(windows)
    ]


def tune(options: Events, pilot: Search, work: float) -> Events:
    """Shorten the window until labelled motifs can be listed. Others are counted as fast in any."""
    if options.label_by is None:
        return options
    graph = labelled_for(options, pilot.whole())
    log = Log.of(graph)
    longest = width_of(options.within or 0, graph.axis)
    for within in reversed(round_windows(log, graph.axis, options.events)):
        if width_of(within, graph.axis) > longest:
            continue
        if estimate(log, question_of(options, within, graph)).visits <= VISITS_PER_UNIT * work:
            return replace(options, within=within)
    raise UnsuitableError("there are too many pairs of rows to list with their labels at this --effort")


def _within_text(within: Within, graph: TemporalGraph) -> str:
    return f"within {window_text(within, graph.axis, with_unit=True)}"


def _labellings(graph: TemporalGraph) -> dict[str, str]:
    """Give each value of `--label-by` that tells rows apart, with its name in a sentence."""
    rows, found = graph.exact_rows(), {}
    if np.ptp(rows.labels) > 0:
        found[EDGE_LABELS] = "the rows' labels"
    if (rows.weights < 0).any() and (rows.weights > 0).any():
        found[SIGNS] = "the sign of the weights"
    attributes = [each.attribute for each in known_classes(graph.vertices) if len(each.names) <= MAX_CLASSES]
    for attribute in attributes[:MAX_ATTRIBUTES]:
        found.setdefault(attribute, f"the members' {attribute!r}")
    return found


def _round_window(graph: TemporalGraph, width: float, events: int) -> Within:
    """Return the first round window from so many ticks, unless the log is too short for it."""
    log = Log.of(graph)
    windows = round_windows(log, graph.axis, events)
    widths = np.array([width_of(within, graph.axis) for within in windows], float)
    wanted = np.searchsorted(widths, width)
    longest = np.searchsorted(widths, log.span / MIN_WINDOWS_IN_LOG, side="right") - 1
    return windows[max(min(wanted, longest), 0)]


def _usual_gap(graph: TemporalGraph) -> float:
    """Return the mean time between the rows that a member sends while it is there, for the median row.

    It says nothing of who follows whom, so it is all but the same in every copy.
    """
    log = Log.of(graph)
    # A sensor records one contact as a run of rows, which counts once.
    edges, ticks = log.exact.owners, log.exact_ticks.astype(float)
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
