"""`discover` on logs with life's habits: it tells the reaction that was planted, once, and nothing else."""

import shlex

import numpy as np
import pandas as pd
import pytest
from benchmarks import habits, known_truth

import chronomotif
from chronomotif import Events, InputError

DAY = 86400


def findings(graph, **options):
    return graph.discover(effort="quick", **options).to_dict()["findings"]


def motifs(found):
    return [(each["pattern"]["code"], each["pattern"]["edges"][0].get("label")) for each in found]


@pytest.mark.parametrize("maker", habits.NOISE)
def test_habits_give_no_finding(maker):
    assert findings(maker(np.random.default_rng(0))) == []


@pytest.mark.parametrize(
    ("maker", "percent"), [(habits.replies, 15), (habits.relays, 25), (habits.answered_objections, 40)]
)
def test_a_reaction_is_the_one_finding(maker, percent):
    graph, motif = maker(np.random.default_rng(0), percent)
    [finding] = findings(graph)
    assert motifs([finding]) == [motif]
    pattern = finding["pattern"]
    assert f"{pattern['share']:.0%} of " in finding["text"]
    assert pattern["share"] >= 1.3 * pattern["expected_share"]
    assert pattern["embedding_count"] > pattern["expected"]


def test_rings_take_the_place_of_the_relays_in_them():
    graph, _ = known_truth.rings(np.random.default_rng(0), 30)
    assert motifs(findings(graph)) == [("ab bc ca", None)]


def ratings(answer):
    """Random ratings among 60 members, of which the first 20 are staff. `answer` gives the rating of a reply."""
    random = np.random.default_rng(0)
    sources = random.integers(60, size=3000)
    targets = (sources + random.integers(1, 60, 3000)) % 60
    weights = random.choice([-1, 2], 3000, p=[0.15, 0.85])
    rows = list(zip(sources, targets, weights, random.integers(100 * DAY, size=3000), strict=True))
    rows += [
        (b, a, reply, t + 200) for a, b, weight, t in rows if (reply := answer(b, weight, random.random()))
    ]
    edges = pd.DataFrame(rows, columns=["source", "target", "weight", "time"])
    roles = pd.DataFrame({"id": range(60), "role": ["staff"] * 20 + ["guest"] * 40})
    return chronomotif.read(edges, vertices=roles, directed=True, step=DAY)


def test_the_sign_of_weights_is_used_and_no_date_is_made_up():
    [finding] = findings(ratings(lambda member, weight, draw: -3 if weight < 0 and draw < 0.4 else 0))
    assert motifs([finding]) == [("ab ba", "negative")]
    assert finding["text"].startswith("Negative rows are answered in kind: ")
    assert "--label-by signs" in finding["command"]
    assert "1970" not in finding["text"]


def test_a_role_is_told_only_where_it_reacts_more_than_others():
    by_all = findings(ratings(lambda member, weight, draw: 2 if draw < 0.2 else 0))
    assert motifs(by_all) == [("ab ba", None)]
    by_staff = findings(ratings(lambda member, weight, draw: 2 if member < 20 and draw < 0.6 else 0))
    assert any("to 'staff' get a reply" in finding["text"] for finding in by_staff)


def test_label_by_takes_one_kind_of_label():
    rows = [("a", "b", 1, "x", -1), ("b", "a", 2, "y", 5)]
    edges = pd.DataFrame(rows, columns=["source", "target", "time", "label", "weight"])
    vertices = pd.DataFrame({"id": ["a", "b"], "label": ["P", "Q"], "age": [30, 40]})
    graph = chronomotif.read(edges, vertices=vertices, directed=True)

    def labels(label_by):
        [motif] = graph.mine(Events(events=2, within=5, label_by=label_by))
        return [vertex.label for vertex in motif.vertices], [edge.sequence for edge in motif.edges]

    assert labels("edges") == ([None, None], [("x",), ("y",)])
    assert labels("signs") == ([None, None], [("negative",), ("positive",)])
    assert labels("label") == (["P", "Q"], [(), ()])
    assert labels("age") == (["30", "40"], [(), ()])
    with pytest.raises(InputError, match="no vertex attribute 'team'"):
        labels("team")
    with pytest.raises(InputError, match="not both"):
        Events(with_labels=True, label_by="edges")


def test_a_log_that_is_all_replies_leaves_no_row_to_measure_again():
    starts = np.random.default_rng(0).integers(100 * DAY, size=150)
    rows = [
        (a, b, start + 60 * turn) for start in starts for turn, (a, b) in enumerate(["ab", "ba", "ac", "ca"])
    ]
    graph = chronomotif.read(
        pd.DataFrame(rows, columns=["source", "target", "time"]), directed=True, step=DAY
    )
    assert motifs(findings(graph))[0] == ("ab ba", None)


def test_an_attribute_that_is_not_tried_is_named():
    edges = pd.DataFrame({"source": range(20), "target": range(1, 21), "time": np.arange(20) * 0.5})
    vertices = pd.DataFrame({"id": range(21), **{name: ["x", "y", "z"] * 7 for name in "pqr"}})
    searched = (
        chronomotif.read(edges, vertices=vertices, step=5).discover(effort="quick").to_dict()["searched"]
    )
    skipped = {each["question"]: each["skipped"] for each in searched}
    assert skipped["reactions by the members' 'r'"].startswith("only 2 attributes")


def test_a_findings_command_gives_the_same_figures_and_all_its_embeddings_export(cli, db, name, tmp_path):
    db.load(name, ratings(lambda member, weight, draw: -3 if weight < 0 and draw < 0.4 else 0))
    [finding] = db.discover(name, effort="quick")
    words = [*shlex.split(finding.command, comments=True)[1:], "--no-write", "--format", "json"]
    again, found = cli(*words).json["patterns"][0], finding.pattern.to_dict()
    for key in ("edges", "share", "expected_share", "expected", "evidence"):
        assert again[key] == found[key]
    db.export(finding.pattern.id.partition("/")[0], tmp_path / "all.csv", everything=True)
    assert len(pd.read_csv(tmp_path / "all.csv")) == finding.pattern.embedding_count
    assert db.find(name, finding.pattern.id, write=False)[0].support == finding.pattern.support
