"""The grid on which times were recorded, and bins that keep to it.

Bins that cut across a grid hold now two of its ticks and now three, which would pass for a rhythm. So would
the weekends of a table that has business days only.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from chronomotif._model.arrays import Floats, Ints
from chronomotif._overview.clock import DAY, HOUR, MINUTE, WEEK, Clock

MAX_DECIMALS = 6
MAX_UNEVEN_TICKS = 100_000
MAX_GAP_ERROR = 0.12
"""Months differ from their mean length by less than this share."""

MAX_STRAY_SHARE = 0.005
"""So many of the rows at either end are left out, if they stretch the span to more than twice its length."""

MIN_DAYS_TO_TELL_DAYS_OFF = 14

_ROUND_SECONDS = (1, 2, 5, 10, 20, MINUTE, 2 * MINUTE, 5 * MINUTE, 10 * MINUTE, 30 * MINUTE)
_ROUND_HOURS = (HOUR, 2 * HOUR, 3 * HOUR, 6 * HOUR, 12 * HOUR, DAY, WEEK)


@dataclass(frozen=True, eq=False)
class Bins:
    """Bin i runs from `bounds[i]` up to `bounds[i + 1]`, and `width` is the mean length of a bin."""

    bounds: Floats
    width: float
    slack: float
    """A reading this far under a bound is on it, but for rounding."""

    def __len__(self) -> int:
        return len(self.bounds) - 1

    def positions(self, readings: Floats) -> Ints:
        """Find where each bin begins among sorted readings, and where the last ends."""
        return np.searchsorted(readings, self.bounds - self.slack)

    def totals(self, readings: Floats, amounts: Floats | Ints) -> Floats:
        """Add up the amounts of sorted readings in each bin."""
        running = np.concatenate([[0.0], np.cumsum(amounts, dtype=float)])
        return np.asarray(np.diff(running[self.positions(readings)]))


@dataclass(frozen=True, eq=False)
class Grid:
    """Ticks from `first` to `last`, on average `tick` apart. `marks` lists them if they are uneven."""

    first: float
    last: float
    tick: float
    in_seconds: bool
    marks: Floats | None = None
    days_a_week: int = 7

    @classmethod
    def of(cls, distinct: Floats, readings: Floats, clock: Clock) -> Grid:
        """Find the grid of sorted readings, of which at least two are distinct."""
        distinct = _without_strays(distinct, readings)
        first = float(distinct[0])
        last = float(distinct[-1])
        in_seconds = clock.may_count_seconds
        tick = _common_divisor(distinct)
        if in_seconds:
            tick = max(tick, _usual_rounding(distinct))
        months = _nearly_even_marks(distinct, tick)
        if months is not None:
            return cls(first, last, (last - first) / (len(months) - 1), in_seconds, months)
        days = _working_days(distinct, tick) if tick == (DAY if in_seconds else 1) else None
        if days is not None:
            days_a_week = int(np.count_nonzero(days < first + 7 * tick))
            return cls(first, last, 7 * tick / days_a_week, in_seconds, days, days_a_week)
        return cls(first, last, tick, in_seconds)

    @property
    def span(self) -> float:
        return self.last - self.first + self.tick

    def width_for(self, max_bins: int) -> float:
        """Return the least round number of ticks that makes no more than so many bins."""
        least = self.span / max_bins
        if least <= self.tick:
            return self.tick
        if self.in_seconds and self.marks is None:
            for width in (*_ROUND_SECONDS, *_ROUND_HOURS):
                if width >= least and self.fits(width):
                    return float(width)
        unit = WEEK if self.in_seconds and least > WEEK and self.fits(WEEK) else self.tick
        power = 10 ** math.floor(math.log10(least / unit))
        return float(next(each for digit in (1, 2, 5, 10, 20) if (each := unit * digit * power) >= least))

    def fits(self, width: float) -> bool:
        """Say whether a length is a whole number of ticks."""
        ticks = width / self.tick
        return ticks > 0.5 and abs(ticks - round(ticks)) < 1e-6

    def bins(self, width: float) -> Bins:
        """Cut the span into bins of a whole number of ticks. Those of a day start at midnight."""
        slack = self.tick / 1000
        if self.marks is not None:
            starts = self.marks[:: round(width / self.tick)]
            return Bins(np.append(starts, self.last + self.tick / 2), width, slack)
        first_bin = math.floor((self.first + slack) / width)
        last_bin = math.floor((self.last + slack) / width)
        bounds = (float(first_bin) + np.arange(last_bin - first_bin + 2)) * width
        return Bins(bounds, width, slack)


def _without_strays(distinct: Floats, readings: Floats) -> Floats:
    """Leave out the few times that lie far from all others, such as a default date of 1970."""
    strays = int(MAX_STRAY_SHARE * len(readings))
    low = readings[strays]
    high = readings[-1 - strays]
    reach = high - low
    if not reach:
        return distinct
    first = distinct[0] if low - distinct[0] <= reach else low
    last = distinct[-1] if distinct[-1] - high <= reach else high
    return np.asarray(distinct[(distinct >= first) & (distinct <= last)])


def _common_divisor(distinct: Floats) -> float:
    """Return the largest length that divides all gaps, or a tiny one if the times have many decimals."""
    offsets = distinct - distinct[0]
    for decimals in range(MAX_DECIMALS + 1):
        scaled = offsets * 10**decimals
        if scaled[-1] >= 2**53:
            break
        whole = np.rint(scaled)
        if whole[-1] > 0 and np.abs(scaled - whole).max() < 1e-3:
            return float(np.gcd.reduce(whole.astype(np.int64)) / 10**decimals)
    return float(10.0 ** math.floor(math.log10(offsets[-1]) - 9))


def _usual_rounding(distinct: Floats) -> float:
    """Return the longest unit to which many of the times were rounded, or 0.

    Times from several sources often have several precisions.
    """
    for unit in (DAY, HOUR, 15 * MINUTE, 5 * MINUTE, MINUTE):
        if np.mean(distinct % unit == 0) > 0.6:
            return float(unit)
    return 0.0


def _nearly_even_marks(distinct: Floats, tick: float) -> Floats | None:
    """List the ticks of a grid whose gaps differ a little, as those of months and years do."""
    gaps = np.diff(distinct)
    short = float(np.quantile(gaps, 0.1, method="lower"))
    if short < 1.5 * tick:
        return None
    single = gaps[np.abs(gaps / short - 1) <= MAX_GAP_ERROR].mean()
    whole = np.maximum(np.rint(gaps / single), 1)
    multiples = gaps * (whole.sum() / gaps.sum())
    if np.mean(np.abs(multiples - whole) <= MAX_GAP_ERROR) < 0.95 or whole.sum() > MAX_UNEVEN_TICKS:
        return None
    numbers = np.concatenate([[0], np.cumsum(whole)])
    return np.asarray(np.interp(np.arange(numbers[-1] + 1), numbers, distinct))


def _working_days(distinct: Floats, day: float) -> Floats | None:
    """List the working days, if one day of the week or two in a row never occur."""
    numbers = np.rint((distinct - distinct[0]) / day).astype(np.int64)
    if numbers[-1] > MAX_UNEVEN_TICKS:
        return None
    occurrences = np.bincount(numbers % 7, minlength=7)
    days_off = np.flatnonzero(occurrences == 0)
    is_weekend = len(days_off) == 1 or (len(days_off) == 2 and days_off[1] - days_off[0] in (1, 6))
    if not is_weekend or len(distinct) < MIN_DAYS_TO_TELL_DAYS_OFF:
        return None
    days = np.arange(numbers[-1] + 1)
    return np.asarray(distinct[0] + day * days[occurrences[days % 7] > 0])
