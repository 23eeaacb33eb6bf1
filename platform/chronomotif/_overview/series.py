"""The series of a graph as one table of bounded size, and their movements on a common scale."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from chronomotif._model.arrays import Bools, Floats, Ints, gather, owners_of
from chronomotif._model.graph import TemporalGraph
from chronomotif._model.timelines import ALWAYS
from chronomotif._overview.clock import Clock
from chronomotif._overview.grid import Bins, Grid

MAX_SERIES = 7_000
MAX_CELLS = 3_000_000
MAX_COLUMNS = 20_000
MIN_VALUES = 6

MAX_ROUGHNESS_OF_WALK = 0.7
"""The variance of a series' changes over that of its values. It is 2 for noise, and near 0 for a walk."""

MIN_SHARE_OF_WALKS = 1 / 3
MAX_DEVIATIONS = 4
"""Values are clipped this many mean deviations from their mean, so that a stock split counts as one bad day."""


@dataclass(frozen=True, eq=False)
class SeriesTable:
    """The series of `vertices`, one to a row, with NaN for a gap. A column is the mean of one of `bins`.

    Series that are short or constant are not here. `left_out` counts those that there was no room for.
    """

    vertices: Ints
    values: Floats
    clock: Clock
    grid: Grid
    bins: Bins
    left_out: int

    @classmethod
    def of(cls, graph: TemporalGraph, random: np.random.Generator) -> SeriesTable | None:
        series = graph.vertices.series
        is_known = np.isfinite(series.values) & (series.steps != ALWAYS)
        lengths = np.bincount(series.owners[is_known], minlength=series.owner_count)
        vertices = np.flatnonzero(lengths >= MIN_VALUES)
        if not len(vertices):
            return None
        clock = Clock(graph.axis)
        readings = clock.readings(graph.axis.starts)
        distinct = np.unique(readings[np.flatnonzero(np.bincount(series.steps[is_known]))])
        if len(distinct) < MIN_VALUES:
            return None
        grid = Grid.of(distinct, distinct, clock)
        bins = grid.bins(grid.width_for(min(MAX_COLUMNS, 10 * len(distinct))))
        room = min(MAX_SERIES, MAX_CELLS // len(bins))
        left_out = max(len(vertices) - room, 0)
        if left_out:
            vertices = np.sort(random.choice(vertices, room, replace=False))

        offsets, at = gather(series.offsets, vertices)
        columns = np.searchsorted(bins.bounds - bins.slack, readings, "right")[series.steps[at]] - 1
        is_used = is_known[at] & (columns >= 0) & (columns < len(bins))
        cells = (owners_of(offsets).astype(np.int64) * len(bins) + columns)[is_used]
        size = len(vertices) * len(bins)
        sums = np.bincount(cells, series.values[at][is_used], size)
        counts = np.bincount(cells, series.counts[at][is_used], size)
        values = np.divide(sums, counts, out=np.full(size, np.nan), where=counts > 0).reshape(-1, len(bins))

        highest = np.fmax.reduce(values, axis=1)
        lowest = np.fmin.reduce(values, axis=1)
        varies = highest > lowest
        if not varies.any():
            return None
        # Each is scaled to at most 1, so that no square overflows.
        scaled = values[varies] / np.maximum(np.abs(highest), np.abs(lowest))[varies, None]
        return cls(vertices[varies], scaled, clock, grid, bins, left_out)

    def __len__(self) -> int:
        return len(self.vertices)

    @cached_property
    def is_measured(self) -> Bools:
        """Which columns have a value."""
        return np.asarray(~np.isnan(self.values).all(axis=0))

    @cached_property
    def levels(self) -> Floats:
        """The values, or their logarithms where all of a series are positive, as prices are."""
        is_positive = np.fmin.reduce(self.values, axis=1) > 0
        levels = self.values.copy()
        # Where some series cross zero, the others are above it by luck.
        if is_positive.mean() > 0.9:
            levels[is_positive] = np.log(levels[is_positive])
        return levels

    @cached_property
    def differences(self) -> int:
        """How often changes must be taken to be rid of walks: once for prices, and twice for populations."""
        levels = self.levels[:, self.is_measured]
        centred = levels - _row_means(levels)
        # A rough movement that all share may hide that each series walks on its own.
        own = centred - _row_means(centred.T).T
        if not _are_walks(levels) and not _are_walks(own):
            return 0
        return 2 if _are_walks(np.diff(levels, axis=1)) else 1

    @cached_property
    def movements(self) -> Floats:
        """The levels or their changes, in the columns that are measured. A gap is NaN."""
        return np.diff(self.levels[:, self.is_measured], self.differences, axis=1)


def _are_walks(values: Floats) -> bool:
    """Say whether many series stay near their last value, so that any two would seem related."""
    roughness = _row_means(np.diff(values, axis=1) ** 2)
    spread = _row_means((values - _row_means(values)) ** 2)
    return bool(np.mean(roughness < MAX_ROUGHNESS_OF_WALK * spread) >= MIN_SHARE_OF_WALKS)


def standardised(values: Floats) -> Floats:
    """Give each row a mean of 0 and a length of 1, with outliers clipped and gaps at 0."""
    centred = values - _row_means(values)
    for _ in range(2):
        limit = MAX_DEVIATIONS * _row_means(np.abs(centred))
        centred = np.clip(centred, -limit, limit)
        centred -= _row_means(centred)
    centred[np.isnan(centred)] = 0
    lengths = np.linalg.norm(centred, axis=1, keepdims=True)
    # What is left of a straight line's changes is rounding, which must not be blown up.
    return np.asarray(np.divide(centred, lengths, out=np.zeros_like(centred), where=lengths > 1e-11))


def _row_means(values: Floats) -> Floats:
    """Return a column of each row's mean, which is 0 for a row of gaps."""
    is_known = ~np.isnan(values)
    counts = np.maximum(is_known.sum(axis=1, keepdims=True), 1)
    return np.asarray(np.sum(values, axis=1, where=is_known, keepdims=True) / counts)
