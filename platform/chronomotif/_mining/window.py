"""`--within`: the most time from the first row of an embedding to its last.

A window is a length of time such as "10min", or a number in the unit of the times, which for dates is seconds.
Options classes import this module, so it imports NumPy only when it is used.
"""

from __future__ import annotations

import datetime as dt
import math
import re
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from chronomotif._errors import InputError
from chronomotif._feedback import count_of

if TYPE_CHECKING:
    from chronomotif._model.axis import TimeAxis

Within = int | float | str

WITHIN_HELP = (
    "The most time from the first row to the last, that much included: a length such as 10m or 1h, or a "
    "number in the unit of the times, which for dates is seconds. Default: chosen from the data."
)

_SECONDS = {"w": 604_800, "d": 86_400, "h": 3600, "min": 60, "s": 1, "ms": 0.001}
_USUAL_LENGTHS = (
    "1s",
    "5s",
    "10s",
    "30s",
    "1min",
    "5min",
    "10min",
    "30min",
    "1h",
    "3h",
    "6h",
    "1d",
    "3d",
    "1w",
)


def checked_window(within: Within | None) -> Within | None:
    """Return a window as a number, or as a length in its usual spelling, or raise `InputError`."""
    if within is None:
        return None
    with suppress(ValueError):
        if 0 <= (number := float(within)) < 2**63:
            return within if isinstance(within, int) else _plain(number)
    if isinstance(within, str):
        from chronomotif._lengths import parse_length

        with suppress(InputError):
            if (length := parse_length("--within", within)).unit in _SECONDS:
                return str(length)
    raise InputError(
        "--within takes a length such as 30s, 10m, 4h, 30d or 1w, or a number from 0 up in the unit of the "
        f"times, not {within!r}."
    )


def window_size(within: Within) -> int | float:
    """Return a checked window as a number: in seconds, if it is a length of time."""
    if not isinstance(within, str):
        return within
    count, unit = re.findall(r"[0-9]+|[a-z]+", within)
    return _plain(round(int(count) * _SECONDS[unit], 3))


def usual_window(size: float, *, in_seconds: bool) -> Within:
    """Round a positive size up to one that a person would choose."""
    if in_seconds and 0.5 < size <= _SECONDS["w"]:
        return next(length for length in _USUAL_LENGTHS if window_size(length) >= size)
    if in_seconds and size > 1:
        return f"{usual_window(size / _SECONDS['d'], in_seconds=False)}d"
    power = math.floor(math.log10(size))
    return next(_plain(each) for digit in (1, 2, 5, 10) if (each := float(f"{digit}e{power}")) >= size)


def counts_seconds(axis: TimeAxis, within: Within | None = None) -> bool:
    """Say whether differences between times are seconds: by their type, their step or the window's unit."""
    return axis.is_dated or axis.step_seconds is not None or isinstance(within, str)


def window_text(within: Within, axis: TimeAxis, *, with_unit: bool = False) -> str:
    """Word a window: '10 minutes'. Where the times have no known unit it is '10', or '10 time units'."""
    return _duration_text(window_size(within), counts_seconds(axis, within), exact=True, with_unit=with_unit)


def elapsed_text(
    first: Any, last: Any, axis: TimeAxis, within: Within | None = None, *, with_unit: bool = False
) -> str:
    """Word the time between two of an embedding's `event_times`, roughly: '2 hours 5 minutes'."""
    elapsed = last - first
    size = elapsed.total_seconds() if isinstance(elapsed, dt.timedelta) else elapsed
    return _duration_text(size, counts_seconds(axis, within), exact=False, with_unit=with_unit)


def _duration_text(size: float, in_seconds: bool, *, exact: bool, with_unit: bool) -> str:
    if not in_seconds:
        unit = " time unit" if size == 1 else " time units"
        return f"{size:,.12g}{unit if with_unit else ''}"
    if size < 60 or (exact and size % 1):
        return f"{size:,.9g} second{'s' * (size != 1)}"
    parts, left = list[str](), round(size)
    for unit, seconds in (("day", 86_400), ("hour", 3600), ("minute", 60), ("second", 1)):
        count, left = divmod(left, seconds)
        if count or parts:
            parts.append(count_of(count, unit) if count else "")
    return " ".join(filter(None, parts if exact else parts[:2]))


def _plain(number: float) -> int | float:
    return int(number) if number == int(number) else number
