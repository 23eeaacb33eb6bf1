"""The `gaps` shuffle, and periodic patterns tested against it."""

from itertools import groupby

import numpy as np
import pandas as pd
import pytest

import chronomotif
from chronomotif import Graph, InputError, Periodic, PeriodicStream
from chronomotif._engine.threads import Threads
from chronomotif._miners.periodic.proposals import LOOSEST, propose, tune
from chronomotif._mining.chance.gaps import redraw_gaps
from chronomotif._mining.options import RunOptions
from chronomotif._mining.proposals import UnsuitableError
from chronomotif._mining.search import Search
from chronomotif._model.source import MemorySource
from support.graphs import graph_of

STEPS = np.arange(140)
WEEKDAYS, MONDAYS = STEPS % 7 < 5, STEPS % 7 == 0


def traffic(seed, edges, rates, source="a"):
    present = np.random.default_rng(seed).random((edges, len(STEPS))) < rates
    return [(source, f"v{edge}", step) for edge, step in np.argwhere(present).tolist()]


def against_chance(rows, miner=LOOSEST, **options):
    return Graph(graph_of(rows, directed=True)).mine(miner, shuffles=19, **options)


def spell_lengths(graph):
    events = enumerate(zip(graph.edges.owners.tolist(), graph.edges.steps.tolist(), strict=True))
    spells = groupby(events, lambda event: (event[1][0], event[1][1] - event[0]))
    return [(edge, len(list(spell))) for (edge, _), spell in spells]


def test_the_shuffle_keeps_spells_ends_labels_and_weekends():
    rows = [(*row, "xy"[row[2] % 2], float(row[2])) for row in traffic(0, 30, 0.4 * WEEKDAYS)]
    graph = graph_of([*rows, ("p", "q")])
    copy = redraw_gaps(graph, np.random.default_rng(0))
    old, new = graph.edges, copy.edges
    assert spell_lengths(copy) == spell_lengths(graph)
    assert (np.diff(new.steps)[np.diff(new.owners) == 0] > 0).all()
    for ends in (old.offsets[:-1], old.offsets[1:] - 1):
        assert np.array_equal(new.steps[ends], old.steps[ends])
    assert np.array_equal(new.labels, old.labels) and np.array_equal(new.values, old.values, equal_nan=True)
    assert (new.steps != old.steps).mean() > 0.4
    assert WEEKDAYS[new.steps].mean() > 0.99


@pytest.mark.parametrize("rows", [[], [("a", "b")], [("a", "b", 0), ("a", "b", 2)]])
def test_the_shuffle_leaves_a_graph_with_nothing_to_move(rows):
    graph = graph_of(rows, keys="ab")
    assert redraw_gaps(graph, np.random.default_rng(0)).same_as(graph)


def test_expected_is_near_the_share_of_copies_with_the_pattern():
    rows = [("a", "b", step) for step in (0, 5, 10, 15)]
    [pattern] = against_chance(rows, Periodic(min_support=4))
    graph, random = graph_of(rows), np.random.default_rng(0)
    share = np.mean([redraw_gaps(graph, random).same_as(graph) for _ in range(600)])
    assert share / 2 < pattern.measures["expected"] < share * 2


@pytest.mark.parametrize(
    "rows",
    [
        traffic(0, 1, MONDAYS, "weekly"),
        traffic(0, 3, MONDAYS, "weekly") + traffic(1, 50, 0.15 * WEEKDAYS),
        traffic(0, 50, 0.9 * MONDAYS, "weekly") + traffic(1, 10, 0.1),
        traffic(0, 1, MONDAYS, "weekly") + traffic(1, 8, 0.98) + [("p", "q")],
    ],
    ids=["alone", "among weekdays", "most of the graph", "among busy and untimed edges"],
)
def test_a_weekly_mailing_comes_first(rows):
    best = against_chance(rows)[0]
    assert "weekly" in best.embeddings[0].vertices
    assert (best.measures["period"], best.measures["p_adjusted"]) == (7, 0.05)


