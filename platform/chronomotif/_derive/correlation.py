"""Networks of correlated series, worked out a block of rows at a time."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from chronomotif._derive.options import Correlation
from chronomotif._derive.series import series_of
from chronomotif._errors import InputError
from chronomotif._feedback import count_of, note, progress, warn
from chronomotif._model.arrays import Bools, Floats, Ints, run_starts
from chronomotif._model.graph import TemporalGraph, Vertices
from chronomotif._model.timelines import Rows, Timelines

Pairs = tuple[Ints, Ints, Floats]

SIGNS = ("+", "-")
DEFAULT_ABOVE = 0.8
BLOCK_CELLS = 1_000_000
MAX_EVENTS = 50_000_000


def correlation(graph: TemporalGraph, options: Correlation) -> TemporalGraph:
    series = series_of(graph)
    window = options.window or graph.step_count
    if not 3 <= window <= graph.step_count:
        raise InputError(
            f"A window needs 3 or more steps, and at most the graph's {graph.step_count}. Set --window."
        )
    if options.top is None and options.above is None and options.below is None:
        options = replace(options, above=DEFAULT_ABOVE)
        note(
            f"Linking pairs whose correlation is above {DEFAULT_ABOVE}. --above, --below or --top changes that."
        )
    stride = options.stride or window
    starts = range(0, graph.step_count - window + 1, stride)
    if left_over := graph.step_count - starts[-1] - window:
        note(f"No whole window covers the last {count_of(left_over, 'step')}.")
    groups = _groups(graph.vertices)
    found: list[Pairs] = []
    with progress("Correlating", len(starts)) as advance:
        for start in starts:
            room = MAX_EVENTS - sum(len(pairs[0]) for pairs in found)
            found.append(_linked(series[:, start : start + window], groups, options, room))
            advance(1)
    sources, targets, values = _joined(found)
    if not len(values):
        warn(
            "No pair of series passes the thresholds, so the new graph has no edge. Loosen them, or use --top."
        )
    if options.union:
        pairs = np.unique(np.stack([sources, targets]), axis=1)
        return TemporalGraph.of_rows(graph.axis, graph.vertices, pairs[0], pairs[1], Rows.of(pairs[0]))
    steps = np.repeat(np.arange(len(starts)), [len(pairs[0]) for pairs in found])
    positive = values >= 0 if options.top else values > (np.inf if options.above is None else options.above)
    rows = Rows.of(sources, steps, np.where(positive, 0, 1), values)
    axis = graph.axis.every(stride).between(0, len(starts) - 1)
    return TemporalGraph.of_rows(axis, _by_window(graph, starts), sources, targets, rows, SIGNS)


def _groups(vertices: Vertices) -> list[Ints]:
    if not has_series_groups(vertices):
        return [np.arange(len(vertices))]
    codes = np.unique(vertices.attributes["group"].astype(str), return_inverse=True)[1]
    order = np.argsort(codes, kind="stable")
    groups = np.split(order, run_starts(codes[order])[1:])
    note(f"Correlating within each of {count_of(len(groups), 'group')}.")
    return groups


def has_series_groups(vertices: Vertices) -> bool:
    """Say whether the series came in groups, within which alone they are correlated.

    A vertex table may also have a column named group. Only a series table's makes the keys.
    """
    if "group" not in vertices.attributes:
        return False
    measured = np.diff(vertices.series.offsets) > 0
    pairs = zip(vertices.keys[measured], vertices.attributes["group"][measured], strict=True)
    return all(key.startswith(f"{group}/") for key, group in pairs)


def _linked(window: Floats, groups: list[Ints], options: Correlation, room: int) -> Pairs:
    """Return the pairs of one window that become edges."""
    enough = np.count_nonzero(~np.isnan(window), axis=1) * 2 >= window.shape[1]
    found: list[Pairs] = []
    for group in groups:
        members = group[enough[group]]
        for first, block in _blocks(window[members]):
            rows, columns = np.nonzero(_passing(block, options))
            found.append((members[first + rows], members[first + columns], block[rows, columns]))
            if options.top:
                found = [_highest(_joined(found), options.top)]
            elif (room := room - len(rows)) < 0:
                raise InputError(f"That makes over {MAX_EVENTS:,} edges. Use stricter thresholds, or --top.")
    return _joined(found)


def _passing(block: Floats, options: Correlation) -> Bools:
    if options.top:
        known = block[~np.isnan(block)]
        return block >= (np.partition(known, -options.top)[-options.top] if len(known) > options.top else -1)
    above = np.inf if options.above is None else options.above
    return (block > above) | (block < (-np.inf if options.below is None else options.below))


def _highest(pairs: Pairs, count: int) -> Pairs:
    sources, targets, values = pairs
    best = np.lexsort((targets, sources, -values))[:count]
    return sources[best], targets[best], values[best]


def _joined(found: list[Pairs]) -> Pairs:
    sources, targets, values = zip((np.zeros(0, np.int64),) * 2 + (np.zeros(0),), *found, strict=True)
    return np.concatenate(sources), np.concatenate(targets), np.concatenate(values)


def _blocks(series: Floats) -> Iterator[tuple[int, Floats]]:
    """Yield (first, r), where r[i, j] is for the series first + i and first + j, and NaN unless i < j."""
    if len(series) < 2:
        return
    known = ~np.isnan(series)
    # Centred first, so that the sums below do not cancel.
    centred = np.where(known, series - np.nanmean(series, axis=1, keepdims=True), 0.0)
    centred[np.nanmax(series, axis=1) == np.nanmin(series, axis=1)] = 0
    height = max(1, BLOCK_CELLS // len(series))
    weights = None if known.all() else known.astype(float)
    for first in range(0, len(series) - 1, height):
        with np.errstate(divide="ignore", invalid="ignore"):
            block = _pearson(centred[first:], None if weights is None else weights[first:], height)
        block[np.tril_indices(len(block))] = np.nan
        # Rounded, so that the block size cannot decide a tie.
        yield first, np.clip(block, -1, 1).round(12)


def _pearson(values: Floats, known: Floats | None, height: int) -> Floats:
    """Correlate the first `height` rows with all rows, over the steps where both have a value."""
    top = values[:height]
    products: Floats = top @ values.T
    if known is None:
        norms = np.sqrt((values**2).sum(axis=1))
        products /= np.outer(norms[:height], norms)
        return products
    shared = known[:height] @ known.T
    sums = top @ known.T, known[:height] @ values.T
    squares = top**2 @ known.T, known[:height] @ (values**2).T
    spreads = [square - total**2 / shared for square, total in zip(squares, sums, strict=True)]
    varies = (spreads[0] > 1e-12 * squares[0]) & (spreads[1] > 1e-12 * squares[1])
    result = (products - sums[0] * sums[1] / shared) / np.sqrt(spreads[0] * spreads[1])
    return np.where(varies & (shared * 2 >= values.shape[1]), result, np.nan)


def _by_window(graph: TemporalGraph, starts: range) -> Vertices:
    """Return the vertices without series. A time-stamped label is the one that holds as the window starts."""
    vertices = replace(graph.vertices, series=Timelines.blank(len(graph.vertices)))
    if not len(vertices.history):
        return vertices
    labels = vertices.label_matrix(graph.step_count)[:, starts]
    return vertices.with_label_matrix(labels, vertices.vocabulary)
