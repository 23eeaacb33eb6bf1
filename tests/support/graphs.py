"""Small graphs from plain rows, and back."""

from dataclasses import replace

import numpy as np

from chronomotif._model.arrays import NO_LABEL, objects, words_of
from chronomotif._model.axis import TimeAxis
from chronomotif._model.exact import ExactRows
from chronomotif._model.graph import TemporalGraph, Vertices
from chronomotif._model.timelines import ALWAYS, Rows, Timelines


def graph_of(edges=(), *, steps=None, labels=None, history=(), series=None, keys=(), directed=False):
    """Build a graph.

    edges: (source, target[, step[, label[, weight[, offset, id]]]]), with None for no step, label or weight.
    Exact rows are kept if the edges have offsets within their steps, and ids or "".
    labels: {key: label}. history: (key, step, label). series: {key: [value or None, ...]}.
    """
    edges = [(*edge, None, None, None)[: max(5, len(edge))] for edge in edges]
    labels, series = labels or {}, series or {}
    names = {*keys, *labels, *series, *(row[0] for row in history), *(k for e in edges for k in e[:2])}
    vertices = Vertices.named(sorted(names))
    if steps is None:
        seen = [e[2] for e in edges if e[2] is not None] + [row[1] for row in history]
        steps = max([0, *seen, *(len(values) - 1 for values in series.values())]) + 1

    def codes(words, vocabulary):
        return np.array([NO_LABEL if word is None else vocabulary.index(word) for word in words], np.int32)

    words = sorted({*labels.values(), *(row[2] for row in history)} - {None})
    owners = vertices.numbers([row[0] for row in history])
    stamps = Rows.of(owners, [row[1] for row in history], codes([row[2] for row in history], words))
    points = [(k, t, x) for k, values in series.items() for t, x in enumerate(values) if x is not None]
    owners = vertices.numbers([point[0] for point in points])
    values = Rows.of(owners, [point[1] for point in points], values=[point[2] for point in points])
    vertices = replace(
        vertices,
        labels=codes([labels.get(key) for key in vertices.keys], words),
        history=Timelines.merge(stamps, len(vertices), steps, words),
        series=Timelines.merge(values, len(vertices), steps),
    )
    vocabulary = sorted({edge[3] for edge in edges} - {None})
    sources, targets = (vertices.numbers([edge[end] for edge in edges]) for end in (0, 1))
    rows = Rows.of(
        sources,
        [ALWAYS if edge[2] is None else edge[2] for edge in edges],
        codes([edge[3] for edge in edges], vocabulary),
        [np.nan if edge[4] is None else edge[4] for edge in edges],
    )
    axis = TimeAxis.numbered(steps)
    exact = None
    if edges and len(edges[0]) > 5:
        offsets, ids = (np.array([edge[5] for edge in edges]), objects([edge[6] for edge in edges]))
        exact = ExactRows(
            np.arange(len(rows)), rows.steps, rows.steps + offsets, rows.labels, rows.values, ids
        )
        exact = exact.take(rows.steps != ALWAYS)
    return TemporalGraph.of_rows(
        axis, vertices, sources, targets, rows, vocabulary, directed=directed, exact=exact
    )


def rows_of(graph):
    """Each timed row, in order: (source, target, step, label, weight, time, id)."""
    rows, keys = graph.exact_rows(), graph.vertices.keys
    columns = (
        keys[graph.sources[rows.owners]],
        keys[graph.targets[rows.owners]],
        rows.steps.tolist(),
        words_of(rows.labels, graph.edges.vocabulary),
        [None if np.isnan(weight) else round(weight, 9) for weight in rows.weights.tolist()],
        rows.times.tolist(),
        [""] * len(rows) if rows.ids is None else rows.ids,
    )
    return list(zip(*columns, strict=True))


def grouped_series(series):
    """A graph with no edges that has these series in each of two groups."""
    graph = graph_of(series={f"{group}/{key}": values for group in "gh" for key, values in series.items()})
    groups = objects([key[0] for key in graph.vertices.keys])
    return replace(graph, vertices=replace(graph.vertices, attributes={"group": groups}))


def contents_and_rows(graph):
    return contents(graph) | {"rows": rows_of(graph)}


def events_of(timelines, owner_names):
    """{(owner, step): (label, value, count)}, with None for what is missing."""
    labels = words_of(timelines.labels, timelines.vocabulary)
    columns = timelines.owners, timelines.steps.tolist(), labels, timelines.values, timelines.counts.tolist()
    return {
        (owner_names[owner], None if step == ALWAYS else step): (
            label,
            None if np.isnan(value) else round(float(value), 9),
            count,
        )
        for owner, step, label, value, count in zip(*columns, strict=True)
    }


def contents(graph):
    """All that a graph says, as plain values that compare with ==."""
    vertices, keys = graph.vertices, graph.vertices.keys.tolist()
    pairs = [
        (keys[source], keys[target]) for source, target in zip(graph.sources, graph.targets, strict=True)
    ]
    return {
        "directed": graph.directed,
        "times": graph.axis.values.tolist(),
        "labels": dict(zip(keys, words_of(vertices.labels, vertices.vocabulary), strict=True)),
        "attributes": {name: values.tolist() for name, values in vertices.attributes.items()},
        "history": events_of(vertices.history, keys),
        "series": events_of(vertices.series, keys),
        "edges": events_of(graph.edges, pairs),
    }