@pytest.mark.parametrize(
    ("edges", "rates"),
    [
        (30, 0.4 * WEEKDAYS),
        (3, 0.8 * WEEKDAYS),
        (2, 0.5 * (STEPS % 12 < 4)),
        (30, 0.6 * (STEPS / 140) ** 2),
        (40, 0.9 * (np.random.default_rng(0).random(140) < 0.2)),
    ],
    ids=["weekends", "a few busy edges", "nights", "growth", "mailings at random times"],
)
def test_noise_seldom_has_a_significant_pattern(edges, rates):
    runs = [against_chance(traffic(seed, edges, rates)) for seed in range(6)]
    assert sum(run.summary.get("significant", 0) > 0 for run in runs) <= 1


def test_a_lasting_edge_is_significant_only_against_reordered_steps():
    rows = [("a", "b", step) for step in range(40, 70)] + traffic(0, 5, 0.1)
    gaps, snapshots = (against_chance(rows, Periodic(), shuffle=name) for name in ("gaps", "snapshots"))
    assert gaps.summary["significant"] == 0
    assert (snapshots[0].support, snapshots[0].measures["p_adjusted"]) == (30, 0.05)


def test_a_vertex_that_is_active_weekly_is_significant():
    rows = [("weekly", f"v{step}", step) for step in range(0, 140, 7)]
    best = against_chance(
        rows + traffic(0, 3, 0.05, "b"), Periodic(min_support=5, with_vertices=True), shuffle="snapshots"
    )[0]
    assert best.embeddings[0].vertices == ("weekly",) and best.measures["p_adjusted"] == 0.05


def test_workers_do_not_change_the_test():
    rows = traffic(0, 2, MONDAYS, "weekly") + traffic(1, 30, 0.3)
    one, two = (against_chance(rows, workers=count).to_dict() for count in (1, 2))
    assert (one["patterns"], one["summary"]) == (two["patterns"], two["summary"])


def test_a_finding_names_the_sender_and_reads_seconds_as_days():
    rows = [("news", f"v{reader}", week * 7 * 86400) for reader in range(5) for week in range(8)]
    graph = chronomotif.read(
        pd.DataFrame(rows, columns=["source", "target", "time"]), step=86400, directed=True
    )
    run = graph.mine(LOOSEST, shuffles=19)
    assert run._view.wording.finding(run[0]) == (
        "news sends to the same 5 others (v0, v1, v2 and 2 more) every 7 days (if the times are seconds): 8 times "
        "in a row from day 1 to day 50 of the data, which chance would almost never give."
    )


def test_discover_searches_hours_by_day_too_and_skips_short_graphs():
    rows = pd.DataFrame({"source": "a", "target": "b", "time": pd.date_range("2024-01-01", periods=40)})
    assert [len(propose(chronomotif.read(rows, step=step)._graph)) for step in ("1h", "1d")] == [2, 1]
    with pytest.raises(UnsuitableError, match="at least 13 steps"):
        propose(chronomotif.read(rows[:12], step="1d")._graph)


def test_less_work_raises_the_support():
    pilot = Search(MemorySource(graph_of(traffic(0, 30, 0.4))), Threads(1), RunOptions())
    assert tune(LOOSEST, pilot, 1e6).min_support == 5 < tune(LOOSEST, pilot, 1e3).min_support


def test_periods_may_be_lengths_of_time_where_there_are_times():
    rows = pd.DataFrame(
        {"source": "a", "target": "b", "time": pd.date_range("2024-01-01", periods=4, freq="7D")}
    )
    weekly = Periodic(min_period="1w", max_period="1w")
    assert chronomotif.read(rows, step="1d").mine(weekly)[0].measures["period"] == 7
    with pytest.raises(InputError, match="in steps"):
        PeriodicStream(weekly)
