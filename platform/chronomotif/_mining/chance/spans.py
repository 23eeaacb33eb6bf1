"""The shuffles of edges' histories that keep each link within the time that both its ends are there.

A vertex is there from the first step of any of its edges to the last. An edge's *span* is what its ends share.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from chronomotif._mining.chance.strata import (
    MIN_STRATUM_SIZE,
    dealt_within,
    degrees_of,
    in_random_order,
    split_by_activity,
    split_strata,
)
from chronomotif._model.arrays import Ints, offsets_of
from chronomotif._model.graph import TemporalGraph, Vertices
from chronomotif._model.timelines import ALWAYS, Timelines


@dataclass(frozen=True, eq=False)
class Spans:
    """The first and last step of each edge's span."""

    firsts: Ints
    lasts: Ints

    @classmethod
    def of(cls, graph: TemporalGraph) -> Spans:
        edges = graph.edges
        own_firsts = edges.steps[edges.offsets[:-1]]
        own_lasts = np.where(own_firsts == ALWAYS, graph.step_count - 1, edges.steps[edges.offsets[1:] - 1])
        arrivals = np.full(len(graph.vertices), graph.step_count, np.int32)
        departures = np.zeros(len(graph.vertices), np.int32)
        for ends in (graph.sources, graph.targets):
            np.minimum.at(arrivals, ends, np.maximum(own_firsts, 0))
            np.maximum.at(departures, ends, own_lasts)
        return cls(
            np.maximum(arrivals[graph.sources], arrivals[graph.targets]),
            np.minimum(departures[graph.sources], departures[graph.targets]),
        )

    @property
    def lengths(self) -> Ints:
        return np.asarray(self.lasts - self.firsts + 1)


def swap_like_histories(graph: TemporalGraph, random: Generator) -> TemporalGraph:
    """Pair up edges of like span and use, and swap their histories over the steps that both spans have."""
    if not graph.edge_count:
        return graph
    edges = graph.edges
    spans = Spans.of(graph)
    partners = _partners(_like_edges(graph, spans), random)
    owners = edges.owners
    is_swapped = (edges.steps >= spans.firsts[partners][owners]) & (
        edges.steps <= spans.lasts[partners][owners]
    )
    new_owners = np.where(is_swapped, partners[owners], owners)
    # An edge with no event would leave the network, so such a pair stays as it was.
    is_emptied = np.bincount(new_owners, minlength=graph.edge_count) == 0
    is_timeless = edges.steps[edges.offsets[:-1]] == ALWAYS
    stays = is_emptied | is_timeless
    new_owners = np.where((stays | stays[partners])[owners], owners, new_owners)
    return replace(
        graph,
        edges=_with_events_at(edges, new_owners, edges.steps),
        vertices=_with_dealt_label_histories(graph, random),
    )


def shift_within_spans(graph: TemporalGraph, random: Generator) -> TemporalGraph:
    """Shift each edge's history by an amount of its own, from the end of its span round to the start."""
    edges = graph.edges
    spans = Spans.of(graph)
    owners = edges.owners
    shifts = random.integers(spans.lengths)
    firsts = spans.firsts[owners]
    places = (edges.steps - firsts + shifts[owners]) % spans.lengths[owners]
    steps = (firsts + places).astype(np.int32)
    steps[edges.steps == ALWAYS] = ALWAYS
    return replace(
        graph,
        edges=_with_events_at(edges, owners, steps),
        vertices=_with_shifted_label_histories(graph, random),
    )


def _like_edges(graph: TemporalGraph, spans: Spans) -> Ints:
    use = np.diff(graph.edges.offsets) / spans.lengths
    traits = (spans.firsts, spans.lasts, use)
    parts_by_trait = max(round((graph.edge_count / MIN_STRATUM_SIZE) ** (1 / len(traits))), 1)
    strata: Ints = np.zeros(graph.edge_count, np.int64)
    for trait in traits:
        strata = split_strata(strata, trait, parts_by_trait)
    return strata


def _partners(strata: Ints, random: Generator) -> Ints:
    """Pair the items of each stratum at random. One that is left over is its own partner."""
    order = in_random_order(strata, random)
    sizes = np.bincount(strata)
    starts = offsets_of(sizes)[strata[order]]
    other_places = np.minimum((np.arange(len(order)) - starts) ^ 1, sizes[strata[order]] - 1)
    partners = np.empty_like(order)
    partners[order] = order[starts + other_places]
    return partners


def _with_events_at(edges: Timelines, owners: Ints, steps: Ints) -> Timelines:
    events = replace(edges.events, owners=owners.astype(np.int32), steps=steps.astype(np.int32))
    order = np.argsort((owners.astype(np.int64) << 32) + steps)
    return Timelines.of_sorted(events.take(order), edges.owner_count, edges.vocabulary)


def _with_dealt_label_histories(graph: TemporalGraph, random: Generator) -> Vertices:
    vertices = graph.vertices
    if not len(vertices.history):
        return vertices
    has_history = (np.diff(vertices.history.offsets) > 0).astype(np.int64)
    givers = dealt_within(split_by_activity(has_history, degrees_of(graph)), random)
    return replace(vertices, history=vertices.history.of_owners(givers))


def _with_shifted_label_histories(graph: TemporalGraph, random: Generator) -> Vertices:
    vertices, step_count = graph.vertices, graph.step_count
    if not len(vertices.history):
        return vertices
    steps = (random.integers(step_count, size=(len(vertices), 1)) + np.arange(step_count)) % step_count
    labels = np.take_along_axis(vertices.label_matrix(step_count), steps, axis=1)
    return vertices.with_label_matrix(labels, vertices.vocabulary)
