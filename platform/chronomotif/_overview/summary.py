"""The summary: how many members and rows over what span, and how they are spread."""

from __future__ import annotations

import math
from functools import partial
from typing import Any

import numpy as np

from chronomotif._drawing.canvas import Canvas
from chronomotif._drawing.colours import BLUE, SKY
from chronomotif._feedback import count_of
from chronomotif._mining.words import listed, share_text
from chronomotif._model.arrays import Floats, Ints, run_starts
from chronomotif._model.graph import TemporalGraph
from chronomotif._model.timelines import ALWAYS
from chronomotif._overview.charts import Frame, Share, draw_shares
from chronomotif._overview.clock import DAY, Clock
from chronomotif._overview.entry import Entry
from chronomotif._overview.log import Log, labellings_of, row_noun, rows_of_members
from chronomotif._overview.wording import amount_text, name_text

MIN_MEMBERS_FOR_TENTH = 20
MIN_PAIRS_FOR_SHARES = 5
MIN_SHARE_LASTING = 0.6
"""Where this share of edges is still there at the next step, they are told as links that last."""

MIN_SPAN_IN_DAYS = 3 * DAY
"""A span as long as this is told without the time of day."""

MIN_ROWS_FOR_LOPSIDED = 100
MAX_SPAN_OF_HALF = 0.25
MIN_SHARE_OF_TREND = 2 / 3
LABELS_NAMED = 3
MAX_BARS = 150
MEMBERS_DRAWN = 6
MAX_VALUES_DRAWN = 1_000_000


def summary_of(log: Log, edge_rows: Floats, notes: list[str]) -> Entry:
    """Describe a graph. `notes` say what the other kinds had to leave out, and close the text."""
    graph = log.graph
    activity = rows_of_members(graph, edge_rows)
    figures: dict[str, Any] = {
        "members": len(graph.vertices),
        "rows": int(edge_rows.sum()),
        "pairs": graph.edge_count,
        "series": int(np.count_nonzero(np.diff(graph.vertices.series.offsets))),
        "start": log.clock.json_time(log.times[0]) if len(log) else None,
        "end": log.clock.json_time(log.times[-1]) if len(log) else None,
    }
    sentences = []
    if graph.edge_count:
        are_lasting = _are_lasting(log)
        sentences.append(_size_text(log, edge_rows, activity, are_lasting=are_lasting))
        sentences.append(_spread_text(log, edge_rows, activity, are_lasting=are_lasting))
        sentences.extend(_label_texts(log))
        sentences.append(_weights_text(graph))
    if figures["series"]:
        sentences.append(_series_text(graph))
    if not sentences:
        sentences.append(f"{count_of(len(graph.vertices), 'member')}, with no links and no series.")
    text = " ".join(filter(None, [*sentences, *notes]))
    return Entry("summary", text, partial(_draw, log, activity, float(edge_rows.sum())), figures)


def _are_lasting(log: Log) -> bool:
    """Say whether edges are states, as intervals and yearly snapshots are, and not single happenings."""
    edges = log.graph.edges
    if not len(log) or edges.exact is not None or (edges.counts > 1).any():
        return False
    goes_on = (np.diff(edges.steps) == 1) & (np.diff(edges.owners) == 0)
    return bool(goes_on.sum() >= MIN_SHARE_LASTING * len(edges))


def _size_text(log: Log, edge_rows: Floats, activity: Floats, *, are_lasting: bool) -> str:
    graph = log.graph
    linked = int(np.count_nonzero(activity))
    members = f"{'of' if linked == 1 else 'among'} {count_of(linked, 'member')}"
    if linked < len(graph.vertices):
        members += f" (of {len(graph.vertices):,})"
    rows = count_of(int(edge_rows.sum()), row_noun(graph))
    if not len(log):
        return f"{rows} {members}, with no times."
    if are_lasting:
        links = count_of(graph.edge_count, "link")
        steps = (
            f"{amount_text(len(log) / len(run_starts(np.sort(log.edges))))} of the {graph.step_count:,} steps"
        )
        return f"{links} {members}, {_span_text(log)}; the average link is there at {steps}, a row for each."
    untimed = int(edge_rows.sum() - log.counts.sum())
    without_time = f"; {untimed:,} {'has' if untimed == 1 else 'have'} no time" if untimed else ""
    return f"{rows} {members}, {_span_text(log)}{_lopsided_text(log)}{without_time}."


