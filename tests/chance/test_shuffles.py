"""Each shuffle keeps what its sentence says, and the test built on them is valid."""

from collections import Counter

import numpy as np
import pandas as pd
import pytest

import chronomotif
from chronomotif import ChronomotifWarning, Coexpression, Correlation, Dynamic, InputError, Transform, Trend
from chronomotif._mining.chance.shuffles import SHUFFLES, NullModel
from chronomotif._model.arrays import Ragged
from support.graphs import graph_of
from support.stored import MINERS, busy_tables, found

EVERY_MINER = pytest.mark.parametrize("miner", MINERS, ids=lambda miner: miner._name)


@pytest.fixture(scope="module")
def busy():
    return chronomotif.read(**busy_tables())


def histories(timelines):
    columns = (Ragged(timelines.offsets, each).to_lists() for each in (timelines.steps, timelines.labels))
    return [tuple(zip(*pair, strict=True)) for pair in zip(*columns, strict=True)]


def copy_of(graph, name, number=0):
    return NullModel(SHUFFLES[name], seed=0).copy(graph._graph, number)


@pytest.mark.parametrize("name", SHUFFLES)
def test_a_shuffle_keeps_the_network_and_changes_something(busy, name):
    graph, copy = busy._graph, copy_of(busy, name)
    assert np.array_equal([copy.sources, copy.targets], [graph.sources, graph.targets])
    assert len(copy.vertices.series) == len(graph.vertices.series)
    # Drawn gaps may push an edge's last events beyond the end.
    assert len(copy.edges) == pytest.approx(len(graph.edges), rel=0.1 if name == "rests" else 0)
    assert copy.same_as(copy_of(busy, name))
    assert not copy.same_as(graph)
    assert not copy.same_as(copy_of(busy, name, 1))


def test_dealing_keeps_each_history_and_each_series(busy):
    graph = busy._graph
    assert Counter(histories(copy_of(busy, "histories").edges)) == Counter(histories(graph.edges))
    rows = [sorted(map(tuple, each.vertices.series_matrix(12))) for each in (copy_of(busy, "series"), graph)]
    assert rows[0] == rows[1]


def test_a_vertex_with_no_series_is_dealt_none():
    graph = graph_of(["ab", "bc", "cd"], series={"a": [1, 2], "c": [3, 4]})
    for number in range(5):
        copy = NullModel(SHUFFLES["series"], 0).copy(graph, number)
        assert np.diff(copy.vertices.series.offsets).tolist() == [2, 0, 2, 0]


def test_a_shifted_series_that_drifts_has_no_jump():
    graph = graph_of(series={"a": [0, 1, 2, None, 3, 4, 5, 6]})
    for number in range(8):
        [row] = NullModel(SHUFFLES["shift-series"], 0).copy(graph, number).vertices.series_matrix(8)
        assert np.isnan(row[3])
        assert np.diff(np.delete(row, 3)).tolist() == [1] * 6


@EVERY_MINER
def test_shuffles_add_measures_and_reorder_the_same_patterns(busy, miner):
    plain, tested = busy.mine(miner), busy.mine(miner, shuffles=19, workers=1)
    table = tested.patterns
    assert sorted(table["name"]) == sorted(plain.patterns["name"])
    assert table["evidence"].is_monotonic_decreasing
    assert table["p_adjusted"].between(1 / 20, 1).all()
    assert (table["expected"] >= 0).all()
    assert table["independent"].between(1, table["embedding_count"]).all()
    assert "which keep" in str(tested)
    assert found(tested) == found(busy.mine(miner, shuffles=19, workers=2))
    assert "Not tested against chance" in str(plain)
    assert "Tested on" in str(tested)


def test_independent_embeddings_share_no_edge():
    star = [("hub", leaf, step) for leaf in "abcdefg" for step in (0, 1)]
    graph = chronomotif.Graph(graph_of(star))
    [chains] = graph.mine(Dynamic(alpha=1), shuffles=19)
    assert (chains.embedding_count, chains.measures["independent"]) == (21, 3)
    # Dealing equal histories changes nothing, so each copy ties with the real graph.
    assert chains.measures["p_adjusted"] == 1


def noise(seed):
    random = np.random.default_rng(seed)
    keys = np.arange(30)
    edges = pd.DataFrame({"source": keys[1:], "target": random.integers(keys[1:])})
    values = random.standard_t(2, size=(30, 12))
    series = pd.DataFrame(
        {"vertex": keys.repeat(12), "time": np.tile(range(12), 30), "value": values.ravel()}
    )
    return chronomotif.read(edges, series=series)


