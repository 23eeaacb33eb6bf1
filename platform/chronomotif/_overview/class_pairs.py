"""Who has rows with whom, by class, against copies in which the classes are dealt out anew.

A class is dealt among members of like activity, and each member keeps all its rows. So neither a busy class
nor a busy pair counts as mixing.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from chronomotif._model.arrays import NO_LABEL, Bools, Floats, Ints
from chronomotif._model.attributes import Classes
from chronomotif._model.graph import TemporalGraph

MAX_CLASSES_IN_TABLE = 24
MEMBERS_PER_STRATUM = 12
MAX_STRATA = 200
MIN_COPIES = 199
MAX_COPIES = 9_999
MAX_WORK = 12_000_000
"""The pairs that are tested, times the copies. A larger graph is tested on a sample of its pairs."""

MAX_WORK_FOR_EXPECTED = 10_000_000
MAX_COPIES_FOR_EXPECTED = 99


@dataclass(frozen=True, eq=False)
class Tally:
    """The share of rows whose ends agree, and the share for each pair of the busiest classes.

    The last row and column of `table` stand for all other classes. With no direction, only its upper half is used.
    """

    within: float
    table: Floats


@dataclass(frozen=True, eq=False)
class Mixing:
    """`listed` has the class of each row of the tables. `scores` says how far each cell is above chance."""

    classes: Classes
    listed: Ints
    observed: Tally
    expected: Tally
    within_score: float
    scores: Floats
    p_value: float


@dataclass(frozen=True, eq=False)
class _Pairs:
    """Edges between members that have a class. Members are numbered by activity, and classes too."""

    sources: Ints
    targets: Ints
    rows: Floats
    codes: Ints
    strata: Ints
    directed: bool
    side: int

    def sample(self, count: int, random: np.random.Generator) -> _Pairs:
        """Keep some of the pairs, and only the members that they join."""
        if count >= len(self.rows):
            return self
        chosen = random.choice(len(self.rows), count, replace=False)
        members, ends = np.unique([self.sources[chosen], self.targets[chosen]], return_inverse=True)
        sources, targets = ends.reshape(2, -1)
        return _Pairs(
            sources,
            targets,
            self.rows[chosen],
            self.codes[members],
            self.strata[members],
            self.directed,
            self.side,
        )

    def dealt(self, random: np.random.Generator) -> Ints:
        """Return the classes of a copy."""
        return self.codes[np.argsort(self.strata + random.random(len(self.codes)))]

    def totals(self, codes: Ints, weights: Floats) -> Floats:
        """Add up the weights of pairs whose ends agree, and after that those of each cell of the table."""
        within = weights @ (codes[self.sources] == codes[self.targets])
        listed = np.minimum(codes, self.side - 1)
        cells = (listed * self.side)[self.sources] + listed[self.targets]
        table = np.bincount(cells, weights, self.side**2).reshape(self.side, self.side)
        if not self.directed:
            table = np.triu(table) + np.tril(table, -1).T
        return np.append(within, table)

    def tally(self, totals: Floats) -> Tally:
        shares = totals / self.rows.sum()
        return Tally(float(shares[0]), shares[1:].reshape(self.side, self.side))


def tested_mixing(
    graph: TemporalGraph, edge_rows: Floats, classes: Classes, level: float, random: np.random.Generator
) -> Mixing | None:
    """Compare the rows between classes with chance. Returns None unless they differ at `level`."""
    has_class = classes.codes != NO_LABEL
    is_known = has_class[graph.sources] & has_class[graph.targets] & (edge_rows > 0)
    if not (is_known & (graph.sources != graph.targets)).any():
        return None
    pairs, listed = _pairs_of(graph, edge_rows[is_known], is_known, classes)
    copy_count = min(max(math.ceil(2 / level), MIN_COPIES), MAX_COPIES)
    scores = _scores(pairs.sample(MAX_WORK // copy_count, random), copy_count, random)
    # Rows may avoid their own class as well as keep to it, but a pair of classes only counts by an excess.
    best = np.maximum(np.abs(scores[:, 0]), scores[:, 1:].max(axis=1))
    p_value = float(np.mean(best >= best[0]))
    if p_value > level:
        return None
    repeats = min(max(MAX_WORK_FOR_EXPECTED // len(pairs.rows), 2), MAX_COPIES_FOR_EXPECTED)
    expected = np.mean([pairs.totals(pairs.dealt(random), pairs.rows) for _ in range(repeats)], axis=0)
    return Mixing(
        classes=classes,
        listed=listed,
        observed=pairs.tally(pairs.totals(pairs.codes, pairs.rows)),
        expected=pairs.tally(expected),
        within_score=float(scores[0, 0]),
        scores=scores[0, 1:].reshape(pairs.side, pairs.side),
        p_value=p_value,
    )


def _pairs_of(graph: TemporalGraph, rows: Floats, is_known: Bools, classes: Classes) -> tuple[_Pairs, Ints]:
    """Number members and classes by activity. Returns the pairs, and the classes that the table lists."""
    size = len(graph.vertices)
    sources = graph.sources[is_known]
    targets = graph.targets[is_known]
    activity = np.bincount(sources, rows, size) + np.bincount(targets, rows, size)
    members = np.flatnonzero(activity)
    # Ties are broken at random, since keys in order often run through one class after another.
    tie_breaks = np.random.default_rng(0).random(len(members))
    members = members[np.lexsort((tie_breaks, activity[members]))]
    number = np.zeros(size, np.intp)
    number[members] = np.arange(len(members))
    stratum_count = min(max(len(members) // MEMBERS_PER_STRATUM, 1), MAX_STRATA)
    strata = np.arange(len(members)) * stratum_count // len(members)

    class_activity = np.bincount(classes.codes[members], activity[members], len(classes.names))
    by_activity = np.argsort(-class_activity, kind="stable")
    codes = np.argsort(by_activity)[classes.codes[members]]
    listed = by_activity[:MAX_CLASSES_IN_TABLE]
    pairs = _Pairs(number[sources], number[targets], rows, codes, strata, graph.directed, len(listed) + 1)
    return pairs, listed


def _scores(pairs: _Pairs, copy_count: int, random: np.random.Generator) -> Floats:
    """Score the totals of the data, in the first row, and of each copy, in standard deviations."""
    # A pair counts by the logarithm of its rows, or the few busiest pairs would drown all others.
    weights = np.log2(1 + pairs.rows)
    totals = [pairs.totals(pairs.codes, weights)]
    totals += [pairs.totals(pairs.dealt(random), weights) for _ in range(copy_count)]
    roots = np.sqrt(totals)
    # The floor is the spread of the root of a count, and keeps a nearly empty cell from standing out.
    return np.asarray((roots - roots.mean(axis=0)) / np.sqrt(roots.var(axis=0) + 0.25))
