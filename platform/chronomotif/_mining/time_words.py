"""Times as a sentence gives them: "on 26 May 2004 at 08:10", "from 1990 to 1998", "at time 140".

Plain numbers are worded as dates only where they look like Unix times. Those that count from zero never are.
"""

from __future__ import annotations

import calendar
import datetime as dt
from typing import Any
from zoneinfo import ZoneInfo

from chronomotif._model.axis import TimeAxis

SECONDS_PER_DAY = 86_400
UNIX_1990, UNIX_2040 = 6.3e8, 2.2e9
FIRST_YEAR, LAST_YEAR = 1500, 2200


def looks_like_unix_time(axis: TimeAxis) -> bool:
    """Say whether plain numbers would be seconds between 1990 and 2040, and span more than a day."""
    if axis.is_dated or axis.names:
        return False
    return bool(UNIX_1990 < axis.starts[0] < axis.starts[-1] - SECONDS_PER_DAY < UNIX_2040)


def has_calendar(axis: TimeAxis) -> bool:
    """Say whether the times can be worded as dates."""
    return axis.is_dated or looks_like_unix_time(axis)


def local_time(axis: TimeAxis, time: Any) -> dt.datetime:
    """Return a datetime, a NumPy instant or a Unix time as the graph's own clock shows it."""
    if hasattr(time, "item"):
        time = time.item()
    if not isinstance(time, dt.datetime):
        time = dt.datetime.fromtimestamp(time, dt.UTC)
    if time.tzinfo is None:
        time = time.replace(tzinfo=dt.UTC)
    local: dt.datetime = time.astimezone(ZoneInfo(axis.timezone))
    return local.replace(tzinfo=None)


def date_text(day: dt.date) -> str:
    """Word a date: '26 May 2004'."""
    return f"{day.day} {calendar.month_name[day.month]} {day.year}"


def moment_text(axis: TimeAxis, time: Any) -> str:
    """Word the exact time of a row, with its preposition."""
    if axis.names:
        return f"at {axis.exact_text(time)}"
    if not has_calendar(axis):
        return f"in {time}" if _counts_years(axis) else f"at time {time:,.15g}"
    moment = local_time(axis, time)
    if moment.time() == dt.time():
        return f"on {date_text(moment)}"
    return f"on {date_text(moment)} at {moment:%H:%M}"


def stretch_text(axis: TimeAxis, first: int, last: int) -> str:
    """Word the time that the steps from `first` to `last` cover, with its preposition."""
    if has_calendar(axis):
        return _calendar_stretch(axis, first, last)
    if axis.names or _counts_years(axis):
        start, end = axis.texts[first], axis.texts[last]
        if first == last:
            return f"{'at' if axis.names else 'in'} {start}"
        return f"from {start} to {end}"
    start, end = axis.starts[first], axis.starts[last]
    # Seconds from an unknown origin run to eight digits or more, which tell a reader nothing.
    if axis.step_seconds == SECONDS_PER_DAY:
        return f"{_range_text('on', f'day {first + 1:,}', f'day {last + 1:,}')} of the data"
    # A step of 3,600 is an hour of rows. One of 7, in a series that is measured every 7 minutes, is a point.
    if axis.step_seconds is not None:
        end = end + axis.step_seconds
    if start == end:
        return f"at time {start:,.15g}"
    return f"from time {start:,.15g} to {end:,.15g}"


def _calendar_stretch(axis: TimeAxis, first: int, last: int) -> str:
    start = local_time(axis, axis.starts[first])
    end = local_time(axis, axis.starts[last])
    unit = axis.step.unit if axis.step else ""
    if axis.is_regular:
        after = local_time(axis, axis.extended(last + 2).starts[-1])
        is_whole_days = start.time() == after.time() == dt.time()
        end = after - dt.timedelta(days=1) if is_whole_days else after
    else:
        is_whole_days = start.time() == end.time() == dt.time()
    if unit == "y":
        return _range_text("in", str(start.year), str(end.year))
    if unit == "mo":
        return _range_text("in", f"{start:%B} {start.year}", f"{end:%B} {end.year}")
    if is_whole_days or end - start >= dt.timedelta(days=3):
        return _range_text("on", date_text(start), date_text(end))
    if start.date() == end.date():
        return f"on {date_text(start)} {_range_text('at', f'{start:%H:%M}', f'{end:%H:%M}')}"
    return f"from {date_text(start)} at {start:%H:%M} to {date_text(end)} at {end:%H:%M}"


def _range_text(preposition: str, start: str, end: str) -> str:
    return f"{preposition} {start}" if start == end else f"from {start} to {end}"


def _counts_years(axis: TimeAxis) -> bool:
    is_whole = axis.starts.dtype.kind == "i"
    return bool(is_whole and axis.starts[0] >= FIRST_YEAR and axis.starts[-1] <= LAST_YEAR)
