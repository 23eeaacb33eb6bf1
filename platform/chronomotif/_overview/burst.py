"""Bursts: short stretches with far more rows, or far more of one label, and who was in them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np

from chronomotif._drawing.canvas import Canvas
from chronomotif._drawing.colours import VERMILION
from chronomotif._feedback import count_of
from chronomotif._mining.words import share_text
from chronomotif._model.arrays import Ints
from chronomotif._overview.charts import Frame
from chronomotif._overview.clock import DAY
from chronomotif._overview.entry import Entry
from chronomotif._overview.log import Log
from chronomotif._overview.surges import MIN_EXCESS, Surge, scales_of, surges_of
from chronomotif._overview.wording import amount_text, name_text, some_of

MAX_BURSTS = 3
MAX_LABELS = 250
MAX_WORK = 20_000_000
"""The labels that are searched, times the windows of each."""

MAX_SHARE_OF_LABEL = 0.75
"""A burst of a label that is commoner than this is simply a burst of rows."""

MIN_SHARE_OF_ONE = 0.6
"""A burst is put down to one pair or one member that is in this share of its rows."""

WINDOWS_DRAWN = 30
"""A picture shows so many windows on each side."""


@dataclass(frozen=True, eq=False)
class _Selection:
    """All the rows of a log, or those with one label or sign. `positions` are in order."""

    positions: Ints
    label: str | None = None
    is_sign: bool = False

    @property
    def noun(self) -> str:
        if self.label is None:
            return "rows"
        return f"{self.label} rows" if self.is_sign else f"rows labelled '{name_text(self.label)}'"


@dataclass(frozen=True, eq=False)
class _Burst:
    selection: _Selection
    surge: Surge


def burst_entries(log: Log, rhythms: list[float], level: float, notes: list[str]) -> list[Entry]:
    """Tell of the strongest bursts, in the order of strength. Adds to `notes` what it skips."""
    if log.grid is None:
        return []
    scales = scales_of(log.grid, rhythms)
    windows = sum(len(scale.bins) * len(scale.lengths) for scale in scales)
    labelled = _labelled_selections(log, min(MAX_LABELS, MAX_WORK // max(windows, 1)), notes)
    found = []
    for selection in [_Selection(np.arange(len(log))), *labelled]:
        # All rows get half of the chance of a false alarm, and the labels share the other half.
        tests = 1 if not labelled else 2 if selection.label is None else 2 * len(labelled)
        at = selection.positions
        surges = surges_of(log.readings[at], log.counts[at], scales, level, tests)
        found += [_Burst(selection, surge) for surge in surges]
    bursts = _distinct(found)
    entries = [_entry(log, burst) for burst in bursts[:MAX_BURSTS]]
    if len(bursts) > MAX_BURSTS:
        entries[-1] = entries[-1].with_left_out(len(bursts) - MAX_BURSTS, "weaker burst")
    return entries


def _labelled_selections(log: Log, limit: int, notes: list[str]) -> list[_Selection]:
    selections = []
    for labelling in log.labellings:
        totals = labelling.totals(log.counts)
        commonest = np.argsort(-totals, kind="stable")[: np.count_nonzero(totals >= MIN_EXCESS)]
        if len(commonest) > limit:
            notes.append(f"Bursts of one label are sought for the {limit} commonest only.")
        is_minority = totals[commonest] <= MAX_SHARE_OF_LABEL * log.counts.sum()
        for code in commonest[is_minority][:limit]:
            positions = np.flatnonzero(labelling.codes == code)
            selections.append(_Selection(positions, labelling.names[code], labelling.is_sign))
    return selections


def _distinct(bursts: list[_Burst]) -> list[_Burst]:
    """Of bursts that overlap or touch, keep the strongest."""
    kept: list[_Burst] = []
    for burst in sorted(bursts, key=lambda burst: -burst.surge.strength):
        surge = burst.surge
        if all(surge.start > other.surge.stop or surge.stop < other.surge.start for other in kept):
            kept.append(burst)
    return kept


def _entry(log: Log, burst: _Burst) -> Entry:
    surge = burst.surge
    positions = burst.selection.positions
    bounds = surge.bins.positions(log.readings[positions])
    inside = positions[bounds[surge.first] : bounds[surge.end]]
    first = inside[0]
    last = inside[-1]
    when = log.clock.stretch_text(
        float(log.readings[first]), float(log.readings[last]), in_days=surge.bins.width >= DAY
    )
    usual = f"about {amount_text(surge.usual)}" if surge.usual >= 1 else "under 1"
    sources = log.graph.sources[log.edges[inside]]
    targets = log.graph.targets[log.edges[inside]]
    counts = log.counts[inside]
    members = _Ranking.of(
        np.concatenate([sources, targets]), np.concatenate([counts, counts * (sources != targets)])
    )
    keys = tuple(log.graph.vertices.keys[members.owners].tolist())
    text = (
        f"A burst of {surge.rows:,.0f} {burst.selection.noun} came {when}, where {usual} would be usual. "
        f"{_who_text(log, inside, members, keys)}"
    )
    figures = {
        "start": log.clock.json_time(log.times[first]),
        "end": log.clock.json_time(log.times[last]),
        "label": burst.selection.label,
        "observed": int(surge.rows),
        "expected": surge.usual,
        "p_value": surge.p_value,
    }
    steps = int(log.steps[inside].min()), int(log.steps[inside].max())
    return Entry("burst", text, partial(_draw, log, burst, when), figures, keys, steps)


@dataclass(frozen=True, eq=False)
class _Ranking:
    """Members or edges, the busiest first, and the rows of the busiest."""

    owners: Ints
    most_rows: float

    @classmethod
    def of(cls, owners: Ints, counts: Ints) -> _Ranking:
        distinct, numbers = np.unique(owners, return_inverse=True)
        rows = np.bincount(numbers, counts)
        return cls(distinct[np.argsort(-rows, kind="stable")], float(rows.max()))


def _who_text(log: Log, inside: Ints, members: _Ranking, keys: tuple[str, ...]) -> str:
    """Say who was in a burst, and above all whether it was the doing of one pair or one member."""
    graph = log.graph
    edges = log.edges[inside]
    counts = log.counts[inside]
    total = float(counts.sum())

    def name(vertex: int) -> str:
        return name_text(graph.vertices.keys[vertex])

    def part(ranking: _Ranking) -> str:
        return "all" if ranking.most_rows == total else share_text(ranking.most_rows / total)

    pairs = _Ranking.of(edges, counts)
    if pairs.most_rows >= MIN_SHARE_OF_ONE * total:
        source = name(graph.sources[pairs.owners[0]])
        target = name(graph.targets[pairs.owners[0]])
        return f"One pair, {source} {'to' if graph.directed else 'and'} {target}, had {part(pairs)} of them."
    if not graph.directed:
        if members.most_rows >= MIN_SHARE_OF_ONE * total:
            return f"One member, {name(members.owners[0])}, was in {part(members)} of them."
        return f"{len(keys):,} members took part, led by {some_of(keys, min(len(keys), 3))}."
    senders = _Ranking.of(graph.sources[edges], counts)
    receivers = _Ranking.of(graph.targets[edges], counts)
    if senders.most_rows >= MIN_SHARE_OF_ONE * total:
        reached = len(np.unique(graph.targets[edges][graph.sources[edges] == senders.owners[0]]))
        sender = name(senders.owners[0])
        return f"One member, {sender}, sent {part(senders)} of them, to {count_of(reached, 'member')}."
    if receivers.most_rows >= MIN_SHARE_OF_ONE * total:
        return f"One member, {name(receivers.owners[0])}, received {part(receivers)} of them."
    leaders = graph.vertices.keys[senders.owners[:3]].tolist()
    return (
        f"{len(senders.owners):,} members sent them, led by {some_of(leaders, len(leaders))}, "
        f"and {len(receivers.owners):,} received them."
    )


def _draw(log: Log, burst: _Burst, when: str) -> Canvas:
    surge = burst.surge
    at = burst.selection.positions
    length = surge.end - surge.first
    before = min(WINDOWS_DRAWN, surge.first // length)
    after = min(WINDOWS_DRAWN, (len(surge.bins) - surge.end) // length)
    shown = slice(surge.first - before * length, surge.end + after * length)
    counts = surge.bins.totals(log.readings[at], log.counts[at])[shown].reshape(-1, length).sum(axis=1)
    noun = burst.selection.noun
    canvas = Canvas()
    top = canvas.heading(f"A burst of {noun}", f"{surge.rows:,.0f} {when}")
    title = f"{noun[0].upper()}{noun[1:]} per {log.clock.unit_text(length * surge.bins.width)}"
    frame = Frame.around(canvas, top + 4, counts, title)
    frame.bars(counts, [before], VERMILION)
    frame.level(surge.usual)
    bottom = frame.time_ticks(log.clock, surge.bins.bounds[shown][::length])
    return canvas.finished(bottom, "The dotted line is what the time around the burst suggests.")
