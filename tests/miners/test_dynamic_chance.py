from collections import Counter
from dataclasses import replace
from itertools import combinations, permutations

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import chronomotif
from chronomotif import Coexpression, Correlation, Dynamic
from chronomotif._engine.threads import Threads
from chronomotif._miners.dynamic.windows import WindowIndex
from chronomotif._miners.registry import miner_for
from chronomotif._mining.chance.pilots import PilotCounts, shape_hashes
from chronomotif._mining.chance.shuffles import SHUFFLES, NullModel
from chronomotif._mining.options import RunOptions
from chronomotif._mining.proposals import UnsuitableError
from chronomotif._mining.search import Search
from chronomotif._model.arrays import Ragged
from chronomotif._model.source import MemorySource
from support.graphs import graph_of, grouped_series
from support.mining import told

LOOSE = Dynamic(min_embeddings=1, min_support=1, min_share=0, min_length=1, alpha=1)
NETWORK = nx.relabel_nodes(nx.powerlaw_cluster_graph(90, 3, 0.6, seed=1), str)


def search_of(graph):
    return Search(MemorySource(graph), Threads(1), RunOptions(keep_embeddings=300), advises=False)


def noisy_rows(network, steps, presence):
    random = np.random.default_rng(0)
    return [(*edge, step) for edge in network.edges for step in range(steps) if random.random() < presence]


def null_of(kind):
    """Return a graph, and the way to shuffle it."""
    random = np.random.default_rng(1)
    directed, edges = kind.startswith("directed"), list(NETWORK.edges)
    edges += [edge[::-1] for edge in edges[::2] if directed]
    if kind.endswith("coexpression"):
        series = {key: random.standard_t(2, 6) for key in NETWORK}
        graph = graph_of(edges, series=series, directed=directed)
        return graph, NullModel(SHUFFLES["series"], 0, graph, (Coexpression(),))
    if kind == "correlation":
        series = {str(key): random.normal(size=18) for key in range(30)}
        graph = graph_of(series=series, labels={key: "PQ"[int(key) % 2] for key in series})
        return graph, NullModel(SHUFFLES["shift-series"], 0, graph, (Correlation(window=6, above=0.5),))
    stamps = [(key, random.integers(3), "Q") for key in NETWORK] if kind == "vertex labels" else []
    rows = noisy_rows(nx.DiGraph(edges), 2, 0.4) if directed else noisy_rows(NETWORK, 3, 0.4)
    return graph_of(rows, history=stamps, directed=directed), NullModel(SHUFFLES["histories"], 0)


def test_the_index_counts_what_a_scan_counts():
    random = np.random.default_rng(0)
    cells, windows = random.integers(3, size=(60, 7)), list(combinations(range(8), 2))
    sequences = [cells[random.integers(60), first:end] ^ (first == 2) for first, end in windows]
    counts = WindowIndex.of(cells).matches(Ragged.of(sequences), np.array(windows)[:, 0])
    assert counts.tolist() == [
        (cells[:, first:end] == sequence).all(axis=1).sum()
        for sequence, (first, end) in zip(sequences, windows, strict=True)
    ]


@pytest.mark.parametrize(
    "kind", ["histories", "vertex labels", "coexpression", "correlation", "directed", "directed coexpression"]
)
def test_expected_is_the_mean_count_in_shuffled_copies(kind):
    (graph, null), miner, copies = null_of(kind), miner_for(LOOSE), 20
    model = miner.chance_model(search_of(null.copy(graph, 0, pilot=True)), null.shuffle)
    means, expected = Counter(), {}
    for number in range(copies):
        copy = null.copy(graph, number)
        table = miner.search(search_of(copy)).patterns
        firsts = table.embeddings.starts.values[table.embeddings.offsets[:-1]]
        keys = list(zip(shape_hashes(table), firsts, strict=True))
        means.update(dict(zip(keys, table.measures["support"] / copies, strict=True)))
        expected |= zip(keys, model.scores(table, copy, PilotCounts([])).expected, strict=True)
    # A window is listed only where it is closed, which one over all steps always is.
    whole = shape_hashes(table)[table.measures["window_length"] == copy.step_count]
    ratios = np.array([expected[key, 0] / means[key, 0] for key in whole if means[key, 0] >= 3])
    assert len(ratios) >= 10
    assert 0.8 < np.median(ratios) < 1.25
    assert np.mean((ratios > 0.5) & (ratios < 2)) >= 0.85


