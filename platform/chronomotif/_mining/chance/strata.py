"""Sorting vertices or edges into *strata* of like ones, within which a shuffle deals.

A stratum is a number. Items that have the same number are alike.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from chronomotif._model.arrays import NO_LABEL, Ints
from chronomotif._model.attributes import Classes, known_classes
from chronomotif._model.graph import TemporalGraph

MIN_STRATUM_SIZE = 8
"""Strata are made about this large or larger, as dealing among fewer would leave most items in place."""

MIN_MEAN_CLASS_SIZE = 4
"""One more attribute is kept only while the classes of all of them together have so many members on average."""


def split_strata(strata: Ints, values: NDArray[Any], max_parts: int | None = None) -> Ints:
    """Cut each stratum into parts of about equal size by the values. Equal values stay together."""
    ranks = np.unique(values, return_inverse=True)[1]
    first_keys = strata.astype(np.int64) * len(strata)
    ordered = np.sort(first_keys + ranks)
    lower_count = np.searchsorted(ordered, first_keys + ranks) - np.searchsorted(ordered, first_keys)
    sizes = np.bincount(strata)[strata]
    part_counts = np.clip(sizes // MIN_STRATUM_SIZE, 1, max_parts)
    return crossed(strata, lower_count * part_counts // sizes)


def crossed(strata: Ints, others: Ints) -> Ints:
    """Return the strata of the items that are alike in both ways."""
    keys = (strata.astype(np.int64) << 32) + others
    return np.asarray(np.unique(keys, return_inverse=True)[1])


def in_random_order(strata: Ints, random: Generator) -> Ints:
    """List the items stratum by stratum, and in a random order within each."""
    return np.argsort((strata.astype(np.int64) << 32) + random.permutation(len(strata)))


def dealt_within(strata: Ints, random: Generator) -> Ints:
    """Return a random permutation that keeps each item in its stratum."""
    givers = np.empty(len(strata), np.int64)
    givers[np.argsort(strata, kind="stable")] = in_random_order(strata, random)
    return givers


def split_by_activity(strata: Ints, activity: Ints) -> Ints:
    """Cut each stratum so that a part's counts of links or rows are within about a factor of two."""
    return split_strata(strata, np.log2(np.maximum(activity, 0.5)).astype(np.int64) + (activity > 0))


def degrees_of(graph: TemporalGraph) -> Ints:
    return np.bincount(np.concatenate([graph.sources, graph.targets]), minlength=len(graph.vertices))


def class_strata(graph: TemporalGraph, members: Ints) -> Ints:
    """Sort these vertices by as many known classes as leaves room to deal, the best linked classes first."""
    strata: Ints = np.zeros(len(members), np.int64)
    for classes in sorted(known_classes(graph.vertices), key=lambda each: -_assortativity(graph, each)):
        # The groups of a table of series are separate networks, between which the series are dealt.
        if classes.attribute == "group" and not graph.edge_count:
            continue
        finer = crossed(strata, classes.codes[members] - NO_LABEL)
        if (finer.max(initial=0) + 1) * MIN_MEAN_CLASS_SIZE <= len(members):
            strata = finer
    return strata


def _assortativity(graph: TemporalGraph, classes: Classes) -> float:
    """Return how far the share of links within a class is from what the sizes of the classes give."""
    if not graph.edge_count:
        return 0
    sources = classes.codes[graph.sources] - NO_LABEL
    targets = classes.codes[graph.targets] - NO_LABEL
    shares = np.bincount(np.concatenate([sources, targets])) / (2 * graph.edge_count)
    return float(abs(np.mean(sources == targets) - (shares**2).sum()))
