from dataclasses import replace
from random import Random
from unittest.mock import patch

import networkx as nx
import numpy as np
import pytest

import chronomotif
from chronomotif import Trend
from chronomotif._discover.findings import discover
from chronomotif._discover.options import DiscoverOptions
from chronomotif._miners import registry
from chronomotif._miners.trend import census
from chronomotif._miners.trend.miner import TrendMiner
from chronomotif._miners.trend.space import TrendSpace
from chronomotif._mining.chance.shuffles import SHUFFLES, NullModel
from chronomotif._mining.kernels.canonical import BACK_MARKS, COLOURS, MARKS
from chronomotif._mining.proposals import UnsuitableError
from chronomotif._model.source import MemoryGraph
from support.graphs import graph_of
from support.subgraphs import with_directions

RULE = Trend(delta=0.3, max_gap=1, min_length=4, min_overlap=3, min_support=1, max_size=4)


def walks(network, *, on="vertices", planted=(), slope=2):
    """Random walks on a network, with each planted group rising for twelve steps of its own."""
    random, items = np.random.default_rng(5), list(network if on == "vertices" else network.edges)
    changes = random.normal(size=(len(items), 40))
    for number, group in enumerate(planted):
        changes[group, 4 * number : 4 * number + 12] = slope
    series = dict(zip(items, changes.cumsum(axis=1).tolist(), strict=True))
    if on == "edges":
        return graph_of(
            [(f"v{a}", f"v{b}", t, None, x) for (a, b), xs in series.items() for t, x in enumerate(xs)],
            directed=network.is_directed(),
        )
    pairs = [(f"v{a}", f"v{b}") for a, b in network.edges]
    return graph_of(
        pairs, series={f"v{v}": values for v, values in series.items()}, directed=network.is_directed()
    )


def planted_triangles(slope=2):
    network, groups = nx.powerlaw_cluster_graph(90, 2, 0.5, seed=1), np.arange(72, 90).reshape(6, 3).tolist()
    for group in groups:
        nx.add_cycle(network, group)
    return walks(network, planted=groups, slope=slope), {f"v{v}" for group in groups for v in group}


def mined(graph, options, **keywords):
    return chronomotif.Graph(graph).mine(options, **{"workers": 1, **keywords})


@pytest.fixture
def trend_alone():
    with patch.dict(registry.MINERS, trend=TrendMiner, clear=True):
        yield


@pytest.fixture
def no_pilots(monkeypatch):
    monkeypatch.setattr("chronomotif._miners.trend.chance.TrendChance.pilot_count", 0)


@pytest.mark.parametrize(
    ("on", "shuffle"), [("vertices", "series"), ("vertices", "shift-series"), ("edges", "histories")]
)
@pytest.mark.parametrize("directed", [False, True])
def test_expected_is_close_to_the_mean_in_shuffled_copies(on, shuffle, directed, no_pilots):
    network = nx.connected_watts_strogatz_graph(80, 6, 0.2, seed=2)
    graph = walks(nx.DiGraph(with_directions(network.edges, Random(0))) if directed else network, on=on)
    options, null = (
        replace(RULE, on=on, max_size=3, keep_direction=directed),
        NullModel(SHUFFLES[shuffle], seed=9),
    )
    expected = {
        (p.vertices, p.edges): p.measures["expected"]
        for p in mined(graph, options, shuffles=19, shuffle=shuffle)
    }
    means = dict.fromkeys(expected, 0)
    for number in range(20):
        for p in mined(null.copy(graph, number), options, keep_embeddings=0):
            means[p.vertices, p.edges] = means.get((p.vertices, p.edges), 0) + p.embedding_count / 20
    ratios = [expected[motif] / means[motif] for motif in expected if means[motif] > 3]
    assert len(ratios) >= 6
    assert min(ratios) > 0.6 and max(ratios) < 1.6


