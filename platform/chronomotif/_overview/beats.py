"""The periods at which a table of signals repeats itself.

The calendar and the peaks of the spectrum propose periods. Each is then tested by prediction: the earlier
cycles say how the next one should lie, and that is compared with every rotation of it. A burst, a trend or a
slow drift says nothing about where in the next cycle the peak will be, so it earns nothing.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from chronomotif._model.arrays import Floats
from chronomotif._overview.spectrum import Spectrum
from chronomotif._overview.tails import MIN_P_VALUE

MIN_CYCLES = 3
MAX_PHASES = 48
MAX_BEATS = 3

CALENDAR_SHARE = 0.75
"""The calendar's periods get this share of the chance of a false alarm, and all others the rest."""

TRIES_PER_FREQUENCY = 4
"""A peak is placed more finely than the spectrum's own frequencies, which counts as so many tries."""

STAKES = np.array([0.1, 0.3, 1.0, 3.0, 10.0])
"""How firmly a prediction is trusted. The evidence is averaged over these, since the best is not known."""


@dataclass(frozen=True)
class Beat:
    """`period` is in bins. A cycle is best cut into `phases` parts, which hide any shorter beat."""

    period: float
    phases: int
    p_value: float


def beats_of(
    signals: Floats,
    calendar: list[float],
    level: float,
    matters: Callable[[Beat], bool],
    transform: Callable[[Floats], Floats] = np.asarray,
) -> list[Beat]:
    """Find the beats of signals, one to a row, shortest first.

    `calendar` lists the periods that are tested whatever the spectrum shows. `matters` judges the size of a
    beat, and `transform` evens out the spread of sums of the signals.
    """
    length = signals.shape[1]
    if length < 2 * MIN_CYCLES:
        return []
    calendar = [period for period in calendar if 2 <= period <= length / MIN_CYCLES]
    found: list[Beat] = []
    for period in Spectrum.of(transform(signals)).proposals(calendar):
        shorter = next((beat.period for beat in found[::-1] if _hides(period, beat.period)), None)
        phases = _phase_count(period, shorter)
        evidence = _log_evidence(cycles_of(transform(folded(signals, period, phases)), phases))
        if period in calendar:
            tries = len(calendar) / CALENDAR_SHARE
        else:
            # Each doubling of the frequency gets an equal share, since long periods have the fewest cycles.
            tries = TRIES_PER_FREQUENCY * length / period * math.log(length) / (1 - CALENDAR_SHARE)
        p_value = max(math.exp(min(math.log(tries) - evidence, 0)), MIN_P_VALUE)
        beat = Beat(period, phases, p_value)
        if p_value <= level and matters(beat):
            found.append(beat)
    return found


def _hides(period: float, shorter: float) -> bool:
    """Say whether a period can be cut into parts that each hold whole cycles of a shorter one."""
    ratio = period / shorter
    return ratio > 1.5 and abs(ratio - round(ratio)) < 0.02


def _phase_count(period: float, shorter: float | None) -> int:
    if shorter is None:
        return min(int(period + 1e-6), MAX_PHASES)
    ratio = round(period / shorter)
    return next((count for count in range(MAX_PHASES, 1, -1) if ratio % count == 0), ratio)


def folded(signals: Floats, period: float, phases: int) -> Floats:
    """Add up each signal in each phase of each whole cycle. A bin that is cut is shared out."""
    length = signals.shape[1]
    cycles = int(length / period + 1e-6)
    bounds = np.minimum(np.arange(cycles * phases + 1) * (period / phases), length)
    bins = np.minimum(bounds.astype(np.int64), length - 1)
    running = np.cumsum(signals, axis=1)
    return np.asarray(np.diff(running[:, bins] - signals[:, bins] * (bins + 1 - bounds), axis=1))


def cycles_of(cells: Floats, phases: int) -> Floats:
    """Take the trend out of folded signals, and return them by signal, cycle and phase."""
    running = np.cumsum(np.pad(cells, ((0, 0), (1, 0))), axis=1)
    means = (running[:, phases:] - running[:, :-phases]) / phases
    if phases % 2 == 0:
        means = (means[:, 1:] + means[:, :-1]) / 2
    # Odd reflection carries a slope on to the ends.
    trend = np.pad(means, ((0, 0), (phases // 2, phases // 2)), "reflect", reflect_type="odd")
    cycles = (cells - trend).reshape(len(cells), -1, phases)
    centred = cycles - cycles.mean(axis=2, keepdims=True)
    return np.where(np.abs(centred) > 1e-6 * np.abs(cells).max(), centred, 0)


def _log_evidence(cycles: Floats) -> float:
    """Return the logarithm of an e-value: with cycles rotated at random, it reaches x one time in x at most."""
    lengths = np.sqrt(np.sum(cycles**2, axis=(0, 2), keepdims=True))
    shapes = np.fft.rfft(cycles / np.where(lengths > 0, lengths, 1), axis=2)
    earlier = np.cumsum(shapes, axis=1)[:, :-1]
    fits = np.fft.irfft(np.sum(shapes[:, 1:] * earlier.conj(), axis=0), cycles.shape[2], axis=1)
    spread = fits.std(axis=1, keepdims=True)
    fits = np.divide(fits, spread, out=np.zeros_like(fits), where=spread > 1e-9)
    gains = np.exp(STAKES[:, None, None] * (fits - fits.max(axis=1, keepdims=True)))
    totals = np.log(gains[:, :, 0] / gains.mean(axis=2)).sum(axis=1)
    return float(np.logaddexp.reduce(totals) - math.log(len(STAKES)))
