"""The periods that the spectrum of some signals suggests, without the echoes of each."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from chronomotif._model.arrays import Floats

OVERSAMPLING = 8
MIN_CYCLES_OF_PEAK = 4
MAX_PEAKS = 40
MAX_PROPOSALS = 8

MIN_PROMINENCE = 6
"""A peak has this many times the median power of the frequencies around it."""

MIN_BAND = 8
MAX_HARMONIC = 64
MAX_DRIFT = 0.35
"""A period is rounded if that moves its last cycle by less than this share of a cycle."""

SIDEBAND_REACH = 0.15
"""A beat whose strength varies has lesser peaks within this share of its frequency."""


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Power by frequency, which is in cycles over the whole length, at `OVERSAMPLING` points to a cycle."""

    length: int
    power: Floats
    background: Floats

    @classmethod
    def of(cls, signals: Floats) -> Spectrum:
        length = signals.shape[1]
        ramp = np.linspace(-1, 1, length)
        level = signals - signals.mean(axis=1, keepdims=True)
        level -= np.outer(level @ ramp / (ramp @ ramp), ramp)
        # The ends are faded, so that a strong peak does not leak into distant frequencies.
        taper = np.sin(np.pi / 2 * np.minimum(5 * (1 - np.abs(ramp)), 1)) ** 2
        size = _fast_size(OVERSAMPLING * length)
        power = np.sum(np.abs(np.fft.rfft(level * taper, size, axis=1)) ** 2, axis=0)
        points = np.arange(OVERSAMPLING * length // 2 + 1) * (size / (OVERSAMPLING * length))
        power = np.interp(points, np.arange(len(power)), power)
        power += 1e-12 * power.max() + 1e-300
        return cls(length, power, _background(power))

    def proposals(self, calendar: list[float]) -> list[float]:
        """List the periods worth a test, shortest first."""
        known = [self.length / period for period in calendar]
        peaks = [peak for peak in self._peaks() if all(abs(peak - each) > 0.7 + each / 500 for each in known)]
        candidates = [*known, *peaks]
        kept = [each for each in candidates if not any(self._is_echo(each, other) for other in candidates)]
        others = [each for each in kept if each not in known and not self._is_overshadowed(each, candidates)]
        periods = [period for period, frequency in zip(calendar, known, strict=True) if frequency in kept]
        periods += [self._rounded(frequency) for frequency in others[:MAX_PROPOSALS]]
        return sorted(set(periods))

    def _peaks(self) -> list[float]:
        """List the frequencies that stand out, strongest first."""
        padded = np.pad(self.power, 1)
        is_top = (self.power > padded[:-2]) & (self.power >= padded[2:])
        at = np.flatnonzero(is_top & (self.power >= MIN_PROMINENCE * self.background))
        at = at[at >= MIN_CYCLES_OF_PEAK * OVERSAMPLING]
        at = at[np.argsort(-self.power[at] / self.background[at], kind="stable")[:MAX_PEAKS]]
        frequencies: list[float] = (at[np.argsort(-self.power[at], kind="stable")] / OVERSAMPLING).tolist()
        return frequencies

    def _power_at(self, frequency: float) -> float:
        """Return the most power within half a cycle. Frequencies that are too high fold back."""
        frequency = min(frequency, abs(self.length - frequency))
        middle = round(frequency * OVERSAMPLING)
        return float(self.power[max(middle - OVERSAMPLING // 2, 0) : middle + OVERSAMPLING // 2 + 1].max())

    def _prominence(self, frequency: float) -> float:
        at = min(round(frequency * OVERSAMPLING), len(self.power) - 1)
        return self._power_at(frequency) / float(self.background[at])

    def _is_echo(self, frequency: float, base: float) -> bool:
        """Say whether a frequency only belongs to the shape of a slower beat, or is the side of a peak."""
        power = self._power_at(frequency)
        if abs(frequency / base - 1) < SIDEBAND_REACH:
            return self._power_at(base) > power
        harmonic = round(frequency / base)
        if not 2 <= harmonic <= MAX_HARMONIC or abs(frequency - harmonic * base) > 0.7 + harmonic / 8:
            return False
        if harmonic == 2:
            return self._power_at(base) > power / 8
        # A day is the seventh harmonic of a week, but far stronger than the sixth and the eighth.
        siblings = [frequency * (harmonic + shift) / harmonic for shift in (-2, -1, 1, 2)]
        return any(
            self._power_at(sibling) > power / 3 and self._prominence(sibling) >= MIN_PROMINENCE
            for sibling in siblings
            if sibling <= self.length / 2
        )

    def _is_overshadowed(self, frequency: float, others: list[float]) -> bool:
        """Say whether a slower beat is so much stronger that this may be one of its side effects."""
        return any(
            other < frequency
            and self._power_at(other) > 4 * self._power_at(frequency)
            and self._prominence(other) > 3 * MIN_PROMINENCE
            for other in others
        )

    def _rounded(self, frequency: float) -> float:
        """Return the roundest whole period that the data cannot tell from that of a frequency."""
        period = self.length / frequency
        for unit in (100, 10, 1):
            rounded = unit * round(period / unit)
            drift = abs(self.length / rounded - frequency) if rounded else math.inf
            if drift < (MAX_DRIFT if unit == 1 else 1 / OVERSAMPLING):
                return float(rounded)
        return period


def _background(power: Floats) -> Floats:
    """Return the median power around each frequency, from bands that widen as the frequency rises."""
    bounds = [OVERSAMPLING]
    while bounds[-1] + 2 * MIN_BAND * OVERSAMPLING < len(power):
        bounds.append(max(bounds[-1] + MIN_BAND * OVERSAMPLING, int(1.3 * bounds[-1])))
    if len(bounds) > 1 and bounds[-1] + MIN_BAND * OVERSAMPLING > len(power):
        bounds.pop()
    bands = list(pairwise([*bounds, len(power)]))
    middles = [(start + end) / 2 for start, end in bands]
    medians = [np.median(power[start:end:2]) for start, end in bands]
    return np.asarray(np.exp(np.interp(np.arange(len(power)), middles, np.log(medians))))


def _fast_size(least: int) -> int:
    """Return a size that the Fourier transform is quick on."""
    return int(min(odd * 2 ** math.ceil(math.log2(max(least / odd, 2))) for odd in (1, 3, 5)))
