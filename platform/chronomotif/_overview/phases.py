"""The parts of one cycle of a rhythm, and their names: hours, weekdays, months or plain offsets."""

from __future__ import annotations

import calendar
import math
from dataclasses import dataclass

import numpy as np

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
        return cls(clock, period, parts, origin, bins.slack)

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

    def when(self, part: int) -> str:
        """Word a part with its preposition: 'on Mondays', or for a plain cycle its first two times."""
        if not self.is_of_calendar:
            first = self.origin + part * self.period / self.parts
            first_text, second_text = (self._time_text(time) for time in (first, first + self.period))
            return f"{'' if self.clock.has_dates else 'times '}{first_text}, {second_text}, …"
        if self.period == WEEK:
            return f"on {calendar.day_name[part]}s"
        if self.period == YEAR:
            return f"in {calendar.month_name[part + 1]}"
        if self.period == MONTH:
            return f"on day {part + 1} of the month"
        return f"from {self.name(part)} to {self.name(part + 1)}"

    def _time_text(self, reading: float) -> str:
        if self.period >= 1000:
            reading = round(reading)
        return self.clock.tick_text(reading, 2 * self.period)