def _span_text(log: Log) -> str:
    first = float(log.readings[0])
    last = float(log.readings[-1])
    text = log.clock.stretch_text(first, last, in_days=last - first >= MIN_SPAN_IN_DAYS)
    grid = log.grid
    if grid is None:
        return text
    if grid.first > first or grid.last < last:
        usual = log.clock.stretch_text(grid.first, grid.last, in_days=grid.span >= MIN_SPAN_IN_DAYS)
        text += f" (but nearly all {usual})"
    if grid.days_a_week < 7:
        unit = "days of the week" if log.clock.has_dates else "times in every 7"
        text += f", on {grid.days_a_week} {unit} only"
    return text


def _lopsided_text(log: Log) -> str:
    """Say so if half of the rows come in a short stretch at the start or the end."""
    grid = log.grid
    running = np.cumsum(log.counts)
    if grid is None or running[-1] < MIN_ROWS_FOR_LOPSIDED:
        return ""
    middle = float(log.readings[np.searchsorted(running, running[-1] / 2)])
    in_days = grid.span >= MIN_SPAN_IN_DAYS
    if middle - grid.first + grid.tick < MAX_SPAN_OF_HALF * grid.span:
        return f"; half came early, {log.clock.stretch_text(grid.first, middle, in_days=in_days)}"
    if grid.last - middle + grid.tick < MAX_SPAN_OF_HALF * grid.span:
        return f"; half came late, {log.clock.stretch_text(middle, grid.last, in_days=in_days)}"
    return ""


def _spread_text(log: Log, edge_rows: Floats, activity: Floats, *, are_lasting: bool) -> str:
    """Say how unevenly rows are spread over members, and how many pairs recur or are mutual."""
    graph = log.graph
    noun = row_noun(graph)
    total = edge_rows.sum()
    is_loop = graph.sources == graph.targets
    if is_loop.all():
        return f"Every {noun} joins a member to itself."
    clauses = []
    linked = np.count_nonzero(activity)
    if linked >= MIN_MEMBERS_FOR_TENTH:
        busiest = np.sort(activity)[-round(linked / 10) :]
        share = share_text(busiest.sum() / activity.sum())
        clauses.append(f"the busiest tenth of members account for {share} of all activity")
    if np.count_nonzero(~is_loop) >= MIN_PAIRS_FOR_SHARES:
        if noun == "row" and not are_lasting:
            recurring = float(np.mean(edge_rows[~is_loop] > 1))
            clauses.append(f"{share_text(recurring)} of pairs recur" if recurring else "no row is repeated")
        if graph.directed:
            clauses.append(_mutual_text(graph))
    if is_loop.any():
        clauses.append(f"{share_text(edge_rows[is_loop].sum() / total)} of {noun}s join a member to itself")
    text = "; ".join(clauses)
    return text and f"{text[0].upper()}{text[1:]}."


def _mutual_text(graph: TemporalGraph) -> str:
    is_pair = graph.sources != graph.targets
    low = np.minimum(graph.sources, graph.targets)[is_pair].astype(np.int64)
    high = np.maximum(graph.sources, graph.targets)[is_pair]
    pairs = len(run_starts(np.sort(low * len(graph.vertices) + high)))
    mutual = len(low) - pairs
    return f"{share_text(mutual / pairs)} of pairs go both ways" if mutual else "no pair goes both ways"


def _label_texts(log: Log) -> list[str]:
    labellings = log.labellings
    counts = log.counts
    if not len(log):
        rows = log.graph.edges.rows()
        labellings = labellings_of(log.graph.edges.vocabulary, rows.labels, rows.values)
        counts = rows.counts
    texts = []
    for labelling in labellings:
        shares = labelling.totals(counts) / counts.sum()
        if labelling.is_sign:
            texts.append(
                f"Weights are {share_text(shares[1])} positive and {share_text(shares[0])} negative."
            )
            continue
        used = int(np.count_nonzero(shares))
        commonest = np.argsort(-shares, kind="stable")[: min(used, LABELS_NAMED)]
        names = listed([f"{name_text(labelling.names[at])} ({share_text(shares[at])})" for at in commonest])
        if used > LABELS_NAMED:
            texts.append(f"The commonest of {used:,} labels are {names}.")
        else:
            texts.append(f"The {'label is' if used == 1 else 'labels are'} {names}.")
    return texts


def _weights_text(graph: TemporalGraph) -> str:
    """Give the range of the weights, unless their signs have said more."""
    edges = graph.edges
    weights = edges.values / np.maximum(edges.counts, 1) if edges.exact is None else edges.exact.weights
    weights = weights[np.isfinite(weights)]
    if not len(weights) or weights.min() == weights.max() or weights.min() < 0 < weights.max():
        return ""
    least, median, most = map(amount_text, np.quantile(weights, [0, 0.5, 1], method="lower"))
    return "" if least == most else f"Weights run from {least} to {most}, with a median of {median}."


