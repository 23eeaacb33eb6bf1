"""How often rows set off each motif.

Embeddings are a poor count for this: two bursts of twenty rows that happen to meet make four hundred. So a motif
is measured by its anchors. Its `share` is that of the rows that are one, among the rows with the right labels.
Its `occasions` are the anchors that do not follow another of their edge within the window.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from chronomotif._miners.events.counting import RowKinds
from chronomotif._miners.events.log import Log
from chronomotif._miners.events.tally import Question
from chronomotif._model.arrays import Ints, Ragged, owners_of


def measures_from_counts(log: Log, anchor_counts: Ints) -> dict[str, NDArray[Any]]:
    """Measure each motif, given its numbers of anchors and occasions, where all rows have the same labels."""
    return {"share": anchor_counts[:, 0] / len(log), "occasions": anchor_counts[:, 1]}


def measures_from_turns(log: Log, question: Question, turns: Ragged) -> dict[str, NDArray[Any]]:
    """Measure each motif by its anchors, given the turns of all of them."""
    anchors = turns.values * log.stride % len(log)
    rows_like_first = _like_row_counts(log, question)[anchors[turns.offsets[:-1]]]
    # The exact rows are in the order of edge and time, so an anchor then stands after the last of its edge.
    motifs = owners_of(turns.offsets).astype(np.int64)
    positions = np.sort(motifs << 32 | log.order[anchors]) & 0xFFFFFFFF
    edges, rows = log.exact.owners[positions], log.by_edge[positions]
    is_later = rows[1:] >= log.windows(question.width).rows.limit[rows[:-1]]
    is_new = np.ones(len(anchors), bool)
    is_new[1:] = (motifs[1:] != motifs[:-1]) | (edges[1:] != edges[:-1]) | is_later
    return {
        "share": turns.lengths / rows_like_first,
        "occasions": np.bincount(motifs[is_new], minlength=len(turns)),
    }


def _like_row_counts(log: Log, question: Question) -> Ints:
    """Count, for each row, the rows that have its label and those of its ends."""
    kinds = RowKinds.of(log, question.with_labels)
    labels = kinds.labels.copy()
    if not log.directed:
        labels[:, :2].sort(axis=1)
    alike = np.unique(labels, axis=0, return_inverse=True)[1].ravel()[kinds.of_rows]
    return np.asarray(np.bincount(alike)[alike])
