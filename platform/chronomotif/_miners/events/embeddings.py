"""Finding the embeddings to keep, once the motifs and their first anchors are known."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from chronomotif._miners.events.codes import rows_of
from chronomotif._miners.events.kernels.keys import MAX_VERTICES
from chronomotif._miners.events.kernels.matching import Matches, Wanted, match_motifs
from chronomotif._miners.events.log import Log
from chronomotif._miners.events.tally import Question
from chronomotif._mining.search import Search, Task
from chronomotif._model.arrays import Ints, Ragged, StopFlag, balanced_ranges, offsets_of, owners_of
from chronomotif._model.graph import TemporalGraph
from chronomotif._model.table import Embeddings

UNIT_EMBEDDINGS = 50_000


@dataclass(frozen=True, eq=False)
class Matched:
    """So many embeddings of each motif, with their `rows` (n, events) and `members` (n, 5)."""

    counts: Ints
    rows: Ints
    members: Ints


@dataclass(frozen=True)
class _Match(Task[Log, Wanted, Matched]):
    question: Question

    def prepare(self, graph: TemporalGraph) -> Log:
        return Log.of(graph).indexed(self.question.width)

    def run(self, state: Log, unit: Wanted, stop: StopFlag) -> Matched:
        events, room = self.question.events, unit.rooms[-1]
        # Arrays that were sent to a worker may be read-only.
        unit = Wanted(*(np.require(array, np.int64, ["C", "W"]) for array in unit))
        # Without labels, any array of their type will do.
        row_labels = state.row_labels if self.question.with_labels else state.after
        rows = state.windows(self.question.width).rows
        graph = rows, state.lists, row_labels, state.vertex_labels, state.directed
        space = np.zeros(events, np.int64), np.zeros(MAX_VERTICES, np.int64), np.zeros((events, 2), np.int64)
        matches = Matches(
            np.empty((room, events), np.int32), np.empty((room, MAX_VERTICES), np.int32), np.full(room, -1)
        )
        match_motifs(graph, unit, space, matches, stop)
        found = np.flatnonzero(matches.rounds >= 0)
        motifs = owners_of(unit.rooms)[found]
        found = found[np.lexsort((matches.rounds[found], motifs))]
        counts = np.bincount(motifs, minlength=len(unit.keys))
        found = found[np.arange(len(found)) - offsets_of(counts)[motifs] < unit.counts[motifs]]
        return Matched(np.minimum(counts, unit.counts), matches.rows[found], matches.members[found])


def first_embeddings(
    search: Search, question: Question, keys: Ints, counts: Ints, turns: Ragged, sizes: Ints, keep: int
) -> Embeddings:
    """Return the first `keep` embeddings of each motif: one from each anchor by turn, then a second, and so on.

    The motifs have these `keys`, `counts` and numbers of vertices. Those that the time limit cuts off get none.
    """
    matched = match_rows(search, question, keys, counts, turns, keep)
    rows = Log.of(search.whole()).take(matched.rows.ravel())
    sizes = sizes.repeat(matched.counts)
    return rows.embeddings(
        offsets_of(matched.counts),
        Ragged(offsets_of(sizes), matched.members[np.arange(MAX_VERTICES) < sizes[:, None]]),
        Ragged.of_rows(np.arange(len(rows)).reshape(-1, question.events)),
    )


def match_rows(
    search: Search, question: Question, keys: Ints, counts: Ints, turns: Ragged, keep: int
) -> Matched:
    """Return the rows and members of the embeddings that `first_embeddings` gives."""
    log, wanted = Log.of(search.whole()), np.minimum(counts, keep)
    ranges = balanced_ranges(wanted, int(wanted.sum()) // UNIT_EMBEDDINGS + 1) if keep else []
    anchors = turns.with_values(turns.values * log.stride % len(log))
    units = [_wanted(question, keys, counts, wanted, anchors, np.array(some)) for some in ranges]
    none = (
        np.zeros(0, np.int64),
        np.zeros((0, question.events), np.int32),
        np.zeros((0, MAX_VERTICES), np.int32),
    )
    parts = [Matched(*none), *search.map(_Match(question), units, "Finding embeddings")]
    kept = np.concatenate([part.counts for part in parts])
    return Matched(
        np.pad(kept, (0, len(keys) - len(kept))),
        np.concatenate([part.rows for part in parts]),
        np.concatenate([part.members for part in parts]),
    )


def _wanted(
    question: Question, keys: Ints, counts: Ints, wanted: Ints, anchors: Ragged, some: Ints
) -> Wanted:
    keys, counts, wanted, anchors = keys[some], counts[some], wanted[some], anchors.take(some)
    codes, which = np.unique(keys[:, 0], return_inverse=True)
    plans = np.array([_plan(code, question.events) for code in codes.tolist()])[which]
    quotas = np.where(wanted == counts, counts, -(-wanted // anchors.lengths))
    # Doubling a quota that gave too few gives less than twice as many as are wanted.
    rooms = offsets_of(np.minimum(counts, 2 * wanted + anchors.lengths))
    return Wanted(keys, plans, anchors.offsets, anchors.values, wanted, quotas, rooms)


@lru_cache(maxsize=8192)
def _plan(code: int, events: int) -> list[list[int]]:
    """Order a motif's rows for `kernels.matching`. A row between known vertices goes first, as it is rarer."""
    rows = rows_of(code, events)
    done, known, steps = [0], {0, 1}, [[0, 0, 1, 1, 0, -1, -1]]
    while left := [event for event in range(events) if event not in done]:
        event = max(left, key=lambda event: len(known.intersection(rows[event])))
        leaves = rows[event][0] in known
        earlier = max(other for other in done if other < event)
        later = min((other for other in done if other > event), default=-1)
        matched = sum(1 << letter for letter in known)
        steps.append([event, *rows[event][:: 1 if leaves else -1], leaves, matched, earlier, later])
        done.append(event)
        known.update(rows[event])
    return steps
