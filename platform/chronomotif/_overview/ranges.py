"""Numeric attributes, such as age, cut into ranges that serve as classes."""

from __future__ import annotations

import math
import numbers

import numpy as np

from chronomotif._model.arrays import NO_LABEL, Floats, Objects
from chronomotif._model.attributes import Classes
from chronomotif._model.graph import Vertices

RANGE_COUNT = 4
MIN_DISTINCT_NUMBERS = 9
"""An attribute with fewer values is only taken value by value."""


def ranged_classes(vertices: Vertices) -> list[Classes]:
    """Cut each attribute that has many numbers into ranges with about as many vertices in each."""
    found = []
    for attribute, values in vertices.attributes.items():
        amounts = _amounts(values)
        if amounts is None:
            continue
        is_known = np.isfinite(amounts)
        known = amounts[is_known]
        if len(np.unique(known)) < MIN_DISTINCT_NUMBERS:
            continue
        cuts = np.unique(np.quantile(known, np.arange(1, RANGE_COUNT) / RANGE_COUNT, method="lower"))
        ranges = np.searchsorted(cuts[cuts < known.max()], known)
        names = [_range_name(known[ranges == number]) for number in range(ranges.max() + 1)]
        codes = np.full(len(amounts), NO_LABEL, np.int32)
        codes[is_known] = ranges
        if len(names) > 1:
            found.append(Classes(attribute, tuple(names), codes))
    return found


def _amounts(values: Objects) -> Floats | None:
    """Return the values as numbers, with NaN for none, or None if any is not a number."""
    listed = values.tolist()
    kinds = set(map(type, listed)) - {type(None)}
    if bool in kinds or not all(issubclass(kind, numbers.Real) for kind in kinds):
        return None
    return np.array([math.nan if value is None else value for value in listed], float)


def _range_name(amounts: Floats) -> str:
    low, high = (f"{amount:.6g}" for amount in (amounts.min(), amounts.max()))
    return low if low == high else f"{low} to {high}"
