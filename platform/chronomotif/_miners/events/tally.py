"""What both ways of counting are asked, and what they give."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from chronomotif._miners.events.kernels.keys import LABELLED_WIDTH
from chronomotif._mining.kernels.buffers import with_capacity
from chronomotif._mining.kernels.interning import Interner
from chronomotif._model.arrays import Ints, Ragged, offsets_of, run_starts

_TURN_BITS = 32
_PENDING = 1 << 22


@dataclass(frozen=True)
class Question:
    """The options of a search, with the window's `width` in ticks."""

    width: float
    events: int
    max_vertices: int
    with_labels: bool

    @property
    def key_width(self) -> int:
        return LABELLED_WIDTH if self.with_labels else 1

    @property
    def can_slide(self) -> bool:
        """Whether the motifs are small enough for sliding counters."""
        return self.events == 2 or (self.events == 3 and self.max_vertices <= 3)


class Tally:
    """The motifs found so far, with their counts and the turns of the first `keep` anchors of each."""

    def __init__(self, question: Question, keep: int, *, counts_anchors: bool = False) -> None:
        self.keep = keep
        self.counts_anchors = counts_anchors
        self.anchor_counts: Ints | None = None
        """Each motif's anchors and occasions, as (motifs, 2), if they were counted without being listed."""
        self._interner = Interner(question.key_width)
        self._counts: Ints = np.zeros(0, np.int64)
        self._anchors: list[Ints] = [np.zeros(0, np.int64)]

    def __len__(self) -> int:
        return len(self._interner)

    @property
    def keys(self) -> Ints:
        return self._interner.rows

    @property
    def counts(self) -> Ints:
        return self._counts[: len(self)]

    def add(self, keys: Ints, counts: Ints, anchors: Ints) -> Ints:
        """Add to the counts of some motifs, and return their numbers.

        `anchors` (n, 2) has positions in `keys`, and turns.
        """
        motifs = self._interner.numbers(keys).astype(np.int64)
        self._counts = with_capacity(self._counts, len(self))
        np.add.at(self._counts, motifs, counts)
        self._anchors.append(motifs[anchors[:, 0]] << _TURN_BITS | anchors[:, 1])
        if sum(map(len, self._anchors[1:])) > max(_PENDING, len(self._anchors[0])):
            self.turns()
        return motifs

    def turns(self) -> Ragged:
        """Return the turns of each motif's first anchors, and forget the others."""
        anchors = np.sort(np.concatenate(self._anchors))
        anchors = anchors[run_starts(anchors)]
        motifs = anchors >> _TURN_BITS
        counts = np.bincount(motifs, minlength=len(self))
        anchors = anchors[np.arange(len(anchors)) - offsets_of(counts)[motifs] < self.keep]
        self._anchors = [anchors]
        return Ragged(offsets_of(np.minimum(counts, self.keep)), anchors & (1 << _TURN_BITS) - 1)
