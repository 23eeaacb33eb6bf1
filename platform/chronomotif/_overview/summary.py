"""The summary: how many members and rows over what span, and how they are spread."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from chronomotif._feedback import count_of
from chronomotif._mining.words import listed, share_text
from chronomotif._model.arrays import Floats, Ints, run_starts
from chronomotif._model.graph import TemporalGraph
from chronomotif._model.timelines import ALWAYS
from chronomotif._overview.clock import DAY, Clock
from chronomotif._overview.entry import Entry
from chronomotif._overview.log import Log, labellings_of, row_noun, rows_of_members
from chronomotif._overview.summary_picture import draw_summary
from chronomotif._overview.wording import amount_text, name_text

MIN_MEMBERS_FOR_TENTH = 20
MIN_PAIRS_FOR_SHARES = 5
MIN_SHARE_LASTING = 0.6
"""Where this share of edges is still there at the next step, they are told as links that last."""

MIN_SPAN_IN_DAYS = 3 * DAY
"""A span as long as this is told without the time of day."""

MIN_ROWS_FOR_TIMING = 100
MAX_SPAN_OF_HALF = 0.25
MIN_TICKS_FOR_GROWTH = 10
MIN_GROWTH = 2
MIN_SHARE_OF_WEIGHT = 1 / 3
"""The members with the most weight are named if their rows carry so much of it."""

MEMBERS_NAMED = 3
MIN_SHARE_OF_TREND = 2 / 3
LABELS_NAMED = 3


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
        weights = _weights_text(graph)
        if weights:
            sentences.extend([weights, _heaviest_members_text(graph, activity)])
    if figures["series"]:
        sentences.append(_series_text(graph))
    if not sentences:
        sentences.append(f"{count_of(len(graph.vertices), 'member')}, with no links and no series.")
    text = " ".join(filter(None, [*sentences, *notes]))
    return Entry("summary", text, partial(draw_summary, log, activity, float(edge_rows.sum())), figures)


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
        lasting = f"the average link is there at {steps}, a row for each"
        return f"{links} {members}, {_span_text(log)}; {lasting}{_growth_text(log)}."
    untimed = int(edge_rows.sum() - log.counts.sum())
    without_time = f"; {untimed:,} {'has' if untimed == 1 else 'have'} no time" if untimed else ""
    timing = _lopsided_text(log) or _growth_text(log)
    return f"{rows} {members}, {_span_text(log)}{timing}{without_time}."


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
    if grid is None or running[-1] < MIN_ROWS_FOR_TIMING:
        return ""
    middle = float(log.readings[np.searchsorted(running, running[-1] / 2)])
    in_days = grid.span >= MIN_SPAN_IN_DAYS
    if middle - grid.first + grid.tick < MAX_SPAN_OF_HALF * grid.span:
        return f"; half came early, {log.clock.stretch_text(grid.first, middle, in_days=in_days)}"
    if grid.last - middle + grid.tick < MAX_SPAN_OF_HALF * grid.span:
        return f"; half came late, {log.clock.stretch_text(middle, grid.last, in_days=in_days)}"
    return ""


def _growth_text(log: Log) -> str:
    """Say so if each fifth of the span has more rows than the one before, or each has fewer."""
    grid = log.grid
    if grid is None or grid.span < MIN_TICKS_FOR_GROWTH * grid.tick or log.counts.sum() < MIN_ROWS_FOR_TIMING:
        return ""
    limits = (grid.first - grid.tick / 2, grid.last + grid.tick / 2)
    fifths, _ = np.histogram(log.readings, 5, limits, weights=log.counts.astype(float))
    first = fifths[0]
    last = fifths[-1]
    if (np.diff(fifths) > 0).all() and last >= MIN_GROWTH * first:
        factor = amount_text(last / first)
        return f"; after a steady rise, the last fifth of that time has {factor} times the rows of the first"
    if (np.diff(fifths) < 0).all() and first >= MIN_GROWTH * last:
        share = share_text(last / first)
        return f"; after a steady fall, the last fifth of that time has {share} of the rows of the first"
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


def _heaviest_members_text(graph: TemporalGraph, activity: Floats) -> str:
    """Name the few members through whom much of the weight goes, as money or trade may."""
    rows = graph.edges.rows()
    weights = np.nan_to_num(rows.values)
    if np.count_nonzero(activity) < MIN_MEMBERS_FOR_TENTH or not weights.any() or weights.min() < 0:
        return ""
    edge_weights = np.bincount(rows.owners, weights / weights.max(), graph.edge_count).astype(float)
    heaviest = np.argsort(-rows_of_members(graph, edge_weights), kind="stable")[:MEMBERS_NAMED]
    is_theirs = np.isin(graph.sources, heaviest) | np.isin(graph.targets, heaviest)
    share = float(edge_weights[is_theirs].sum() / edge_weights.sum())
    if share < MIN_SHARE_OF_WEIGHT:
        return ""
    names = listed([name_text(key) for key in graph.vertices.keys[heaviest]])
    return f"The {row_noun(graph)}s of {names} carry {share_text(share)} of all weight."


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
