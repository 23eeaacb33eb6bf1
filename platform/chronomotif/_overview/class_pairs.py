"""Who has rows with whom, by class, and whether that is more than chance.

The rows between two classes are compared with what their members' activity alone would give. The test deals the
classes out anew among members of like activity, each of which keeps all its rows. So neither a busy class nor a
busy pair counts as mixing.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from chronomotif._model.arrays import NO_LABEL, Floats, Ints
from chronomotif._model.attributes import Classes
from chronomotif._model.graph import TemporalGraph

MAX_CLASSES_IN_TABLE = 24
MEMBERS_PER_STRATUM = 15
MAX_STRATA = 50
MIN_COPIES = 199
MAX_COPIES = 9_999
MAX_WORK = 8_000_000
"""The pairs that are tested, times the copies. A larger graph is tested on a sample of its pairs."""

MIN_VARIANCE = 0.25
"""That of the root of a count. It keeps a cell that is nearly always empty from standing out."""


@dataclass(frozen=True, eq=False)
class Tally:
    """A figure for the rows whose ends agree, and one for each pair of the busiest classes.

    The last row and column of `table` stand for all other classes. With no direction, its lower half is empty.
    """

    within: float
    table: Floats

    def flat(self) -> Floats:
        return np.append(self.within, self.table)


@dataclass(frozen=True, eq=False)
class Mixing:
    """Shares of rows, and `scores` in standard deviations. `listed` has the class of each row of the tables."""

    classes: Classes
    listed: Ints
    observed: Tally
    expected: Tally
    scores: Tally
    p_value: float


@dataclass(frozen=True, eq=False)
class _Pairs:
    """Edges between different members, with their weights. The tallies take a class for each member."""

    sources: Ints
    targets: Ints
    weights: Floats
    member_count: int
    directed: bool
    side: int

    @cached_property
    def sent(self) -> Floats:
        return self._weights_at(self.sources, self.targets)

    @cached_property
    def received(self) -> Floats:
        return self._weights_at(self.targets, self.sources)

    def _weights_at(self, ends: Ints, other_ends: Ints) -> Floats:
        totals = np.bincount(ends, self.weights, self.member_count)
        if not self.directed:
            totals = (totals + np.bincount(other_ends, self.weights, self.member_count)) / 2
        return np.asarray(totals, float)

    def observed(self, codes: Ints) -> Tally:
        within = self.weights @ (codes[self.sources] == codes[self.targets])
        listed = np.minimum(codes, self.side - 1)
        cells = (listed * self.side)[self.sources] + listed[self.targets]
        return self._tally(within, np.asarray(np.bincount(cells, self.weights, self.side**2), float))

    def expected(self, codes: Ints) -> Tally:
        """Tally the rows as if members chose each other by activity alone, and never themselves."""
        with_self = self.sent * self.received
        total = self.weights.sum()
        scale = total / (total**2 - with_self.sum())
        within = np.bincount(codes, self.sent) @ np.bincount(codes, self.received) - with_self.sum()
        listed = np.minimum(codes, self.side - 1)
        table = np.outer(
            np.bincount(listed, self.sent, self.side), np.bincount(listed, self.received, self.side)
        )
        table -= np.diag(np.bincount(listed, with_self, self.side))
        return self._tally(max(within, 0) * scale, np.maximum(table, 0) * scale)

    def _tally(self, within: float, cells: Floats) -> Tally:
        table = cells.reshape(self.side, self.side)
        if not self.directed:
            table = np.triu(table + table.T) - np.diag(table.diagonal())
        return Tally(float(within), table)


def tested_mixing(
    graph: TemporalGraph, edge_rows: Floats, classes: Classes, level: float, random: np.random.Generator
) -> Mixing | None:
    """Compare the rows between classes with chance. Returns None unless they differ at `level`."""
    has_class = classes.codes != NO_LABEL
    is_known = has_class[graph.sources] & has_class[graph.targets] & (edge_rows > 0)
    is_loop = graph.sources == graph.targets
    at = np.flatnonzero(is_known & ~is_loop)
    if not len(at):
        return None
    side = min(len(classes.names), MAX_CLASSES_IN_TABLE) + 1
    pairs = _Pairs(graph.sources[at], graph.targets[at], edge_rows[at], len(has_class), graph.directed, side)
    activity = pairs.sent + pairs.received
    class_activity = np.bincount(classes.codes[has_class], activity[has_class], len(classes.names))
    busiest_first = np.argsort(-class_activity, kind="stable")
    codes = np.argsort(busiest_first)[classes.codes]

    scores = _scores(pairs, codes, min(max(math.ceil(3 / level), MIN_COPIES), MAX_COPIES), random)
    # Rows may avoid their own class as well as keep to it, but a pair of classes only counts by an excess.
    best = np.maximum(np.abs(scores[:, 0]), scores[:, 1:].max(axis=1))
    p_value = float(np.mean(best >= best[0]))
    if p_value > level:
        return None

    # The ends of a self-loop agree in the data and by chance alike.
    loops = float(edge_rows[is_known & is_loop].sum())
    total = loops + float(pairs.weights.sum())

    def shares(tally: Tally) -> Tally:
        return Tally((tally.within + loops) / total, tally.table / total)

    return Mixing(
        classes=classes,
        listed=busiest_first[: side - 1],
        observed=shares(pairs.observed(codes)),
        expected=shares(pairs.expected(codes)),
        scores=Tally(float(scores[0, 0]), scores[0, 1:].reshape(side, side)),
        p_value=p_value,
    )


def _scores(pairs: _Pairs, codes: Ints, copy_count: int, random: np.random.Generator) -> Floats:
    """Score the flat tally of the data, in the first row, and of each copy, in standard deviations."""
    chosen = random.choice(len(pairs.weights), min(len(pairs.weights), MAX_WORK // copy_count), replace=False)
    members, ends = np.unique([pairs.sources[chosen], pairs.targets[chosen]], return_inverse=True)
    sources, targets = ends.reshape(2, -1)
    # A pair counts by the root of its rows, or the few busiest pairs would drown all others.
    weights = np.sqrt(pairs.weights[chosen])
    sample = replace(
        pairs, sources=sources, targets=targets, weights=weights / weights.mean(), member_count=len(members)
    )
    strata = _strata((pairs.sent + pairs.received)[members], random)
    by_stratum = np.argsort(strata, kind="stable")
    dealt = codes[members]
    excesses = []
    for _ in range(copy_count + 1):
        excesses.append(np.sqrt(sample.observed(dealt).flat()) - np.sqrt(sample.expected(dealt).flat()))
        dealt[by_stratum] = dealt[np.argsort(strata + random.random(len(strata)))]
    table = np.array(excesses)
    return np.asarray((table - table.mean(axis=0)) / np.sqrt(np.maximum(table.var(axis=0), MIN_VARIANCE)))


def _strata(activity: Floats, random: np.random.Generator) -> Ints:
    """Sort members into strata of like activity.

    The bounds are blurred. A class that is all busy would else never be dealt to anyone outside it.
    """
    count = len(activity)
    stratum_count = min(max(count // MEMBERS_PER_STRATUM, 1), MAX_STRATA)
    ranks = np.argsort(np.lexsort((random.random(count), activity)))
    blurred = ranks + random.normal(0, count / stratum_count, count)
    return np.argsort(np.argsort(blurred)) * stratum_count // count
