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
from numpy.typing import NDArray

from chronomotif._model.arrays import Floats
from chronomotif._overview.spectrum import Spectrum
from chronomotif._overview.tails import MIN_P_VALUE

MIN_CYCLES = 3
MIN_PHASES = 12
MAX_PHASES = 48
MAX_BEATS = 3

CALENDAR_SHARE = 0.75
"""The calendar's periods get this share of the chance of a false alarm, and all others the rest."""

TRIES_PER_FREQUENCY = 4
"""A peak is placed more finely than the spectrum's own frequencies, which counts as so many tries."""

CYCLES_PER_REACH = 12
"""The slope of the trend is measured over this part of all cycles, on each side."""

LEADING_HARMONICS = 4
MIN_AGREEMENT = 0.5
STAKES = np.array([0.15, 0.5, 1.5, 4.0, 10.0])
"""How firmly a prediction is trusted. The evidence is averaged over these, since the best is not known."""

EMPHASES = (0.0, 1.5)
"""A cycle is compared by its broad shape, and again by its sharp edges. These are powers of the harmonic."""

Shapes = NDArray[np.complex128]


@dataclass(frozen=True)
class Beat:
    """`period` is in bins. A cycle is best cut into `phases` parts, which hide any shorter beat."""

    period: float
    phases: int
    p_value: float


def beats_of(
    signals: Floats, calendar: list[float], level: float, matters: Callable[[Beat], bool]
) -> list[Beat]:
    """Find the beats of signals, one to a row, shortest first.

    `calendar` lists the periods that are tested whatever the spectrum shows. `matters` judges the size of a beat.
    """
    length = signals.shape[1]
    if length < 2 * MIN_CYCLES:
        return []
    calendar = [period for period in calendar if 2 <= period <= length / MIN_CYCLES]
    found: list[Beat] = []
    for period in Spectrum.of(signals).proposals(calendar):
        shorter = next((beat.period for beat in found[::-1] if _hides(period, beat.period)), None)
        phases = _phase_count(period, shorter)
        shapes = _shapes(cycles_of(folded(signals, period, phases), phases))
        if period in calendar:
            tries = len(calendar) / CALENDAR_SHARE
        else:
            # Each doubling of the frequency gets an equal share, since long periods have the fewest cycles.
            tries = TRIES_PER_FREQUENCY * length / period * math.log(length) / (1 - CALENDAR_SHARE)
        if not _point_one_way(shapes, math.log(tries / level)):
            continue
        p_value = max(math.exp(min(math.log(tries) - _log_evidence(shapes, phases), 0)), MIN_P_VALUE)
        beat = Beat(period, phases, p_value)
        if p_value <= level and matters(beat):
            found.append(beat)
    return found


def _hides(period: float, shorter: float) -> bool:
    """Say whether a period can be cut into parts that each hold whole cycles of a shorter one."""
    ratio = period / shorter
    return ratio > 1.5 and abs(ratio - round(ratio)) < 0.02


def _phase_count(period: float, shorter: float | None) -> int:
    """Choose the most phases that each hold whole cycles of a shorter beat, or else whole bins, if any do."""
    if shorter is None and period % 1:
        return min(int(period), MAX_PHASES)
    whole = round(period / (shorter or 1))
    most = next(count for count in range(MAX_PHASES, 0, -1) if whole % count == 0)
    return most if most >= min(whole, MIN_PHASES) else MAX_PHASES // 2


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
    cycles = cells.reshape(len(cells), -1, phases)
    means = cycles.mean(axis=2, keepdims=True)
    count = cycles.shape[1]
    reach = max(count // CYCLES_PER_REACH, 1)
    later = np.minimum(np.arange(count) + reach, count - 1)
    earlier = np.maximum(np.arange(count) - reach, 0)
    rise_before = means - means[:, earlier]
    rise_after = means[:, later] - means
    # The first and the last cycle have one side only.
    rise_before[:, 0] = rise_after[:, 0]
    rise_after[:, -1] = rise_before[:, -1]
    # A slope counts only as far as both sides have it, so that a burst does not tilt other cycles.
    slopes = np.median([rise_before, rise_after, np.zeros_like(means)], axis=0) / reach
    ramp = (np.arange(phases) - (phases - 1) / 2) / phases
    centred = cycles - means - slopes * ramp
    return np.where(np.abs(centred) > 1e-6 * np.abs(cells).max(), centred, 0)


def _shapes(cycles: Floats) -> Shapes:
    """Return the harmonics of each cycle. A large cycle is cut down to the usual, so that a burst has one vote."""
    lengths = np.sqrt(np.sum(cycles**2, axis=(0, 2), keepdims=True))
    usual = float(np.median(lengths[lengths > 0])) if lengths.any() else 1.0
    return np.fft.rfft(cycles / np.maximum(lengths, usual), axis=2)


def _point_one_way(shapes: Shapes, surprise: float) -> bool:
    """Say whether a leading harmonic has the same phase throughout, by Rayleigh's test.

    Rotating a cycle joins its two ends, which is a little unfair to the rotations. Over thousands of short cycles
    that adds up to evidence, but it gives the cycles no common phase.
    """
    leading = shapes[:, :, 1 : LEADING_HARMONICS + 1]
    together = np.abs(leading.sum(axis=1)) ** 2
    apart = np.sum(np.abs(leading) ** 2, axis=1)
    # The ratio cannot pass the number of cycles, so a few cycles need only agree well.
    filled_cycles = np.count_nonzero(shapes.any(axis=(0, 2)))
    return bool((together > min(surprise, MIN_AGREEMENT * filled_cycles) * apart + 1e-9).any())


def _log_evidence(shapes: Shapes, phases: int) -> float:
    """Return the logarithm of an e-value: with cycles rotated at random, it reaches x one time in x at most."""
    earlier = np.cumsum(shapes, axis=1)[:, :-1]
    products = np.sum(shapes[:, 1:] * earlier.conj(), axis=0)
    totals = []
    for emphasis in EMPHASES:
        fits = np.fft.irfft(products * np.arange(products.shape[1]) ** emphasis, phases, axis=1)
        spread = fits.std(axis=1, keepdims=True)
        fits = np.divide(fits, spread, out=np.zeros_like(fits), where=spread > 1e-9)
        gains = np.exp(STAKES[:, None, None] * (fits - fits.max(axis=1, keepdims=True)))
        totals.append(np.log(gains[:, :, 0] / gains.mean(axis=2)).sum(axis=1))
    return float(np.logaddexp.reduce(np.ravel(totals)) - math.log(np.size(totals)))
