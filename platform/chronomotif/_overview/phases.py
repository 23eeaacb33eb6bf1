"""The parts of one cycle of a rhythm, and their names: hours, weekdays, months or plain offsets."""

from __future__ import annotations

import calendar
import math
from dataclasses import dataclass

import numpy as np

from chronomotif._mining.words import listed
from chronomotif._model.arrays import Floats, Ints
from chronomotif._overview.beats import Beat
from chronomotif._overview.clock import DAY, HOUR, MONTH, WEEK, YEAR, Clock
from chronomotif._overview.grid import Bins, Grid

MAX_PARTS = 24
FIRST_MONDAY = 4 * DAY
_ADJECTIVES = {HOUR: "an hourly", DAY: "a daily", WEEK: "a weekly", MONTH: "a monthly", YEAR: "a yearly"}


def calendar_periods(grid: Grid, bins: Bins) -> dict[float, float]:
    """Map the lengths in bins of a day, a week and a year to their lengths in seconds."""
    if not grid.in_seconds:
        return {}
    periods = {}
    for seconds in (DAY, WEEK, YEAR):
        period = seconds / bins.width
        is_whole = grid.marks is not None and abs(period - round(period)) < 0.002 * period
        periods[float(round(period)) if is_whole else period] = float(seconds)
    return periods


@dataclass(frozen=True, eq=False)
class Cycle:
    """A cycle of length `period` in `parts` equal parts, of which the first starts at `origin`."""

    clock: Clock
    period: float
    parts: int
    origin: float
    earliest: float
    slack: float

    @classmethod
    def of(cls, beat: Beat, clock: Clock, grid: Grid, bins: Bins) -> Cycle:
        period = calendar_periods(grid, bins).get(beat.period, beat.period * bins.width)
        if clock.has_dates and abs(period / MONTH - 1) < 0.008:
            period = MONTH
        parts = beat.phases
        if parts > MAX_PARTS:
            parts = next((count for count in range(MAX_PARTS, 6, -1) if parts % count == 0), parts)
        origin = float(bins.bounds[0])
        if grid.days_a_week < 7:
            parts = min(round(parts * 7 / grid.days_a_week), MAX_PARTS)
        if grid.in_seconds and period == WEEK:
            parts = 7
        if grid.in_seconds and period == YEAR:
            parts = 12
        if clock.has_dates and period == MONTH:
            parts = 31
        if grid.in_seconds and period in (HOUR, DAY, WEEK):
            offset = FIRST_MONDAY if clock.has_dates else 0
            origin = offset + period * math.floor((origin - offset) / period)
        return cls(clock, period, parts, origin, float(bins.bounds[0]), bins.slack)

    @property
    def is_of_calendar(self) -> bool:
        return self.clock.has_dates and self.period in _ADJECTIVES

    @property
    def adjective(self) -> str:
        """'a daily', for a cycle of the calendar."""
        return _ADJECTIVES[self.period]

    def cells(self, readings: Floats) -> Ints:
        """Number the parts of all cycles in turn, and return that of each reading."""
        if self.is_of_calendar and self.period in (MONTH, YEAR):
            days = np.floor(readings / DAY).astype(np.int64).view("M8[D]")
            months = days.astype("M8[M]")
            if self.period == YEAR:
                return months.view(np.int64)
            return np.asarray(months.view(np.int64) * self.parts + (days - months).view(np.int64))
        return np.floor((readings - self.origin + self.slack) * (self.parts / self.period)).astype(np.int64)

    def name(self, part: int) -> str:
        """Name a part briefly, for the axis of a picture."""
        offset = part * self.period / self.parts
        if not self.is_of_calendar:
            return f"+{offset:,.0f}" if offset >= 100 else f"+{offset:.3g}"
        if self.period == WEEK:
            return calendar.day_abbr[part]
        if self.period == YEAR:
            return calendar.month_abbr[part + 1]
        if self.period == MONTH:
            return str(part + 1)
        hours, minutes = divmod(round(offset / 60), 60)
        return f"{hours:02}:{minutes:02}" if self.period == DAY else f":{minutes:02}"

    def when(self, first: int, count: int = 1) -> str:
        """Word some parts in a row of a cycle of the calendar: 'on Mondays', 'from 22:00 to 06:00'."""
        parts = [(first + number) % self.parts for number in range(count)]
        if self.period == WEEK:
            return "on " + listed([f"{calendar.day_name[part]}s" for part in parts])
        if self.period == YEAR:
            start = calendar.month_name[first + 1]
            return f"in {start}" if count == 1 else f"from {start} to {calendar.month_name[parts[-1] + 1]}"
        if self.period == MONTH:
            days = f"day {first + 1}" if count == 1 else f"days {first + 1} to {parts[-1] + 1}"
            return f"on {days} of the month"
        return f"from {self.name(first)} to {self.name((first + count) % self.parts)}"

    def first_start(self, part: int) -> float:
        """Return the reading at which a part first starts within the data."""
        start = self.origin + part * self.period / self.parts
        return start if start + self.slack >= self.earliest else start + self.period

    def first_times(self, part: int) -> str:
        """Word the first two times at which a part starts, for a cycle that is not of the calendar."""
        start = self.first_start(part)
        texts = [self._time_text(time) for time in (start, start + self.period)]
        return f"{'' if self.clock.has_dates else 'time '}{texts[0]}, then {texts[1]}"

    @property
    def part_noun(self) -> str:
        """What one part is: 'hour', 'day', 'month', or else 'part'."""
        if self.is_of_calendar and self.period == MONTH:
            return "day"
        units = {HOUR: "hour", DAY: "day", MONTH: "month"} if self.clock.may_count_seconds else {}
        return units.get(self.period / self.parts, "part")

    def _time_text(self, reading: float) -> str:
        if self.period >= 1000:
            reading = round(reading)
        return self.clock.tick_text(reading, 2 * self.period)
