"""What users see of `keep_direction` in trend motifs and dynamic subgraphs."""

from dataclasses import replace

import pytest

from chronomotif import Dynamic, Graph, Trend
from chronomotif._drawing.canvas import Text
from chronomotif._miners.registry import miner_for
from chronomotif._report.overview import draw_patterns
from support.graphs import graph_of
from support.mining import told

TREND = Trend(delta=1, min_length=3, min_overlap=3, min_support=1, keep_direction=True)
DYNAMIC = Dynamic(min_embeddings=1, min_support=1, alpha=1, keep_direction=True)


def exchange(directed=True, more_rows=()):
    """The flow from a to b grows while that back shrinks, and b starts to pay c."""
    rows = [row for t in range(5) for row in (("a", "b", t, None, t), ("b", "a", t, None, -2 * t))]
    rows += [("b", "c", 4), *more_rows]
    return graph_of(rows, series=dict.fromkeys("abc", range(5)), directed=directed)


def best(miner):
    view = Graph(exchange()).mine(miner)._view
    [pattern] = view.best(1)
    [canvas] = draw_patterns(view, [pattern])
    return view, pattern, {mark.text for mark in canvas.marks if isinstance(mark, Text)}


def test_a_trend_on_vertices_has_arrows():
    view, pattern, _ = best(TREND)
    assert (view.row(pattern)["shape"], view.row(pattern)["example"]) == ("two-way pair, 1 out", "a↑⇄b↑→c↑")


def test_the_two_directions_of_an_edge_have_trends_of_their_own():
    view, pattern, texts = best(replace(TREND, on="edges"))
    assert view.row(pattern)["example"] in ("a—↑→b—↓→a", "b—↓→a—↑→b")
    assert "a→b rose while b→a fell" in told(view.wording, pattern)
    assert {"A→B", "B→A", "a → b", "b → a"} <= texts


def test_a_dynamic_pattern_has_a_row_for_each_direction():
    view, pattern, texts = best(DYNAMIC)
    assert "b→c was present only at time 4" in told(view.wording, pattern)
    assert {"A→B", "B→A", "A→C"} <= texts


@pytest.mark.parametrize("miner", [TREND, replace(TREND, on="edges", min_size=1), DYNAMIC])
def test_the_flag_changes_nothing_on_an_undirected_graph(miner):
    graph = Graph(exchange(directed=False))
    kept, plain = graph.mine(miner), graph.mine(replace(miner, keep_direction=False))
    assert kept.to_dict()["patterns"] == plain.to_dict()["patterns"] != []
    assert "changes nothing" in kept.to_dict()["notes"][0]
    assert kept._view.row(kept._view.best(1)[0]) == plain._view.row(plain._view.best(1)[0])


@pytest.mark.parametrize("miner", [TREND, DYNAMIC])
@pytest.mark.parametrize("directed", [False, True])
def test_discover_keeps_the_direction_of_a_directed_graph(miner, directed):
    graph = exchange(directed, more_rows=[("c", "a", 4)])
    assert {each.options.keep_direction for each in miner_for(miner).proposals(graph)} == {directed}
