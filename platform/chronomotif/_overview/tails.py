"""Chances of extreme values, in closed forms. Importing SciPy for them would take longer than the tests do."""

from __future__ import annotations

import math

import numpy as np

from chronomotif._model.arrays import Floats

MIN_P_VALUE = 1e-12
"""No model here is good enough to tell smaller chances apart."""

MIN_RELATIVE_SPREAD = 0.005
"""A few copies may agree by luck, so their spread is taken to be at least this share of their mean."""


def beyond_copies(observed: float, copies: list[float]) -> float:
    """Return the chance that one more copy would reach `observed`, by Student's t distribution.

    The number of copies must be odd, and at least three (Abramowitz and Stegun, 26.7.4).
    """
    count = len(copies)
    mean = float(np.mean(copies))
    spread = max(float(np.std(copies, ddof=1)), MIN_RELATIVE_SPREAD * abs(mean), MIN_P_VALUE)
    t = (observed - mean) / (spread * math.sqrt(1 + 1 / count))
    angle = math.atan(t / math.sqrt(count - 1))
    term = 1.0
    total = 1.0
    for power in range(2, count - 1, 2):
        term *= math.cos(angle) ** 2 * (power - 1) / power
        total += term
    return max((1 - math.sin(angle) * total) / 2, MIN_P_VALUE)


def beyond_best_of_copies(observed: float, bests: list[float]) -> float:
    """Return `beyond_copies` for the best score of each copy, whose tail may be as long as Gumbel's."""
    spread = max(float(np.std(bests, ddof=1)), MIN_P_VALUE)
    deviations = max(observed - float(np.mean(bests)), 0) / spread
    gumbel = math.exp(-deviations * math.pi / math.sqrt(6) - np.euler_gamma)
    return max(beyond_copies(observed, bests), gumbel)


def odd_copies(affordable: float, most: int) -> int:
    """Return a number of copies that `beyond_copies` takes, as near as may be to what is affordable."""
    count = int(min(max(affordable, 3), most))
    return count if count % 2 else count - 1


def clumped_surprise(counts: Floats, means: Floats, dispersion: float) -> Floats:
    """Return minus the logarithm of a bound on the chance of counts that are above their means.

    It is Chernoff's bound for a negative binomial whose variance is `dispersion` times its mean.
    """
    size = means / (dispersion - 1)
    total = counts + size
    return np.asarray(counts * np.log(counts / means) - total * np.log(total / (means + size)))


def share_surprise(count: int, share: float, chance: float) -> float:
    """Return minus the logarithm of Chernoff's bound on so high a share of `count` independent draws."""
    if share <= chance:
        return 0.0
    rest = 0.0 if share >= 1 else (1 - share) * math.log((1 - share) / (1 - chance))
    return count * (share * math.log(share / chance) + rest)