@pytest.mark.parametrize(("on", "size"), [("vertices", 5), ("edges", 3)])
@pytest.mark.parametrize(("sample", "tolerance"), [(10**8, 1e-9), (600, 0.5)])
def test_the_census_counts_every_shape(on, size, sample, tolerance, monkeypatch):
    """Where everything rises throughout, a motif has an embedding at each of its places."""
    monkeypatch.setattr(census, "SETS_CLASSIFIED", sample)
    monkeypatch.setattr(census, "NEIGHBOURS_VISITED", 60 * sample)
    network = nx.powerlaw_cluster_graph(40, 2, 0.6, seed=3)
    nx.add_path(network, [0, 40])
    network.add_edges_from(nx.complete_graph(range(40, 45)).edges)
    if on == "edges":
        graph = graph_of([(f"v{a}", f"v{b}", t, None, t) for a, b in network.edges for t in range(4)])
    else:
        graph = graph_of(
            [(f"v{a}", f"v{b}") for a, b in network.edges], series={f"v{v}": range(4) for v in network}
        )
    space = TrendSpace.of_all_items(graph, size, on_edges=on == "edges")
    *_, (forms, places) = census.motif_places(space, space.build(graph))
    rising = ~forms[:, [MARKS, *range(COLOURS, forms.shape[1])]].any(axis=1)
    counts = [p.embedding_count for p in mined(graph, replace(RULE, on=on, min_size=size, max_size=size))]
    assert sorted(places[rising]) == pytest.approx(sorted(counts), rel=tolerance)
    assert places.sum() == pytest.approx(2**size * sum(counts), rel=tolerance)


@pytest.mark.parametrize(("on", "size"), [("vertices", 4), ("edges", 2), ("edges", 3)])
def test_the_census_counts_every_directed_shape(on, size, monkeypatch):
    monkeypatch.setattr(census, "SETS_CLASSIFIED", 10**8)
    monkeypatch.setattr(census, "NEIGHBOURS_VISITED", 10**10)
    edges = with_directions(nx.powerlaw_cluster_graph(20, 2, 0.6, seed=3).edges, Random(0))
    rows = [(f"v{a}", f"v{b}", t, None, t) for a, b in edges for t in range(4)]
    graph = graph_of(rows, series={f"v{v}": range(4) for v in range(20)}, directed=True)
    space = TrendSpace.of_all_items(graph, size, on_edges=on == "edges")
    *_, (forms, places) = census.motif_places(space, space.build(graph))
    rising = ~forms[:, [MARKS, BACK_MARKS, *range(COLOURS, forms.shape[1])]].any(axis=1)
    found = mined(graph, replace(RULE, on=on, min_size=size, max_size=size, keep_direction=True))
    assert sorted(places[rising]) == pytest.approx(sorted(p.embedding_count for p in found))


def test_planted_triangles_come_first_on_any_number_of_workers():
    graph, planted = planted_triangles()
    options = Trend(min_length=10, max_gap=1, max_size=4)
    one, two = (list(mined(graph, options, shuffles=19, workers=workers)) for workers in (1, 2))
    assert one == two
    assert (len(one[0].edges), one[0].measures["independent"], one[0].measures["p_adjusted"]) == (3, 6, 0.05)
    assert {key for embedding in one[0].embeddings for key in embedding.vertices} == planted


def test_discover_chooses_thresholds_and_words_its_finding(trend_alone):
    graph, planted = planted_triangles(slope=-2)
    found = discover(MemoryGraph(graph), DiscoverOptions(workers=1, effort="quick"))
    number, position = found.order[0]
    view = found.searches[number].mined.view(found.searches[number].planned.graph)
    [pattern] = view.patterns.take(np.array([position]))
    assert {key for embedding in pattern.embeddings for key in embedding.vertices} == planted
    assert view.wording.finding(pattern).startswith("Linked members fall together: in 6 triangles they do")


@pytest.mark.parametrize(
    ("graph", "reason"),
    [
        (graph_of([("a", "b", 9)]), "no series"),
        (graph_of(series={"a": range(9)}), "no edges"),
        (graph_of([("a", "b")], series={"a": range(3)}), "at least 5 steps"),
    ],
)
def test_an_unsuitable_graph_is_refused_with_a_reason(graph, reason):
    with pytest.raises(UnsuitableError, match=reason):
        TrendMiner.proposals(graph)


@pytest.mark.parametrize("series", [{"a": [1] * 9, "b": [2] * 9}, {"c": range(9)}])
def test_discover_skips_linked_series_that_never_change(series, trend_alone):
    found = discover(MemoryGraph(graph_of([("a", "b")], series=series)), DiscoverOptions(workers=1))
    assert {each.reason for each in found.skipped} == {"no linked vertex has a series that changes"}
