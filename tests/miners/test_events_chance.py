import numpy as np
import pandas as pd
import pytest

import chronomotif
from chronomotif import Events
from chronomotif._engine.threads import Threads
from chronomotif._miners.dynamic.miner import DynamicMiner
from chronomotif._miners.events.miner import EventsMiner
from chronomotif._mining.chance.shuffles import SHUFFLES, NullModel
from chronomotif._mining.options import RunOptions
from chronomotif._mining.proposals import UnsuitableError
from chronomotif._mining.search import Search
from chronomotif._model.source import MemorySource
from support.mining import search

PEOPLE, SPAN = 60, 3_000_000


def log(planted=(), times=0):
    """People in a circle write to their nearest four at random. Some also act out `planted` within minutes."""
    random = np.random.default_rng(0)
    sources = random.integers(PEOPLE, size=1500)
    targets = (sources + random.choice([-2, -1, 1, 2], len(sources))) % PEOPLE
    rows = list(zip(sources, targets, random.integers(SPAN, size=len(sources)), strict=True))
    for first, start in enumerate(random.integers(SPAN, size=times)):
        rows += [(3 * first + a, 3 * first + b, start + 100 * at) for at, (a, b) in enumerate(planted)]
    table = pd.DataFrame(rows, columns=["source", "target", "time"])
    table["label"] = random.choice(["call", "text"], len(table))
    return chronomotif.read(table, directed=True, step=3600)


def searching(graph):
    return Search(MemorySource(graph), Threads(1), RunOptions())


@pytest.mark.parametrize(
    "options",
    [
        Events(within=50_000),
        Events(within=20_000, events=2, with_labels=True),
        Events(within=50_000, max_vertices=4),
    ],
)
def test_the_expected_counts_are_those_of_shuffled_copies(options):
    graph, null = log()._graph, NullModel(SHUFFLES["histories"], 0)
    tables = [
        search(null.copy(graph, number), options, keep_embeddings=0)[0].patterns for number in range(12)
    ]
    counts = pd.DataFrame(
        {(p.vertices, p.edges): p.support for p in table.to_patterns(graph.vertices.keys)} for table in tables
    )
    means = counts.fillna(0).mean().to_numpy()[: len(tables[0])]
    model = EventsMiner(options).chance_model(searching(null.copy(graph, 0, pilot=True)), null.shuffle)
    # The pilots, and not the estimate, say how often one edge repeats itself.
    is_linked = [set(code.split()) != {"ab"} for code in tables[0].measures["code"]]
    ratios = (model.expected(tables[0], graph) / means)[is_linked]
    assert len(ratios) >= 20 and ratios.min() > 0.5 and ratios.max() < 2


@pytest.mark.parametrize(("within", "shuffle"), [("6h", "histories"), ("30m", None)])
def test_a_few_quick_rings_come_first_whatever_the_workers(within, shuffle):
    graph = log([(0, 1), (1, 2), (2, 0)], 6)
    one, two = (
        graph.mine(Events(within=within), shuffles=19, shuffle=shuffle, workers=count).to_dict()
        for count in (1, 2)
    )
    assert one["patterns"] == two["patterns"]
    assert [(p["code"], p["p_adjusted"]) for p in one["patterns"] if p["p_adjusted"] <= 0.05] == [
        ("ab bc ca", 0.05)
    ]


def test_noise_has_no_motif_beyond_chance():
    assert log().mine(Events(), shuffles=19).summary["significant"] == 0


def test_discover_finds_a_few_quick_replies_in_its_short_window():
    [finding] = log([(0, 1), (1, 0)], 20).discover(effort="quick")
    assert finding.text.startswith("Members answer each other: ")


@pytest.mark.parametrize(("step", "is_log"), [("1d", True), ("1y", False)])
def test_a_few_dozen_days_are_a_log_and_not_lasting_states(step, is_log):
    random = np.random.default_rng(0)
    times = pd.date_range("2001-01-01", periods=30, freq={"1d": "D", "1y": "YS"}[step])
    rows = pd.DataFrame({"source": random.integers(5, size=150), "target": random.integers(5, 10, 150)})
    graph = chronomotif.read(rows.assign(time=random.choice(times, 150)), step=step)._graph
    suited, unsuited = (EventsMiner, DynamicMiner) if is_log else (DynamicMiner, EventsMiner)
    assert suited.proposals(graph)
    with pytest.raises(UnsuitableError, match="states"):
        unsuited.proposals(graph)


def test_states_at_each_step_are_not_proposed_as_events():
    rows = pd.DataFrame({"source": "a", "target": list("bc") * 200, "time": np.arange(200).repeat(2)})
    with pytest.raises(UnsuitableError, match="not a log"):
        EventsMiner.proposals(chronomotif.read(rows)._graph)
