"""The picture of the summary: rows over time, the busiest members, and the course of the series."""

from __future__ import annotations

import math

import numpy as np

from chronomotif._drawing.canvas import Canvas
from chronomotif._drawing.colours import BLUE, SKY
from chronomotif._feedback import count_of
from chronomotif._model.arrays import Floats, run_starts
from chronomotif._model.graph import TemporalGraph
from chronomotif._model.timelines import ALWAYS
from chronomotif._overview.charts import Frame, Share, draw_shares
from chronomotif._overview.clock import Clock
from chronomotif._overview.log import Log, row_noun

MAX_BARS = 150
MEMBERS_DRAWN = 6
MAX_VALUES_DRAWN = 1_000_000


def draw_summary(log: Log, activity: Floats, total: float) -> Canvas:
    """`activity` counts the rows of each member, and `total` all rows."""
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
