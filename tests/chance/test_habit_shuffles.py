"""Each shuffle that keeps a habit keeps it exactly, and a pattern must beat them all."""

from collections import Counter

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from benchmarks import habits
from hypothesis import given, settings
from hypothesis import strategies as st

import chronomotif
from chronomotif import Events, InputError, Periodic, Trend
from chronomotif._mining.chance.row_shuffles import label_shuffles, time_shuffles
from chronomotif._mining.chance.shuffles import SHUFFLES
from chronomotif._mining.chance.spans import Spans
from support.graphs import graph_of
from support.stored import MINERS, busy_tables
from support.strategies import ingredients

DAY = 86400
seeds = st.integers(0, 100)


def rows_of(graph):
    rows = graph.exact_rows()
    times = rows.times.astype("M8[s]").astype(int) if graph.axis.is_dated else rows.times
    ends = {"source": graph.sources[rows.owners], "target": graph.targets[rows.owners]}
    return pd.DataFrame({**ends, "time": times, "label": rows.labels})


def shuffled_rows(graph, name, within, seed=0):
    [shuffle] = [
        each for each in [*time_shuffles(graph, within), *label_shuffles(graph)] if each.name == name
    ]
    return rows_of(shuffle.apply(graph, np.random.default_rng(seed)))


@pytest.fixture(scope="module")
def mail():
    return habits.office_mail(np.random.default_rng(0))._graph


@pytest.mark.filterwarnings("ignore:.*far (before|after) the others")
@settings(max_examples=40)
@given(
    st.lists(st.integers(0, 400), min_size=2, max_size=30, unique=True), st.sampled_from([1, 20, 0.25]), seeds
)
def test_a_burst_moves_whole_within_its_block_and_on_the_grid(ticks, grid, seed):
    # Each row has a pair of its own, so it can be followed. The last one keeps any burst from filling the log.
    ticks = [*ticks, 999]
    table = pd.DataFrame(
        {"source": "a", "target": [f"{tick:03}" for tick in ticks], "time": np.array(ticks) * grid}
    )
    graph = chronomotif.read(table, directed=True, step=1000)._graph
    before = rows_of(graph)["time"].to_numpy() / grid
    after = shuffled_rows(graph, "bursts", 5 * grid, seed)["time"].to_numpy() / grid
    in_burst = np.diff(before) <= 5
    assert np.array_equal(np.diff(after)[in_burst], np.diff(before)[in_burst])
    assert np.array_equal(after, after.round())
    assert np.abs(after - before).max() < 6 * max(5, np.gcd.reduce(np.diff(before).astype(int)))
    assert after.min() >= before.min()


def test_a_burst_that_fills_the_log_goes_round_its_end():
    times = np.random.default_rng(0).integers(90 * DAY, size=400)
    table = pd.DataFrame({"source": "a", "target": [f"to {time:09}" for time in times], "time": times})
    graph = chronomotif.read(table, directed=True, step=DAY)._graph
    shifts = shuffled_rows(graph, "bursts", 7 * DAY)["time"] - rows_of(graph)["time"]
    assert set(shifts) == {shifts.max(), shifts.max() - np.ptp(times) - 1}
    assert shifts.max() > DAY


@pytest.mark.parametrize("name", ["bursts", "hours", "pair-bursts", "pair-hours"])
def test_rows_keep_their_pairs_and_most_move(mail, name):
    before, after = rows_of(mail), shuffled_rows(mail, name, "10min")
    assert before[["source", "target"]].equals(after[["source", "target"]])
    assert (before["time"] != after["time"]).mean() > 0.7
    assert after.equals(shuffled_rows(mail, name, "10min"))


