"""Short stretches that have far more rows than the time around them.

Windows of many lengths slide over the rows. Each is compared with the busier of its two sides, so that growth and
the start of a log do not count, and with the same time in other cycles, so that a rhythm does not.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from chronomotif._model.arrays import Floats, Ints, run_starts
from chronomotif._overview.clock import DAY, HOUR, MINUTE, MONTH, WEEK, YEAR
from chronomotif._overview.grid import Bins, Grid
from chronomotif._overview.tails import MIN_P_VALUE, clumped_surprise

MAX_BINS = 20_000
MIN_WINDOWS = 15
"""A window is short: the whole span holds at least so many."""

WINDOW_LENGTHS = (1, 2, 3, 5, 8, 13, 21, 34)
SIDE_WINDOWS = 12
MIN_SIDE_WINDOWS = 2

MIN_EXCESS = 15
MIN_RATIO = 3.0
MIN_RATIO_TO_PEAKS = 2.0
"""A burst must also be so many times the other high points near it."""

TRIMMED_SHARE = 0.01
"""The highest windows may be bursts, so this share of them does not count towards the usual spread."""

MAX_SHARE_APART = 0.05
"""Nor do up to this share, if a wide gap sets them apart from the rest."""

MIN_DISPERSION = 1.2
MIN_ROWS_OF_SNAPSHOT = 5
MAX_CANDIDATES = 30
CYCLES_COMPARED = (-2, -1, 1, 2)
EVEN_SLIP = 1 / 50
UNEVEN_SLIP = 1 / 15
"""The share of a period by which a recurring peak may move, if the period is no whole number of bins."""


@dataclass(frozen=True)
class Surge:
    """The bins from `first` up to `end` have `rows`, where the time around them suggests `usual`."""

    bins: Bins
    first: int
    end: int
    rows: float
    usual: float
    p_value: float

    @property
    def start(self) -> float:
        return float(self.bins.bounds[self.first])

    @property
    def stop(self) -> float:
        return float(self.bins.bounds[self.end])

    @property
    def strength(self) -> float:
        """The log-likelihood ratio of a raised rate, which is greatest for the window that fits best."""
        return self.rows * math.log(self.rows / self.usual) - (self.rows - self.usual)


@dataclass(frozen=True, eq=False)
class Scale:
    """Bins of one width, the lengths of window to try on them, and the periods that may explain one.

    Periods are in bins. `rhythms` were found in the graph, and `calendar` has those that it may have anyway.
    """

    bins: Bins
    lengths: list[int]
    rhythms: list[float]
    calendar: list[float]


def scales_of(grid: Grid, rhythms: list[float]) -> list[Scale]:
    """List the scales, finest first. Each tries the windows that are shorter than a bin of the next."""
    widths = [grid.width_for(MAX_BINS)]
    if grid.in_seconds and grid.marks is None:
        widths += [unit for unit in (MINUTE, HOUR, DAY) if unit > widths[0] and grid.fits(unit)]
    while grid.span / widths[-1] > 2 * MIN_WINDOWS * WINDOW_LENGTHS[-1]:
        widths.append(widths[-1] * (7 if widths[-1] == DAY else 10))
    calendar = (DAY, WEEK, MONTH, YEAR) if grid.in_seconds else ()
    scales = []
    for width, coarser in zip(widths, [*widths[1:], math.inf], strict=True):
        longest = min(0.99 * coarser, grid.span / MIN_WINDOWS)
        lengths = [length for length in WINDOW_LENGTHS if length * width <= longest]
        if lengths:
            found = [period / width for period in rhythms]
            scales.append(Scale(grid.bins(width), lengths, found, [period / width for period in calendar]))
    return scales


def surges_of(readings: Floats, counts: Ints, scales: list[Scale], level: float, tests: int) -> list[Surge]:
    """Find the surges among sorted rows. They may overlap. `tests` counts the sets of rows that are searched."""
    running_rows = np.concatenate([[0.0], np.cumsum(counts, dtype=float)])
    min_excess = max(MIN_EXCESS, math.sqrt(running_rows[-1]) / 2)
    length_count = sum(len(scale.lengths) for scale in scales)
    dispersions: dict[float, float] = {}
    found = []
    for scale in scales:
        running = running_rows[scale.bins.positions(readings)]
        for length in scale.lengths:
            windows = _Windows.of(running, scale, length)
            duration = length * scale.bins.width
            dispersions[duration] = windows.dispersion()
            # Long windows are too few to show their clumps. Far shorter ones do, and take a burst for a level.
            finer = [each for shorter, each in dispersions.items() if 2 * SIDE_WINDOWS * shorter <= duration]
            dispersion = max(MIN_DISPERSION, dispersions[duration], *finer)
            # Each length gets an equal share of the chance of a false alarm.
            tries = tests * length_count * len(scale.bins) / length
            found += _surges_among(windows, dispersion, min_excess, tries, level)
    moments = run_starts(readings)
    at_moments = np.diff(running_rows[np.append(moments, len(readings))])
    return [surge for surge in found if not _is_one_of_many_snapshots(surge, readings[moments], at_moments)]


@dataclass(frozen=True, eq=False)
class _Windows:
    """Window i has `rows[i]` in the `length` bins from i on. `before` and `after` are the means of its sides."""

    scale: Scale
    length: int
    rows: Floats
    before: Floats
    after: Floats

    @classmethod
    def of(cls, running: Floats, scale: Scale, length: int) -> _Windows:
        """Make the windows from the number of rows before each bin. One window is left free on each side."""
        rows = running[length:] - running[:-length]
        firsts = np.arange(len(rows))
        before = _side_mean(running, firsts - (SIDE_WINDOWS + 1) * length, firsts - length, length)
        after = _side_mean(running, firsts + 2 * length, firsts + (SIDE_WINDOWS + 2) * length, length)
        return cls(scale, length, rows, before, after)

    def dispersion(self) -> float:
        """Estimate how many times its mean the variance of a window is. It is 1 if rows come one by one."""
        rows = self.rows[:: self.length]
        usual = np.maximum((self.before + self.after)[:: self.length] / 2, self._by_rhythms())
        is_used = np.isfinite(usual) & (rows > 0)
        rows = rows[is_used]
        # Only excesses count, or the windows next to a burst would seem to vary by falling short of it.
        excesses = np.maximum(rows - usual[is_used], 0)
        order = np.argsort(-excesses, kind="stable")
        highest = excesses[order[: math.ceil(MAX_SHARE_APART * len(rows)) + 1]]
        apart = np.flatnonzero(highest[:-1] > MIN_RATIO * highest[1:]) + 1
        kept = order[max(2, round(TRIMMED_SHARE * len(rows)), int(apart.max(initial=0))) :]
        return float(2 * np.sum(excesses[kept] ** 2) / rows[kept].sum()) if len(kept) else 1.0

    def _by_rhythms(self) -> Floats:
        """Return what the graph's rhythms suggest for each window that `dispersion` uses."""
        firsts = np.arange(0, len(self.rows), self.length)
        suggested = np.zeros(len(firsts))
        for period in self.scale.rhythms:
            if period > self.length:
                at = firsts + np.rint(period * np.array(CYCLES_COMPARED)).astype(np.int64)[:, None]
                is_inside = (at >= 0) & (at < len(self.rows))
                totals = np.sum(self.rows.take(at, mode="clip"), axis=0, where=is_inside)
                suggested = np.maximum(suggested, totals / np.maximum(is_inside.sum(axis=0), 1))
        return suggested

    def nearby_peak(self, first: int) -> float:
        """Return the third highest of the windows on both sides. One or two others may be bursts too."""
        distances = self.length * np.arange(2, 2 * SIDE_WINDOWS)
        at = np.concatenate([first - distances, first + distances])
        nearby = np.sort(self.rows[at[(at >= 0) & (at < len(self.rows))]])
        return float(nearby[-3:][0])

    def in_other_cycles(self, first: int, *, or_near: bool) -> float:
        """Return what is usual at the same time of other cycles, for the period that has the most there."""
        highest = 0.0
        for period in {*self.scale.rhythms, *self.scale.calendar}:
            if period <= self.length:
                continue
            reach = 0
            if or_near:
                # Months differ in length, and what falls on a holiday is moved.
                slip = round(period * (UNEVEN_SLIP if period % 1 else EVEN_SLIP))
                reach = min(max(self.length // 2, slip), int(period - self.length))
            middles = [round(first + cycle * period) for cycle in CYCLES_COMPARED]
            inside = [at for at in middles if 0 <= at < len(self.rows)]
            others = [float(self.rows[max(at - reach, 0) : at + reach + 1].max()) for at in inside]
            if others:
                # The second highest counts: one cycle may hold another burst, and two may be a weekend.
                highest = max(highest, sorted(others)[-2:][0])
        return highest


def _surges_among(
    windows: _Windows, dispersion: float, min_excess: float, tries: float, level: float
) -> list[Surge]:
    rows = windows.rows
    usual = np.maximum(windows.before, windows.after)
    candidates = np.flatnonzero((rows >= MIN_RATIO * usual) & (rows - usual >= min_excess))
    surprises = clumped_surprise(rows[candidates], usual[candidates], dispersion)
    order = np.argsort(-surprises, kind="stable")
    found: list[Surge] = []
    seen: list[int] = []
    for first in candidates[order[surprises[order] >= math.log(tries / level)]].tolist():
        if len(seen) == MAX_CANDIDATES:
            break
        if any(abs(first - other) < windows.length for other in seen):
            continue
        seen.append(first)
        expected = max(float(usual[first]), windows.in_other_cycles(first, or_near=False))
        peaks = max(windows.nearby_peak(first), windows.in_other_cycles(first, or_near=True))
        if rows[first] < max(MIN_RATIO * expected, MIN_RATIO_TO_PEAKS * peaks):
            continue
        surprise = float(clumped_surprise(rows[[first]], np.array([expected]), dispersion)[0])
        p_value = max(tries * math.exp(-surprise), MIN_P_VALUE)
        if p_value <= level:
            end = first + windows.length
            found.append(Surge(windows.scale.bins, first, end, float(rows[first]), expected, p_value))
    return found


def _side_mean(running: Floats, starts: Ints, ends: Ints, length: int) -> Floats:
    """Return the rows per window between bins, or infinity where too little of that lies within the log."""
    starts = np.clip(starts, 0, len(running) - 1)
    ends = np.clip(ends, 0, len(running) - 1)
    windows = (ends - starts) / length
    # One row is added, since an empty side does not show that the rate is zero.
    rows = running[ends] - running[starts] + 1
    return np.asarray(
        np.divide(rows, windows, out=np.full(len(rows), np.inf), where=windows >= MIN_SIDE_WINDOWS)
    )


def _is_one_of_many_snapshots(surge: Surge, moments: Floats, rows: Floats) -> bool:
    """Say whether rows come in batches at uneven times, and a surge only holds a few ordinary batches."""
    first, end = np.searchsorted(moments, np.array([surge.start, surge.stop]) - surge.bins.slack)
    nearby = np.concatenate([rows[max(first - SIDE_WINDOWS, 0) : first], rows[end : end + SIDE_WINDOWS]])
    batch = float(np.median(nearby)) if len(nearby) else 0.0
    return bool(batch >= MIN_ROWS_OF_SNAPSHOT and surge.rows < MIN_RATIO_TO_PEAKS * batch * (end - first))
