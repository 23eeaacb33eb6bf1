"""Which labels are part of a motif: the graph's own, or those that `--label-by` names."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from chronomotif._errors import InputError
from chronomotif._miners.events.options import EDGE_LABELS, SIGNS, Events
from chronomotif._model.arrays import NO_LABEL
from chronomotif._model.attributes import Classes, attribute_of
from chronomotif._model.graph import TemporalGraph
from chronomotif._model.timelines import Timelines

SIGN_NAMES = ("negative", "positive")


def labelled_for(options: Events, graph: TemporalGraph) -> TemporalGraph:
    """Return the graph with just the labels that the motifs are to have, on its exact rows and its vertices."""
    if options.with_labels:
        return graph
    rows, vertices = graph.exact_rows(), graph.vertices
    row_labels, row_words = np.full(len(rows), NO_LABEL, np.int32), graph.edges.vocabulary
    classes = Classes("", (), np.full(len(vertices), NO_LABEL, np.int32))
    if options.label_by == EDGE_LABELS:
        row_labels = rows.labels
    elif options.label_by == SIGNS:
        if len(rows) and np.isnan(rows.weights).all():
            raise InputError(
                f"--label-by {SIGNS} needs weights, and this graph has none. Load it with --weight."
            )
        row_labels[rows.weights < 0] = SIGN_NAMES.index("negative")
        row_labels[rows.weights > 0] = SIGN_NAMES.index("positive")
        row_words = SIGN_NAMES
    elif options.label_by is not None:
        classes = Classes.of(options.label_by, attribute_of(vertices, options.label_by))
    history = replace(Timelines.blank(len(vertices)), vocabulary=classes.names)
    return replace(
        graph,
        vertices=replace(vertices, labels=classes.codes, history=history),
        edges=replace(graph.edges, vocabulary=row_words, exact=replace(rows, labels=row_labels)),
    )