def test_each_sender_keeps_its_hours_and_days():
    random = np.random.default_rng(0)
    senders = np.arange(6).repeat(40)
    times = np.tile(np.arange(40), 6) * DAY + senders * 3 * 3600 + random.integers(3600, size=240)
    times[0] = 0
    table = pd.DataFrame({"source": senders, "target": "x", "time": times})
    graph = chronomotif.read(table, directed=True, step=DAY)._graph
    before, after = rows_of(graph), shuffled_rows(graph, "hours", 600)
    assert (before["time"] // DAY).equals(after["time"] // DAY)
    assert Counter(zip(before["source"], before["time"] % DAY, strict=True)) == Counter(
        zip(after["source"], after["time"] % DAY, strict=True)
    )
    assert not before.equals(after)


@pytest.mark.parametrize("start", [pd.Timestamp("2024-01-01"), 0])
def test_a_window_of_days_keeps_the_weekdays_of_dates_and_of_numbered_days(start):
    random = np.random.default_rng(0)
    days = 7 * random.integers(20, size=300) + random.integers(5, size=300)
    days[0] = 0
    times = days if start == 0 else start + pd.to_timedelta(days, unit="D")
    table = pd.DataFrame({"source": random.integers(40, size=300), "target": "x", "time": times})
    graph = chronomotif.read(table, directed=True)._graph
    day = 1 if start == 0 else DAY
    before, after = rows_of(graph)["time"] // day, shuffled_rows(graph, "hours", 3 * day)["time"] // day
    assert Counter(before % 7) == Counter(after % 7)
    assert Counter(before) != Counter(after)


def test_each_sender_keeps_its_labels(mail):
    before, after = rows_of(mail), shuffled_rows(mail, "labels", "10min")
    assert before["time"].equals(after["time"])
    assert (
        before.value_counts(["source", "label"]).to_dict()
        == after.value_counts(["source", "label"]).to_dict()
    )
    assert not before.equals(after)


@settings(max_examples=60)
@given(ingredients(), st.sampled_from(["like-histories", "spans"]), seeds)
def test_links_stay_within_the_time_that_both_ends_are_there(made, name, seed):
    graph = graph_of(**made)
    copy = SHUFFLES[name].apply(graph, np.random.default_rng(seed))
    spans, events = Spans.of(graph), copy.edges.events
    timed = events.take(events.steps >= 0)
    assert ((spans.firsts[timed.owners] <= timed.steps) & (timed.steps <= spans.lasts[timed.owners])).all()
    assert len(set(zip(events.owners, events.steps, strict=True))) == len(graph.edges)
    assert np.diff(copy.edges.offsets).all()
    kept = "steps" if name == "like-histories" else "owners"
    before, after = (zip(getattr(each.edges, kept), each.edges.labels, strict=True) for each in (graph, copy))
    assert Counter(before) == Counter(after)


def test_series_are_dealt_within_their_class_and_among_like_degrees():
    hubs, leaves = [f"hub{n}" for n in range(16)], [f"leaf{n}" for n in range(160)]
    keys = hubs + leaves
    graph = graph_of(
        [(hubs[n % 16], leaf) for n, leaf in enumerate(leaves)],
        labels={key: "PQ"[n % 2] for n, key in enumerate(keys)},
        series={key: [key in hubs, n % 2, n] for n, key in enumerate(keys)},
    )
    before = graph.vertices.series_matrix(3)
    after = SHUFFLES["like-series"].apply(graph, np.random.default_rng(0)).vertices.series_matrix(3)
    assert np.array_equal(before[:, 1], after[:, 1])
    assert (before[:, 0] == after[:, 0]).mean() > 0.9
    assert (before[:, 2] != after[:, 2]).mean() > 0.8


def test_a_rest_is_no_rhythm_but_a_weekly_pair_among_resting_ones_is():
    random = np.random.default_rng(0)
    rows = [
        (f"a{n}", f"b{n}", day)
        for n in range(200)
        for day in (3 + random.geometric(0.55, 40)).cumsum()
        if day < 120
    ]
    miner = Periodic(min_support=5, min_period=3, connected=True)
    resting = chronomotif.Graph(graph_of(rows))
    assert resting.mine(miner, shuffles=19, shuffle="gaps").summary["significant"] > 0
    assert resting.mine(miner, shuffles=19).summary["significant"] == 0
    weekly = chronomotif.Graph(graph_of([*rows, *(("x", "y", day) for day in range(0, 120, 7))]))
    best = weekly.mine(miner, shuffles=19)[0]
    assert (best.embeddings[0].vertices, best.measures["p_adjusted"]) == (("x", "y"), 0.05)


def test_the_default_gives_the_largest_p_and_expected_of_its_shuffles():
    graph = habits.team_series(np.random.default_rng(0))
    miner = Trend(delta=1, min_length=5, min_overlap=4, max_size=2)

    def measures(shuffle):
        run = graph.mine(miner, shuffles=19, shuffle=shuffle)
        return run.patterns.set_index("name")[["p_adjusted", "expected"]].sort_index()

    assert measures(None).equals(np.maximum(measures("like-series"), measures("shift-series")))
    assert not measures("like-series").equals(measures("shift-series"))


def test_hubs_that_drift_are_a_finding_only_for_the_simple_shuffle():
    random, network = np.random.default_rng(0), nx.barabasi_albert_graph(150, 2, seed=0)
    drifts = {member: 1 if degree > 5 else -0.5 for member, degree in network.degree}
    series = {f"v{member}": (drift + random.normal(size=30)).cumsum() for member, drift in drifts.items()}
    graph = chronomotif.Graph(graph_of([(f"v{a}", f"v{b}") for a, b in network.edges], series=series))
    miner = Trend(delta=0.3, min_length=6, min_overlap=4, max_size=2)
    assert graph.mine(miner, shuffles=19, shuffle="series").summary["significant"] > 0
    assert graph.mine(miner, shuffles=19).summary["significant"] == 0


def test_habits_are_no_reaction_for_mine_or_find(mail):
    graph = chronomotif.Graph(mail)

    def significant(run):
        return {pattern.measures.get("code") for pattern in run if pattern.measures["p_adjusted"] <= 0.05}

    miner = Events(events=2, within="30m")
    # A sender's sittings are real, and the shuffles by pair show them.
    assert significant(graph.mine(miner, shuffles=19)) == {"ab ac"}
    assert not significant(graph.find("(a)-->(b)-->(a)", within="30m", shuffles=19))
    assert significant(graph.find("(a)-->(b), (a)-->(c)", within="30m", shuffles=19))


def test_a_shuffle_that_cannot_change_the_graph_is_not_offered():
    graph = chronomotif.Graph(graph_of([("a", "b", step) for step in range(9)], directed=True))
    with pytest.raises(
        InputError, match="takes histories or bursts or pair-bursts or habits here, not 'labels'"
    ):
        graph.mine(Events(within=2), shuffles=19, shuffle="labels")


def test_a_table_has_the_count_in_the_unit_of_chance():
    run = chronomotif.read(**busy_tables()).mine(MINERS[0], shuffles=19)
    pattern = next(each for each in run if each.support != each.embedding_count)
    cells = run._view.row(pattern)
    assert cells["embeddings"] == str(pattern.embedding_count)
    assert list(cells)[-3:] == ["embeddings", "chance", "p"]


RELEASED = {
    ("trend", "series"): (13.0, 359.3217, 1.123192),
    ("trend", "shift-series"): (13.0, 350.75, 1.050497),
    ("trend", "snapshots"): (13.0, 524.4089, 0.486288),
    ("dynamic", "histories"): (71.0, 162.1966, 0.365607),
    ("dynamic", "shift-histories"): (70.66667, 103.2949, 7.101948),
    ("dynamic", "snapshots"): (71.0, 222.75, 37.09937),
    ("coevolving", "histories"): (15.0, 634.9875, 4.635098),
    ("coevolving", "shift-histories"): (14.5, 674.5029, 5.16954),
    ("coevolving", "snapshots"): (13.75, 687.6207, 4.694405),
    ("periodic", "gaps"): (33.0, 28.01713, 0.0),
    ("periodic", "snapshots"): (33.0, 10.79048, 0.0),
    ("events", "histories"): (5.0, 4797.875, 1.678871),
    ("schedule", "gaps"): (26.0, 18.77005, 0.0),
    ("schedule", "snapshots"): (26.0, 3.498205, 0.0),
}
"""The sums of `p_adjusted`, `expected` and `evidence` in chronomotif 0.2.0."""


@pytest.mark.parametrize(("miner", "shuffle"), RELEASED)
def test_a_named_shuffle_gives_what_release_2_gave(miner, shuffle):
    [options] = [each for each in MINERS if each._name == miner]
    table = chronomotif.read(**busy_tables()).mine(options, shuffles=19, shuffle=shuffle, seed=3).patterns
    sums = [table[name].sum() for name in ("p_adjusted", "expected", "evidence")]
    assert sums == pytest.approx(RELEASED[miner, shuffle], rel=1e-4)
