import shlex

import numpy as np
import pandas as pd
import pytest

from chronomotif._discover.folding import fold
from chronomotif._discover.footprints import Candidates
from chronomotif._discover.narrowing import narrow
from chronomotif._mining.chance.screening import Screen
from chronomotif._model.pattern import Embedding, Pattern, PatternEdge, PatternVertex
from chronomotif._model.source import MemoryGraph
from chronomotif._model.table import PatternTable
from support.graphs import graph_of

HOSTILE = "<script>[b]Ada"


def calls(weekly=True):
    """Random calls among 30 people on 100 days, and perhaps one pair that talks every week."""
    random, days = np.random.default_rng(3), pd.date_range("2024-01-01", periods=100)
    people = random.integers(30, size=120)
    rows = [(f"p{a}", f"p{(a + 1) % 30}", days[random.integers(100)]) for a in people]
    rows += [(HOSTILE, "Ben", day) for day in days[::7] if weekly]
    return pd.DataFrame(rows, columns=["source", "target", "time"])


def test_a_file_gives_a_stored_finding_whose_command_repeats_it(cli, db, name, tmp_path):
    calls().to_csv(file := tmp_path / f"{name}.csv", index=False)
    page = tmp_path / "findings.html"
    result = cli("discover", file, "--effort", "quick", "--report", page, "--format", "json").json
    [finding] = result["findings"]
    assert (finding["miner"], finding["pattern"]["rule"]) == ("schedule", "every Monday")
    assert finding["p_adjusted"] <= 0.05
    assert HOSTILE in finding["text"]
    assert {each["miner"] for each in result["searched"]} >= {"trend", "dynamic", "coevolving", "periodic"}
    assert cli("show", finding["pattern"]["id"], "--format", "json").json == finding["pattern"]
    again = cli(*shlex.split(finding["command"], comments=True)[1:], "--no-write", "--format", "json").json
    assert again["patterns"][0]["embeddings"] == finding["pattern"]["embeddings"]
    text = page.read_text(encoding="utf-8")
    assert "<svg" in text
    assert "<script" not in text
    assert "&lt;script&gt;[b]Ada" in text

    # The same file is the same graph, and another file of that name gets a name of its own.
    printed = cli("discover", file, "--effort", "quick").out
    assert f"1 finding in {name}." in printed
    calls(weekly=False).to_csv(file, index=False)
    nothing = cli("discover", file, "--effort", "quick")
    assert nothing.status == 0
    assert f"No pattern in {name}-2 stands out from chance." in nothing.out
    assert "regular interval" in nothing.out
    assert db.runs(f"{name}-2")["miner"].tolist() == ["overview"]
    assert db.check() == []


def test_nothing_is_stored_with_no_write(db, name):
    before = len(db.graphs())
    found = db.discover(calls(), name=name, write=False, effort="quick")
    assert [finding.pattern.id for finding in found] == ["1"]
    assert len(db.graphs()) == before
    with pytest.raises(IndexError, match="there are 1"):
        found[1]


def test_findings_on_a_derived_graph_are_stored_with_it(db, name):
    random = np.random.default_rng(0)
    values = random.normal(size=(12, 4, 48))
    values[:, 1] = values[:, 0] + 0.1 * values[:, 1]
    index = pd.MultiIndex.from_product(
        [range(12), list("abcd"), range(48)], names=["group", "vertex", "time"]
    )
    found = db.discover(
        series=pd.DataFrame({"value": values.ravel()}, index).reset_index(), name=name, effort="quick"
    )
    finding = found.to_dict()["findings"][0]
    assert db.info(finding["graph"])["origin"]["source"] == name
    assert f" {finding['graph']} " in finding["command"]
    assert {key[-1] for key in finding["pattern"]["embeddings"][0]["vertices"]} >= {"a", "b"}
    counts = db.features(finding["run"], "vertex")
    assert counts.to_numpy().sum() == sum(p.embedding_count * len(p.vertices) for p in db.run(finding["run"]))


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["no-such-thing"], "no graph or file"),
        ([], "Name a stored graph"),
        (["x", "--report", "x.png"], ".html"),
    ],
)
def test_bad_input_is_refused(cli, words, message):
    done = cli("discover", *words)
    assert done.status == 2
    assert message in done.err


def test_a_large_graph_is_narrowed_and_says_how():
    ring = [(f"v{n:03}", f"v{(n + step) % 400:03}", n % 5) for n in range(400) for step in (1, 2, 3)]
    graph = MemoryGraph(graph_of([*ring, ("v000", "v200", 0)]))
    assert narrow(graph, 2000).narrowed is None
    part = narrow(graph, 100)
    assert 50 < len(part.graph.edges) <= 100
    assert f"{len(part.graph.vertices)} of 400 vertices" in part.narrowed
    assert "'v000'" in part.narrowed


def candidates(miner, *patterns):
    """Each pattern is its evidence, its chains of vertices, and their span among 10 steps."""
    made = [
        Pattern(
            (PatternVertex(),) * len(chains[0]),
            tuple(PatternEdge(at, at + 1) for at in range(len(chains[0]) - 1)),
            tuple(Embedding(tuple(chain), (span,)) for chain in chains),
            {"support": len(chains), "embedding_count": len(chains), "evidence": evidence, "expected": 0.0},
        )
        for evidence, chains, span in patterns
    ]
    table = PatternTable.of(made, {key: at for at, key in enumerate("abcdefghijklmnop")})
    independent = np.ones(len(table.embeddings), bool)
    return Candidates(miner, Screen(), table, independent, False, False, np.arange(11) / 10)


def test_patterns_on_the_same_rows_fold_and_miners_take_turns():
    first = candidates(
        "one",
        (30, ["ab", "cd"], (0, 3)),
        (29, ["ba", "cd", "ef"], (2, 4)),
        (28, ["ab", "cd"], (6, 9)),
        (27, ["gh", "ij"], (0, 3)),
    )
    second = candidates("other", (9, ["ab", "cd"], (1, 1)), (8, ["ac", "bd"], (1, 1)))
    assert fold([first, second], 10) == [(0, 0), (1, 1), (0, 2)]
    assert fold([first, second], 2) == [(0, 0), (1, 1)]


def test_the_shorter_pattern_leads_unless_it_is_only_a_part_of_the_longer():
    chains = (30, ["abc", "def"], (0, 3))
    broad = (10, ["ab", "de", "gh", "ij", "kl", "mn"], (0, 3))
    part = (10, ["ab", "de", "ef"], (0, 3))
    assert fold([candidates("one", chains, broad)], 10) == [(0, 1)]
    assert fold([candidates("one", chains, part)], 10) == [(0, 0)]
