"""What `discover` asks of the dynamic miner, and thresholds that keep a shuffled copy within its work."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array
from scipy.special import comb

from chronomotif._derive.options import Coexpression, Correlation
from chronomotif._miners.dynamic.chance import DealtHistories
from chronomotif._miners.dynamic.options import Dynamic
from chronomotif._miners.dynamic.refining import automorphisms_of
from chronomotif._miners.dynamic.search import find_subgraphs, static_census
from chronomotif._mining.forms import linked_pairs
from chronomotif._mining.kernels.network import pair_ends, pair_keys
from chronomotif._mining.proposals import (
    Proposal,
    UnsuitableError,
    coarser,
    has_timed_edges,
    require_series_groups,
    require_states,
)
from chronomotif._mining.search import Search
from chronomotif._model.arrays import NO_LABEL
from chronomotif._model.graph import TemporalGraph

# Units of work, as measured: for each connected set, each step of an image, and each pattern and its parts.
PER_SET, PER_IMAGE_STEP, PER_PATTERN, PER_PATTERN_CELL, PER_EMBEDDING = 0.03, 0.025, 2.0, 0.1, 0.08

FEWEST_STEPS, MOST_STEPS, IMAGE_STEPS = 16, 250, 4_000_000
"""Steps are merged until the triangles' images have about `IMAGE_STEPS` in all, within these bounds."""

MAX_COEXPRESSED_STEPS = 40
"""Coexpression marks a series' few outlying values, which suits short courses of measurements."""

MAX_CORRELATED_PAIRS, MAX_CORRELATED_TRIOS = 30_000, 30_000
"""These bound what could be linked, as the real graph may have all the correlations that its copies lack."""

SHARE_FOR_FOUR = 0.1
"""Trios show most patterns of four too, and one more search costs all others more copies, so it must be cheap."""

MAX_SUPPORT_WITH_CHAINS = 10
MAX_CHAINS = 5_000_000
MAX_STARS_OF_FOUR = 100_000
MAX_PATTERNS = 150_000

_PAIRS = Dynamic(size=2, min_embeddings=3, min_support=3, min_share=0, alpha=1)
_TRIOS = replace(_PAIRS, size=3, min_edges=2, ignore_labels=True)


def proposals(graph: TemporalGraph) -> list[Proposal]:
    """Propose trios, and then pairs if vertices have labels, or else sets of four if they are few."""
    labelled = bool(len(graph.vertices.history) or (graph.vertices.labels != NO_LABEL).any())
    if not has_timed_edges(graph):
        return [_from_series(graph, labelled=labelled)]
    require_states(graph)
    if graph.edge_count < _TRIOS.min_support:
        raise UnsuitableError("there are too few links for a shape to recur")
    network = graph.without_loops().undirected()
    steps = coarser(graph, _affordable_steps(network))
    searches = {"trios whose edges change in step": _TRIOS}
    if labelled:
        searches["pairs with given labels whose edges change in step"] = _PAIRS
    elif comb(network.adjacency[0].lengths, 3).sum() <= MAX_STARS_OF_FOUR:
        searches["groups of four whose edges change in step"] = replace(_TRIOS, size=4, min_edges=3)
    return [
        Proposal(question, replace(options, keep_direction=graph.directed), steps, MAX_PATTERNS)
        for question, options in searches.items()
    ]


def _affordable_steps(network: TemporalGraph) -> int:
    neighbours, count = network.adjacency[0], len(network.vertices)
    if comb(neighbours.lengths, 2).sum() > MAX_CHAINS:
        return FEWEST_STEPS
    links = csr_array(
        (np.ones(len(neighbours.values)), neighbours.values, neighbours.offsets), (count, count)
    )
    # This counts each triangle six times, once for each of its images.
    images = ((links @ links) * links).sum()
    return int(np.clip(IMAGE_STEPS / max(images, 1), FEWEST_STEPS, MOST_STEPS))


