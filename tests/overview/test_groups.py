import networkx as nx
import numpy as np
import pandas as pd
import pytest

from chronomotif._overview import communities, series
from chronomotif._overview.tails import beyond_copies
from overview.making import kinds, of_kind, overview, series_table


def links_of(network):
    return pd.DataFrame(list(network.edges), columns=["source", "target"])


def teams(count=4, size=25):
    return links_of(nx.planted_partition_graph(count, size, 0.4, 0.04 / count, seed=1))


def prices(random, sectors=4, size=15, days=300):
    sector = np.arange(sectors * size) // size
    market = random.uniform(0.5, 1.5, (len(sector), 1)) * random.normal(size=days)
    moves = market + 0.7 * random.normal(size=(sectors, days))[sector] + random.normal(size=market.shape)
    return 100 * np.exp(0.01 * moves.cumsum(axis=1))


def test_teams_are_found_named_and_told_in_one_line():
    vertices = pd.DataFrame({"id": range(100), "team": [f"team {key // 25}" for key in range(100)]})
    result = overview(teams(), vertices=vertices)
    groups = of_kind(result, "group")
    assert len(groups) == 4
    for group in groups:
        assert {f"team {int(key) // 25}" for key in group["vertices"]} == {group["label"]}
    assert len(result.lines) == 3


def test_a_group_that_nothing_matches_has_no_label():
    vertices = pd.DataFrame({"id": range(100), "colour": ["red", "green", "blue", "grey"] * 25})
    assert [group["label"] for group in of_kind(overview(teams(), vertices=vertices), "group")] == [None] * 4


def test_groups_beyond_twenty_are_counted():
    result = overview(teams(count=25, size=20))
    groups = of_kind(result, "group")
    assert len(groups) == 20
    assert "5 smaller groups are left out" in groups[-1]["text"]
    assert "25 groups" in result.lines[-1]


def test_a_seed_gives_one_answer():
    first, second = ([entry.to_dict() for entry in overview(teams(), seed=3).entries] for _ in range(2))
    assert first == second


@pytest.mark.parametrize(
    "network",
    [
        nx.gnm_random_graph(300, 330, seed=1),
        nx.barabasi_albert_graph(300, 1, seed=1),
        nx.powerlaw_cluster_graph(200, 2, 0.6, seed=1),
        nx.bipartite.random_graph(10, 300, 0.15, seed=1),
        nx.star_graph(50),
        nx.complete_graph(20),
    ],
    ids=["sparse", "tree", "triangles", "hubs", "star", "complete"],
)
def test_high_modularity_alone_makes_no_groups(network):
    assert kinds(overview(links_of(network))) == ["summary"]


def test_sectors_are_found_despite_the_market_splits_and_gaps():
    random = np.random.default_rng(1)
    values = prices(random)
    for stock in range(0, 60, 3):
        values[stock, random.integers(300) :] /= 2
    values[random.random(values.shape) < 0.03] = np.nan
    groups = of_kind(overview(series=series_table(values)), "group")
    sectors = [{int(key[1:]) // 15 for key in group["vertices"]} for group in groups]
    assert sorted(sectors, key=min) == [{0}, {1}, {2}, {3}]


def test_one_small_group_is_found_among_walks():
    random = np.random.default_rng(1)
    moves = random.normal(size=(150, 60))
    moves[:6] += 2 * random.normal(size=60)
    [group] = of_kind(overview(series=series_table(moves.cumsum(axis=1))), "group")
    assert set(group["vertices"]) == {f"s{number}" for number in range(6)}


def test_what_is_cut_for_size_is_said(monkeypatch):
    monkeypatch.setattr(communities, "MAX_LINKS", 300)
    monkeypatch.setattr(series, "MAX_SERIES", 40)
    summary = overview(teams(), series=series_table(prices(np.random.default_rng(1)))).lines[0]
    assert "busiest members only" in summary
    assert "a sample of 40" in summary


@pytest.mark.parametrize("count", [3, 5, 19])
def test_the_tail_is_students(count):
    from scipy import stats

    copies = np.random.default_rng(count).normal(size=count)
    t = (2.5 - copies.mean()) / (copies.std(ddof=1) * np.sqrt(1 + 1 / count))
    assert beyond_copies(2.5, copies.tolist()) == pytest.approx(stats.t.sf(t, count - 1))