def _series_text(graph: TemporalGraph) -> str:
    series = graph.vertices.series
    is_known = np.isfinite(series.values)
    steps = series.steps[is_known]
    if not len(steps):
        return f"{np.count_nonzero(np.diff(series.offsets)):,} series with no values."
    firsts = run_starts(series.owners[is_known])
    text = f"{len(firsts):,} series"
    is_timed = steps != ALWAYS
    measured = np.flatnonzero(np.bincount(steps[is_timed]))
    if graph.axis.step is not None and len(measured):
        clock = Clock(graph.axis)
        first, last = clock.readings(graph.axis.starts[measured[[0, -1]]]).tolist()
        span = clock.stretch_text(first, last, in_days=last - first >= MIN_SPAN_IN_DAYS)
        text += f" of {count_of(len(measured), 'point')}, {span}"
        # A value with no time holds at every point.
        present = np.count_nonzero(is_timed) + len(measured) * np.count_nonzero(~is_timed)
        missing = 1 - present / (len(firsts) * len(measured))
        text += f", with {share_text(missing)} of values missing" if missing > 0 else ""
    text += "." if graph.edge_count else ", and no links."
    if len(measured) < 2:
        return text
    return f"{text} {_trend_text(series.values[is_known] / series.counts[is_known], firsts)}".rstrip()


def _trend_text(values: Floats, firsts: Ints) -> str:
    """Say so if no series changes, or if most of them go one way. Each starts at one of `firsts`."""
    if (np.maximum.reduceat(values, firsts) == np.minimum.reduceat(values, firsts)).all():
        return "It does not change." if len(firsts) == 1 else "None of them changes."
    if len(firsts) < MIN_MEMBERS_FOR_TENTH:
        return ""
    lasts = np.append(firsts[1:], len(values)) - 1
    for word, moved in (
        ("higher", values[lasts] > values[firsts]),
        ("lower", values[lasts] < values[firsts]),
    ):
        if moved.mean() >= MIN_SHARE_OF_TREND:
            return f"{share_text(float(moved.mean()))} end {word} than they start."
    return ""


def _draw(log: Log, activity: Floats, total: float) -> Canvas:
    graph = log.graph
    canvas = Canvas()
    noun = row_noun(graph)
    sizes = [count_of(len(graph.vertices), "member"), count_of(int(total), noun)]
    bottom = canvas.heading("The data at a glance", " · ".join(sizes if total else sizes[:1]))
    if log.grid is not None:
        bins = log.grid.bins(log.grid.width_for(MAX_BARS))
        counts = bins.totals(log.readings, log.counts)
        frame = Frame.around(canvas, bottom, counts, f"Rows per {log.clock.unit_text(bins.width)}")
        frame.bars(counts)
        bottom = frame.time_ticks(log.clock, bins.bounds[:-1]) + 18
    if total:
        busiest = np.argsort(-activity, kind="stable")[: min(MEMBERS_DRAWN, np.count_nonzero(activity))]
        bottom = canvas.paragraph(
            bottom - 8, f"The busiest members, and the share of {noun}s that each is in"
        )
        shares = [Share(graph.vertices.keys[member], activity[member] / total) for member in busiest]
        bottom = draw_shares(canvas, bottom + 8, shares) + 18
    if graph.axis.step is not None and np.isfinite(graph.vertices.series.values).any():
        bottom = _draw_series(canvas, bottom, graph) + 18
    return canvas.finished(bottom - 18)


def _draw_series(canvas: Canvas, top: float, graph: TemporalGraph) -> float:
    """Draw the median and the quartiles of all series over time."""
    series = graph.vertices.series
    at = np.flatnonzero(np.isfinite(series.values) & (series.steps != ALWAYS))
    if not len(at):
        return top
    if len(at) > MAX_VALUES_DRAWN:
        at = np.random.default_rng(0).choice(at, MAX_VALUES_DRAWN)
    stride = math.ceil(graph.step_count / MAX_BARS)
    cells = series.steps[at] // stride
    order = np.argsort(cells, kind="stable")
    firsts = run_starts(cells[order])
    values = (series.values[at] / series.counts[at])[order]
    quartiles = np.full((3, math.ceil(graph.step_count / stride)), np.nan)
    for cell, part in zip(cells[order][firsts], np.split(values, firsts[1:]), strict=True):
        quartiles[:, cell] = np.quantile(part, [0.25, 0.5, 0.75], method="nearest")
    frame = Frame.around(canvas, top, quartiles, "The median of all series, between their quartiles")
    for curve, colour in zip(quartiles, (SKY, BLUE, SKY), strict=True):
        frame.curve(curve, colour)
    clock = Clock(graph.axis)
    return frame.time_ticks(clock, clock.readings(graph.axis.starts[::stride]))