def _from_series(graph: TemporalGraph, *, labelled: bool) -> Proposal:
    vertices = graph.vertices
    if not len(vertices.series) or graph.step_count < 3:
        raise UnsuitableError("the graph has neither edges that change nor series to make them from")
    if graph.edge_count:
        if graph.step_count > MAX_COEXPRESSED_STEPS:
            raise UnsuitableError(
                "the edges have no times, and the series are too long for `derive coexpression`"
            )
        question = "linked trios whose series are unusually high or low at the same steps"
        return Proposal(
            question, replace(_TRIOS, keep_direction=graph.directed), (Coexpression(),), MAX_PATTERNS
        )
    require_series_groups(graph)
    window = max(12, graph.step_count // 10)
    if graph.step_count < 2 * window:
        raise UnsuitableError("the graph has no edges, and its series are too short to correlate in windows")
    measured = np.diff(vertices.series.offsets) > 0
    groups = vertices.attributes["group"][measured].astype(str)
    sizes = np.unique(groups, return_counts=True)[1]
    if comb(sizes, 2).sum() > MAX_CORRELATED_PAIRS:
        raise UnsuitableError(
            "the graph has no edges, and too many series to correlate in windows for each copy"
        )
    return Proposal(
        "series that move together or against each other in the same stretch of time",
        _PAIRS if labelled or not 0 < comb(sizes, 3).sum() <= MAX_CORRELATED_TRIOS else _TRIOS,
        (Correlation(window=window, stride=window // 2, above=0.5, below=-0.4),),
        MAX_PATTERNS,
    )


def tuned(options: Dynamic, pilot: Search, work: float) -> Dynamic:
    """Search chains and triangles if a low support fits the work, and otherwise only triangles."""
    scans = _scan_costs(options, pilot, work * (SHARE_FOR_FOUR if options.size > 3 else 1))
    for min_edges, cost in scans.items():
        highest = math.inf if min_edges == max(scans) else MAX_SUPPORT_WITH_CHAINS
        if fitting := _fitting(
            replace(options, min_edges=min_edges), pilot, max(work - cost, work / 2), highest
        ):
            return fitting
    raise UnsuitableError(
        f"the graph has too many sets of {options.size} linked vertices to search again in each shuffled copy "
        "at this --effort"
    )


def _scan_costs(options: Dynamic, pilot: Search, work: float) -> dict[int, float]:
    """Price the scan at each value of `min_edges` that fits the work, the lowest first."""
    # A set of three holds at most three chains, so this refuses a hopeless graph without counting its sets.
    graph = pilot.whole()
    pairs = np.unique(pair_keys(graph.sources, graph.targets, directed=False))
    if options.size > 2 and PER_SET * comb(np.bincount(np.concatenate(pair_ends(pairs))), 2).sum() / 3 > work:
        return {}
    forms, static = static_census(options, pilot.again(keep_embeddings=0))
    counts, edges = static.measures["support"], linked_pairs(forms)
    if not len(counts):
        return {options.min_edges: 0}
    # Direction doubles the slots of an image.
    images = counts * automorphisms_of(forms, pilot.outline.directed).lengths * (1 + pilot.outline.directed)
    scans = PER_IMAGE_STEP * images * len(pilot.outline.axis)
    costs = {
        fewest: float(PER_SET * counts.sum() + scans[edges >= fewest].sum())
        for fewest in range(options.min_edges, min(3, int(edges.max())) + 1)
    }
    return {fewest: cost for fewest, cost in costs.items() if cost <= work}


def _fitting(options: Dynamic, pilot: Search, work: float, highest: float) -> Dynamic | None:
    """Find the lowest support, up to `highest`, at which the patterns can be listed and scored within the work."""
    most = int(2 * work / PER_PATTERN)
    while (
        len(table := find_subgraphs(options, pilot.again(keep_embeddings=0, max_patterns=most)).patterns)
        > most
    ):
        if (options := replace(options, min_support=2 * options.min_support)).min_support > highest:
            return None
    if not len(table):
        return options
    support, lengths = table.measures["support"], table.measures["window_length"]
    costs = PER_PATTERN + PER_PATTERN_CELL * lengths * table.shapes.sources.lengths
    costs += PER_EMBEDDING * np.minimum(support, DealtHistories.max_embeddings)
    # Whether a window is closed does not depend on these thresholds, so one trial prices them all.
    while options.min_support <= highest:
        for length in (options.min_length, options.min_length + 1):
            if costs[(support >= options.min_support) & (lengths >= length)].sum() <= work:
                return replace(options, min_length=length)
        options = replace(options, min_support=options.min_support + 1 + options.min_support // 8)
    return None
