from collections import Counter
from itertools import combinations

import numpy as np
import pytest

from chronomotif import Coevolving, Correlation
from chronomotif._engine.run import run_miner
from chronomotif._engine.threads import Threads
from chronomotif._miners.coevolving.chance import CoevolvingChance
from chronomotif._miners.coevolving.miner import CoevolvingMiner
from chronomotif._mining.chance.shuffles import SHUFFLES, NullModel
from chronomotif._mining.options import RunOptions
from chronomotif._mining.proposals import UnsuitableError
from chronomotif._mining.search import Search
from chronomotif._model.source import MemoryGraph, MemorySource
from support.coevolving import changing
from support.graphs import graph_of, grouped_series
from support.mining import search

STEPS = 16


def lasting_rows(random, pairs):
    """Each label lasts two steps, and X is the commonest."""
    drawn = random.choice(["X", "Y", "Z", ""], (len(pairs), STEPS // 2), p=[0.15, 0.08, 0.05, 0.72]).repeat(
        2, 1
    )
    return [
        (*pair, t, str(x)) for pair, own in zip(pairs, drawn, strict=True) for t, x in enumerate(own) if x
    ]


def network(random, size=60, edges=150):
    pairs = list(combinations(map(str, random.permutation(size)), 2))
    return [pairs[at] for at in random.choice(len(pairs), edges, replace=False)]


@pytest.mark.parametrize(
    ("vertex_labels", "flags"),
    [("none", {"with_absence": True}), ("fixed", {}), ("stamped", {}), ("none", {"keep_direction": True})],
)
def test_expected_is_the_mean_count_in_copies(vertex_labels, flags):
    random = np.random.default_rng(0)
    labels = {
        "none": {},
        "fixed": {"labels": {str(v): "PPQ"[v % 3] for v in range(60)}},
        "stamped": {
            "history": [(str(v), t, "PPQ"[random.integers(3)]) for v in range(60) for t in (0, 1 + v % 15)]
        },
    }[vertex_labels]
    graph = graph_of(
        lasting_rows(random, network(random)), steps=STEPS, directed="keep_direction" in flags, **labels
    )
    null, miner = (
        NullModel(SHUFFLES["histories"], 0),
        Coevolving(min_support=1, max_edges=2, max_motifs=2, **flags),
    )
    tables = [search(null.copy(graph, n), miner, keep_embeddings=0, workers=1)[0].patterns for n in range(21)]
    model, totals = CoevolvingChance(null.copy(graph, 0, pilot=True), miner), Counter()
    for table in tables[1:]:
        assert len(set(model.hashes(table))) == len(table)
        totals.update(dict(zip(model.hashes(table), table.measures["embedding_count"], strict=True)))
    counted = np.array([totals[each] / 20 for each in model.hashes(tables[0])])
    expected = model.expected(tables[0], graph)
    common = expected > 3
    assert common.sum() > 20
    assert expected.min() > 0
    assert 0.8 < np.median(counted[common] / expected[common]) < 1.25
    assert np.mean(np.abs(np.log2(counted[common].clip(0.01) / expected[common])) < 1) > 0.8


def with_planted_chains():
    random = np.random.default_rng(1)
    rows = lasting_rows(random, network(random))
    for copy in range(8):
        steps = np.sort(random.choice(STEPS, 3, replace=False)).tolist()
        for at, labels in enumerate(("ZYZ", "YZX", "XZY")):
            pair = str(10 * copy + at + 100), str(10 * copy + at + 101)
            rows += [(*pair, t, x) for t, x in zip(steps, labels, strict=True)]
    return graph_of(rows, steps=STEPS)


def test_planted_chains_come_first_with_any_workers():
    graph = with_planted_chains()
    [proposal] = CoevolvingMiner.proposals(graph)
    pilot = NullModel(SHUFFLES["histories"], 0).copy(graph, 0, pilot=True)
    options = CoevolvingMiner(proposal.options).tuned(
        Search(MemorySource(pilot), Threads(1), RunOptions()), 1e5
    )
    one, two = (
        run_miner(
            MemoryGraph(graph), None, CoevolvingMiner(options), RunOptions(shuffles=19, workers=workers)
        )
        for workers in (1, 2)
    )
    view = one.view(MemoryGraph(graph))
    assert view.best(5) == two.view(MemoryGraph(graph)).best(5)
    [first] = view.best(1)
    assert sorted("".join(edge.sequence) for edge in first.edges) == ["XZY", "YZX", "ZYZ"]
    assert (first.measures["p_adjusted"], first.measures["independent"]) == (0.05, 8)
    assert "was 'Z', then 'Y', then 'Z'" in view.wording.finding(first)
    assert "8 linked groups of 4 do so" in view.wording.finding(first)


def test_groups_of_series_with_no_edges_are_correlated():
    series = {key: np.arange(30.0) for key in "ab"}
    [proposal] = CoevolvingMiner.proposals(grouped_series(series))
    assert proposal.derivations == (Correlation(window=12, stride=6, above=0.5, below=-0.4),)


def test_unchanging_labels_and_costly_hubs_are_skipped():
    with pytest.raises(UnsuitableError, match="no label"):
        CoevolvingMiner.proposals(graph_of(changing([(0, 1), (1, 2)], "XX")))
    graph = graph_of(changing((hub, leaf) for hub in "abcdefgh" for leaf in range(200)))
    miner = CoevolvingMiner(CoevolvingMiner.proposals(graph)[0].options)
    with pytest.raises(UnsuitableError, match="hubs"):
        miner.tuned(Search(MemorySource(graph), Threads(1), RunOptions()), 1000)