@pytest.mark.parametrize(
    ("script", "copies", "shuffle"),
    [(("ab.ba", "..aab", "b.b.a"), 4, None), (("abba.b", "b..aab"), 9, "histories")],
)
def test_a_few_planted_copies_come_first_on_any_number_of_workers(script, copies, shuffle):
    random, network = np.random.default_rng(2), NETWORK.copy()
    trios = [[f"{name}{copy}" for name in "xyz"] for copy in range(copies)]
    planted = {pair: row for trio in trios for pair, row in zip(combinations(trio, 2), script, strict=False)}
    network.add_edges_from(planted)
    histories = {edge: random.choice(list("ab.."), 9) for edge in network.edges}
    for pair, row in planted.items():
        histories[pair][3 : 3 + len(row)] = list(row)
    rows = [(*edge, t, x) for edge, row in histories.items() for t, x in enumerate(row) if x != "."]
    graph = chronomotif.read(pd.DataFrame(rows, columns=["source", "target", "time", "label"]))
    options = replace(LOOSE, min_support=4, min_length=4, min_edges=2)
    one, two = (
        graph.mine(options, shuffles=19, shuffle=shuffle, workers=n, top=3).to_dict()["patterns"]
        for n in (1, 2)
    )
    assert one == two
    assert (one[0]["p_adjusted"], one[0]["independent"]) == (0.05, copies)
    assert sorted(sorted(embedding["vertices"]) for embedding in one[0]["embeddings"]) == trios


def test_less_work_raises_thresholds_then_leaves_out_chains_then_refuses():
    graph = graph_of(noisy_rows(NETWORK, 20, 0.3))
    miner = miner_for(miner_for(LOOSE).proposals(graph)[0].options)
    ample, tight = (miner.tuned(search_of(graph), work) for work in (1e6, 2000))
    assert (ample.min_support, ample.min_length, ample.min_edges) == (3, 2, 2)
    assert tight.min_edges == 3
    with pytest.raises(UnsuitableError, match="too many sets of 3"):
        miner.tuned(search_of(graph), 10)


def test_edges_are_derived_where_there_are_only_series():
    proposals, series = miner_for(LOOSE).proposals, {key: range(30) for key in "abc"}
    assert proposals(graph_of(permutations("abc", 2), series=series))[0].derivations == (Coexpression(),)
    assert isinstance(proposals(grouped_series(series))[0].derivations[0], Correlation)
    with pytest.raises(UnsuitableError, match="the overview says"):
        proposals(graph_of(series=series))
    with pytest.raises(UnsuitableError, match="neither edges that change nor series"):
        proposals(graph_of([("a", "b")]))


def test_a_finding_has_names_and_times_and_no_row_has_the_binomial_p():
    graph = graph_of([(hub, hub + leaf, t) for hub in "xyz" for leaf in "12" for t in (1, 2)], steps=4)
    miner = miner_for(Dynamic(alpha=1))
    [pattern] = miner.search(search_of(graph)).patterns.to_patterns(graph.vertices.keys)
    wording = miner.wording(graph.axis, False)
    assert told(wording, pattern) == (
        "Links come and go in step: from time 0 to 3, 3 chains of three (of 3) did the same, where chance would "
        "give almost none. For example, x—x2 and x—x1 were present only from time 1 to 2."
    )
    assert "p" not in wording.row(pattern)