def test_p_adjusted_is_uniform_or_higher_on_noise():
    miner = Trend(delta=0.1, min_length=4, min_overlap=3, max_size=2, min_support=1)
    with pytest.warns(ChronomotifWarning, match="no pattern can reach"):
        lowest = [
            noise(seed)
            .mine(miner, shuffles=4, shuffle="series", seed=seed, workers=1)[0]
            .measures["p_adjusted"]
            for seed in range(40)
        ]
    # A valid test gives p = 0.2 on at most a fifth of them: 8, and over 15 once in 300 sets of seeds.
    assert 1 <= lowest.count(0.2) <= 15


@pytest.mark.parametrize(
    ("derivation", "miner", "shuffle"),
    [
        (Coexpression(), MINERS[1], "like-series"),
        (Correlation(window=4, above=0.9), Dynamic(size=2, min_share=0.01, alpha=1), "shift-series"),
        (Transform(series="degree"), MINERS[0], "like-histories"),
    ],
    ids=["coexpression", "correlation", "degree"],
)
def test_a_derived_graph_is_derived_again_for_each_copy(db, name, derivation, miner, shuffle):
    db.load(name, **busy_tables())
    db.derive(name, f"{name}-new", derivation)
    stored = db.mine(f"{name}-new", miner, shuffles=19, write=False)
    assert (stored.options["shuffle"], shuffle in stored.summary["copies_keep"]) == ("habits", True)
    assert any("derived again" in note for note in stored.notes)
    assert found(stored) == found(db.pull(name).derive(derivation).mine(miner, shuffles=19))
    db.drop(name)
    if isinstance(derivation, Correlation):
        with pytest.warns(ChronomotifWarning, match="changed or gone"):
            db.mine(f"{name}-new", miner, shuffles=19, write=False)
    else:
        assert db.mine(f"{name}-new", miner, shuffles=19, write=False).notes == stored.notes


def test_thresholds_from_the_data_are_chosen_on_a_copy(busy):
    run = busy.mine(Trend(min_length=3, min_overlap=2, max_size=2), shuffles=19)
    assert any(f"--delta {run.options['delta']:g} on a shuffled copy" in note for note in run.notes)


def test_rare_finds_what_neighbours_avoid():
    # Neighbours nearly always move in opposite ways, though half of all series rise.
    up, down = list(range(6)), list(range(6, 0, -1))
    pairs = [(f"u{n}", f"d{n}") for n in range(100)] + [("u0", "u1"), ("u2", "u3")]
    graph = chronomotif.Graph(
        graph_of(pairs, series={k: up if k[0] == "u" else down for pair in pairs for k in pair})
    )
    run = graph.mine(Trend(delta=1, min_length=5, max_size=2), shuffles=19, shuffle="series", rare=True)
    assert [v.sequence for v in run[0].vertices] == [("+",), ("+",)]
    assert (run[0].support, run[0].measures["p_adjusted"]) == (2, 0.05)
    assert 15 < run[0].measures["expected"] < 35
    assert run[1].measures["p_adjusted"] > 0.5
    assert "rarer than what they gave" in str(run)


def test_a_tested_run_is_stored_and_analysed_in_its_order(db, name, tmp_path):
    db.load(name, **busy_tables())
    run = db.mine(name, MINERS[0], shuffles=19, keep_embeddings=1)
    assert found(db.run(run.id)) == found(run)
    db.export(run.id, tmp_path / "all.csv", everything=True)
    exported = pd.read_csv(tmp_path / "all.csv").groupby("pattern", sort=False)
    assert exported.size().tolist() == run.patterns["embedding_count"].tolist()
    assert exported["p_adjusted"].first().tolist() == pytest.approx(run.patterns["p_adjusted"].tolist())


@pytest.mark.parametrize(
    ("miner", "options", "message"),
    [
        (MINERS[0], {"shuffle": "series"}, "Add --shuffles"),
        (MINERS[0], {"shuffles": 19, "shuffle": "gaps"}, "--shuffle takes series"),
        (Dynamic(static_only=True), {"shuffles": 19}, "--nulls"),
        (MINERS[3], {"shuffles": 19, "rare": True}, "none can be rare"),
    ],
)
def test_a_test_that_cannot_work_is_refused(busy, miner, options, message):
    with pytest.raises(InputError, match=message):
        busy.mine(miner, **options)
