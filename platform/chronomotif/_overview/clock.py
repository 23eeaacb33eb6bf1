"""Times as plain numbers to count with, and those numbers in words."""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass
from functools import cached_property
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from chronomotif._feedback import count_of
from chronomotif._mining.time_words import date_text, has_calendar, local_time, moment_text
from chronomotif._model.arrays import Floats
from chronomotif._model.axis import TimeAxis
from chronomotif._model.steps import Times, wall_clock
from chronomotif._overview.wording import name_text

MINUTE = 60
HOUR = 60 * MINUTE
DAY = 24 * HOUR
WEEK = 7 * DAY
YEAR = 365.2425 * DAY
MONTH = YEAR / 12
MICROSECONDS = 1_000_000

MIN_SPAN_OF_SECONDS = DAY
"""Plain numbers that cover this much may be seconds, so that days and weeks are looked for in them."""

_EPOCH = dt.datetime(1970, 1, 1)
_UNITS = (("year", YEAR), ("month", MONTH), ("week", WEEK), ("day", DAY), ("hour", HOUR), ("minute", MINUTE))


@dataclass(frozen=True, eq=False)
class Clock:
    """A *reading* is a plain time as it is, or for a date the seconds since 1970 on the graph's wall clock.

    So every day has the same length, also where the clocks are changed for the summer.
    """

    axis: TimeAxis

    @cached_property
    def has_dates(self) -> bool:
        return has_calendar(self.axis)

    @cached_property
    def may_count_seconds(self) -> bool:
        if self.has_dates:
            return True
        return float(self.axis.starts[-1]) - float(self.axis.starts[0]) >= MIN_SPAN_OF_SECONDS

    def readings(self, times: Times) -> Floats:
        if not self.has_dates or not len(times):
            return times.astype(float)
        if times.dtype.kind != "M":
            times = np.rint(times * float(MICROSECONDS)).astype(np.int64).view("M8[us]")
        return np.asarray(wall_clock(times, self.axis.timezone).view(np.int64) / MICROSECONDS)

    def date_of(self, reading: float) -> dt.datetime:
        first = (dt.datetime.min - _EPOCH).total_seconds()
        last = (dt.datetime(dt.MAXYEAR, 12, 31) - _EPOCH).total_seconds()
        return _EPOCH + dt.timedelta(seconds=min(max(reading, first), last))

    def json_time(self, time: Any) -> str | int | float:
        """Return the time of a row as JSON has it: ISO text for a date, and otherwise a name or a number."""
        if self.has_dates:
            return local_time(self.axis, time).replace(tzinfo=ZoneInfo(self.axis.timezone)).isoformat()
        number: int | float = time.item()
        return self.axis.names[int(number)] if self.axis.names else number

    def tick_text(self, reading: float, span: float) -> str:
        """Word a reading briefly, for the axis of a picture that covers `span`."""
        if self.axis.names:
            return self.axis.names[min(max(round(reading), 0), len(self.axis.names) - 1)]
        if not self.has_dates:
            return f"{reading:,.15g}" if abs(reading) >= 10_000 else f"{reading:.6g}"
        moment = self.date_of(reading)
        if span < HOUR:
            return f"{moment:%H:%M:%S}"
        day = f"{moment.day} {moment:%b}"
        return f"{day} {moment:%H:%M}" if span < 5 * DAY else f"{day} {moment.year}"

    def stretch_text(self, first: float, last: float, *, in_days: bool) -> str:
        """Word the time from one reading to another, with its preposition."""
        if not self.has_dates:
            return self._plain_stretch_text(first, last)
        start = self.date_of(first)
        end = self.date_of(last)
        if in_days or start.time() == end.time() == dt.time():
            if start.date() == end.date():
                return f"on {date_text(start)}"
            return f"from {date_text(start)} to {date_text(end)}"
        if start.date() != end.date():
            return f"from {date_text(start)} at {start:%H:%M} to {date_text(end)} at {end:%H:%M}"
        form = "%H:%M:%S" if 0 < last - first < MINUTE else "%H:%M"
        if f"{start:{form}}" == f"{end:{form}}":
            return f"on {date_text(start)} at {start:{form}}"
        return f"on {date_text(start)} from {start:{form}} to {end:{form}}"

    def _plain_stretch_text(self, first: float, last: float) -> str:
        if self.axis.names:
            start, end = (name_text(self.tick_text(reading, 0)) for reading in (first, last))
            return f"at {start}" if first == last else f"from {start} to {end}"
        start, end = (moment_text(self.axis, int(at) if at % 1 == 0 else at) for at in (first, last))
        if first == last:
            return start
        # Each starts with its own preposition, as in "at time 5" or "in 1990".
        return f"from {start.partition(' ')[2]} to {end.rpartition(' ')[2]}"

    def length_text(self, length: float) -> str:
        """Word a length of time: '3 days', or '86,400 time units (a day, if they are seconds)'."""
        if self.has_dates:
            return _seconds_text(length)
        amount = f"{length:,.0f}" if length >= 1000 else f"{length:.4g}"
        unit = "step" if self.axis.names else "time unit"
        text = f"1 {unit}" if amount == "1" else f"{amount} {unit}s"
        if self.may_count_seconds and length in (HOUR, DAY, WEEK, YEAR):
            article = "an" if length == HOUR else "a"
            return f"{text} ({article} {_seconds_text(length).removeprefix('1 ')}, if they are seconds)"
        return text

    def unit_text(self, length: float) -> str:
        """Word a length of time as it follows 'per': 'day', or '3 days'."""
        return self.length_text(length).removeprefix("1 ")


def _seconds_text(seconds: float) -> str:
    for unit, size in _UNITS:
        count = seconds / size
        is_whole = count > 0.5 and abs(count - round(count)) < 0.005 * count
        if is_whole:
            return count_of(round(count), unit)
        if count >= 2 and unit not in ("month", "week"):
            return f"{count:.3g} {unit}s"
    return "1 second" if seconds == 1 else f"{seconds:.3g} seconds"
