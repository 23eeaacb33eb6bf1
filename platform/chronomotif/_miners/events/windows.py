"""The round windows that the miner tries, and the one that it takes when `--within` is missing."""

from __future__ import annotations

import math

import numpy as np

from chronomotif._miners.events.log import Log
from chronomotif._mining.rows import MICROSECONDS
from chronomotif._mining.window import Within, counts_seconds, usual_window, window_size
from chronomotif._model.axis import TimeAxis

MIN_WINDOWS = 200
"""A chosen window is short enough for the log to last about so many."""


def width_of(within: Within, axis: TimeAxis) -> float:
    """Return a window in the ticks of a `Log`."""
    return round(window_size(within) * MICROSECONDS) if axis.is_dated else window_size(within)


def round_windows(log: Log, axis: TimeAxis, events: int) -> list[Within]:
    """List round windows, from the first that can hold so many different times to the first that holds all."""
    times = log.ticks[np.append(True, log.ticks[1:] != log.ticks[:-1])]
    reach = min(events, len(times)) - 1
    width = float((times[reach:] - times[: len(times) - reach]).min()) or 1
    windows: list[Within] = []
    while not windows or width_of(windows[-1], axis) < min(log.span, 2**61):
        size = width * (1 - 1e-9) / (MICROSECONDS if axis.is_dated else 1)
        within = usual_window(size, in_seconds=counts_seconds(axis))
        windows.append(within if axis.is_dated else window_size(within))
        width = width_of(within, axis) * 1.01
    return windows


def usual_windows(log: Log, axis: TimeAxis, events: int) -> list[Within]:
    """List the round windows up to the first in which a third of the rows are followed by the next on their edge.

    That is about the length of a burst, and shuffling keeps it.
    """
    gaps = np.diff(log.ticks[log.by_edge])[np.diff(log.exact.owners) == 0]
    usual = min(float(np.quantile(gaps[gaps > 0], 1 / 3)) if gaps.any() else math.inf, log.span / MIN_WINDOWS)
    windows = round_windows(log, axis, events)
    return windows[: 1 + sum(width_of(each, axis) < usual for each in windows)]
