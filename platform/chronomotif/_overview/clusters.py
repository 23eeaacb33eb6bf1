"""Series that move together, beyond what all of them share.

Each series is linked to those most like it, and that network is split into communities. Among many short series
some are alike by luck, so the same is done to copies in which each series is rotated in time on its own.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from chronomotif._model.arrays import Bools, Floats, Ints, offsets_of, owners_of
from chronomotif._overview.network import Network, members_of
from chronomotif._overview.series import SeriesTable, standardised
from chronomotif._overview.tails import beyond_best_of_copies, odd_copies

MIN_SERIES = 6
MIN_MEMBERS = 3
MIN_POINTS = 8
NEIGHBOURS = 10
ROWS_AT_ONCE = 128
LANES = 512

MAX_WORK = 100_000_000
"""The pairs of series that are compared, over all copies, though there are always `MIN_COPIES`."""

POINTS_PER_UNIT_OF_WORK = 200
WORK_OF_SPLITTING = 5_000
"""For each series, splitting the network costs as much as comparing so many pairs."""

MIN_COPIES = 7
MAX_COPIES = 19

MIN_SHARE_OF_BEST_FIT = 0.55
"""A member must follow its group at least so well, compared with the members that follow it best."""

MIN_SHARE_FOLLOWING = 0.8
MIN_CORRELATION = 0.1
MIN_RATIO_TO_CHANCE = 1.3


@dataclass(frozen=True, eq=False)
class Cluster:
    """`rows` are positions in the table, and start with the most typical. `correlation` is the mean of pairs."""

    rows: Ints
    correlation: float

    @property
    def score(self) -> float:
        """A measure of tightness that luck reaches about as easily in small groups as in large ones."""
        tightness = float(np.arctanh(np.clip(self.correlation, 0, 0.99)))
        return tightness * float(np.sqrt(len(self.rows) - 1))


@dataclass(frozen=True, eq=False)
class Clusters:
    """The groups, largest first, each with its p-value. `residuals` are the movements that were compared."""

    groups: list[Cluster]
    p_values: list[float]
    correlation_of_copies: float
    residuals: Floats
    has_common_movement: bool


def clusters_of(table: SeriesTable, level: float, random: np.random.Generator) -> Clusters | None:
    """Find the groups that are tighter than the tightest group of a copy."""
    count, points = table.movements.shape
    if count < MIN_SERIES or points < MIN_POINTS:
        return None
    is_gap = np.isnan(table.movements)
    movements = standardised(table.movements)
    common = _common_movement(movements, is_gap)
    residuals = _without(common, movements, is_gap)
    found = [group for group in _groups(residuals, random) if group.correlation >= MIN_CORRELATION]
    if not found:
        return None

    best_scores = []
    correlations = []
    work = count**2 * (1 + points / POINTS_PER_UNIT_OF_WORK) + WORK_OF_SPLITTING * count
    for _ in range(odd_copies(max(MAX_WORK / work, MIN_COPIES), MAX_COPIES)):
        # The copies lose the same direction as the data, since fewer directions make likeness easier.
        groups = _groups(_without(common, _rotated(residuals, is_gap, random), is_gap), random)
        best_scores.append(max((group.score for group in groups), default=0.0))
        correlations += [group.correlation for group in groups]
    least = MIN_RATIO_TO_CHANCE * float(np.mean(best_scores))
    large = [group for group in found if group.score >= least]
    kept = [group for group in large if beyond_best_of_copies(group.score, best_scores) <= level]
    if not kept:
        return None
    kept.sort(key=lambda group: -len(group.rows))
    return Clusters(
        groups=kept,
        p_values=[beyond_best_of_copies(group.score, best_scores) for group in kept],
        correlation_of_copies=float(np.mean(correlations or [0])),
        residuals=residuals,
        has_common_movement=common is not None,
    )


def _common_movement(movements: Floats, is_gap: Bools) -> Floats | None:
    """Return the mean of all series, or None if not nearly all of them follow it."""
    total = movements.sum(axis=0)
    with_others = movements @ total - np.sum(movements**2, axis=1)
    # What only some series share is a group, and must stay.
    if np.quantile(with_others, 1 - MIN_SHARE_FOLLOWING) <= 0:
        return None
    return np.asarray(total / np.maximum(np.count_nonzero(~is_gap, axis=0), 1))


def _without(common: Floats | None, movements: Floats, is_gap: Bools) -> Floats:
    """Take out of each series as much of the common movement as it has."""
    if common is None:
        return movements
    loadings = movements @ common / np.maximum(~is_gap @ common**2, 1e-12)
    residuals = movements - np.outer(loadings, common)
    residuals[is_gap] = np.nan
    return standardised(residuals)


def _rotated(movements: Floats, is_gap: Bools, random: np.random.Generator) -> Floats:
    """Rotate the values of each series by its own amount, which keeps its gaps and its smoothness."""
    lengths = np.count_nonzero(~is_gap, axis=1)
    offsets = offsets_of(lengths)
    owners = owners_of(offsets)
    shifts = random.integers(np.maximum(lengths, 1))
    places = (np.arange(len(owners)) + shifts[owners]) % lengths[owners]
    rotated = np.zeros_like(movements)
    rotated[~is_gap] = movements[~is_gap][offsets[owners] + places]
    return rotated


def _groups(movements: Floats, random: np.random.Generator) -> list[Cluster]:
    communities = _nearest_neighbours(movements).split(random).communities
    cores = [_core(movements, rows) for rows in members_of(communities, MIN_MEMBERS)]
    return [core for core in cores if core is not None]


def _nearest_neighbours(movements: Floats) -> Network:
    """Link each series to the few that it is most correlated with."""
    count = len(movements)
    coarse = movements.astype(np.float32)
    neighbours = min(NEIGHBOURS, max(count // 4, 2))
    nearest = []
    weights = []
    for first in range(0, count, ROWS_AT_ONCE):
        correlations = coarse[first : first + ROWS_AT_ONCE] @ coarse.T
        np.fill_diagonal(correlations[:, first:], -1)
        best = _highest_columns(correlations, neighbours)
        nearest.append(best)
        weights.append(np.take_along_axis(correlations, best, axis=1))
    # Rounding hides the last digits, in which machines differ.
    strengths = np.maximum(np.concatenate(weights).ravel().astype(float), 0).round(3) ** 2
    return Network.of(
        count, np.repeat(np.arange(count), neighbours), np.concatenate(nearest).ravel(), strengths
    )


def _highest_columns(table: NDArray[np.float32], count: int) -> Ints:
    """Find high columns of each row: the best of each of the best lanes. Few of the very highest share a lane.

    That is several times as fast as selecting among all columns.
    """
    lanes = min(table.shape[1], LANES)
    padded = np.pad(table, ((0, 0), (0, -table.shape[1] % lanes)), constant_values=-np.inf)
    by_lane = padded.reshape(len(table), -1, lanes)
    best_lanes = np.argpartition(by_lane.max(axis=1), -count, axis=1)[:, -count:]
    places = np.take_along_axis(by_lane, best_lanes[:, None, :], axis=2).argmax(axis=1)
    return np.asarray(places * lanes + best_lanes)


def _core(movements: Floats, rows: Ints) -> Cluster | None:
    """Drop the members that hardly follow the others. Every series is in some community, even one like no other."""
    for _ in range(3):
        fits = _mean_correlations(movements[rows])
        best = np.sort(fits)[-MIN_MEMBERS:].mean()
        rows = rows[(fits > 0) & (fits >= MIN_SHARE_OF_BEST_FIT * best)]
        if len(rows) < MIN_MEMBERS:
            return None
    fits = _mean_correlations(movements[rows])
    return Cluster(rows[np.argsort(-fits.round(4), kind="stable")], float(fits.mean()))


def _mean_correlations(members: Floats) -> Floats:
    """Return the mean correlation of each member with the others."""
    with_all = members @ members.sum(axis=0)
    return np.asarray((with_all - np.sum(members**2, axis=1)) / (len(members) - 1))
