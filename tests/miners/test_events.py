import logging
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import chronomotif
from chronomotif import ChronomotifWarning, Events, InputError
from chronomotif._engine.threads import Threads
from chronomotif._miners.events import counting, embeddings, listing
from chronomotif._miners.events import search as searching
from chronomotif._miners.events.codes import LETTERS, motif_name
from chronomotif._mining.options import RunOptions
from chronomotif._mining.search import Search
from chronomotif._model.arrays import NO_LABEL, objects
from chronomotif._model.axis import TimeAxis
from chronomotif._model.exact import ExactRows
from chronomotif._model.graph import TemporalGraph, Vertices
from chronomotif._model.source import MemorySource
from chronomotif._model.timelines import Rows, Timelines
from naive.events import anchor_measures, event_motifs
from support.mining import PieceByPiece, patterns_of, search

KEYS, ROW_LABELS, VERTEX_LABELS = "pqrstu", ("x", "y"), ("K", "L")


def graph_of(rows, vertex_labels=(), directed=True):
    """A graph of one step. A row is source, target, time, label and id."""

    def codes(labels, words):
        return np.array([NO_LABEL if label is None else words.index(label) for label in labels], np.int32)

    sources, targets, times, labels, ids = zip(*rows, strict=True)
    count, labels = len(rows), codes(labels, ROW_LABELS)
    vertices = replace(
        Vertices.named(KEYS),
        labels=codes(map(dict(vertex_labels).get, KEYS), VERTEX_LABELS),
        history=Timelines.of_sorted(Rows.of([]), len(KEYS), VERTEX_LABELS),
    )
    merged = Rows.of(np.arange(count), [0] * count, labels)
    exact = ExactRows(merged.owners, merged.steps, np.array(times), labels, merged.values, objects(ids))
    ends = codes(sources, KEYS), codes(targets, KEYS)
    return TemporalGraph.of_rows(
        TimeAxis.numbered(1), vertices, *ends, merged, ROW_LABELS, directed=directed, exact=exact
    )


def log(text, **options):
    """Read rows such as 'ab1 ba2'."""
    rows = [(word[0], word[1], float(word[2:])) for word in text.split()]
    return chronomotif.read(
        pd.DataFrame(rows, columns=["source", "target", "time"]), directed=True, **options
    )


def busy_graph(count=400, seed=0):
    random = np.random.default_rng(seed)
    ends, times = random.choice(list(KEYS), (count, 2)).tolist(), random.integers(count, size=count).tolist()
    return graph_of([(*ends[at], times[at], ROW_LABELS[at % 2], str(at)) for at in range(count)])


def counts(patterns):
    return {pattern.measures["code"]: pattern.support for pattern in patterns}


def naive_options(options):
    return options.within, options.events, options.max_vertices, options.with_labels


@st.composite
def cases(draw):
    vertices = st.sampled_from(KEYS[: draw(st.integers(2, 6))])
    row_labels = st.sampled_from(draw(st.sampled_from([[None], ["x", "y"], [None, "y"]])))
    row = st.tuples(vertices, vertices, st.integers(-2, draw(st.sampled_from([3, 12, 30]))), row_labels)
    rows = [(*row, str(number)) for number, row in enumerate(draw(st.lists(row, min_size=6, max_size=14)))]
    options = Events(
        within=draw(st.integers(1, 15)),
        events=draw(st.sampled_from([2, 3, 3, 4])),
        max_vertices=draw(st.sampled_from([2, 3, 3, 4, 5])),
        with_labels=draw(st.booleans()),
    )
    labels = draw(st.dictionaries(vertices, st.sampled_from(VERTEX_LABELS), max_size=2))
    return rows, labels, draw(st.booleans()), options


@settings(max_examples=150)
@given(cases())
def test_shares_and_occasions_are_those_of_the_definition(case):
    rows, vertex_labels, directed, options = case
    graph = graph_of(rows, vertex_labels, directed).without_loops()
    run = Search(MemorySource(graph), Threads(1), RunOptions(), advises=False)
    run.for_chance_model = True
    found = (
        searching.find_events(options, run).patterns.to_patterns(graph.vertices.keys)
        if graph.edge_count
        else []
    )
    expected = anchor_measures(rows, vertex_labels, directed, *naive_options(options))
    measures = [(p.measures["code"], round(p.measures["share"], 9), p.measures["occasions"]) for p in found]
    assert sorted(measures) == sorted(expected)


@settings(max_examples=250)
@given(cases(), st.booleans(), st.sampled_from([1, 256]))
def test_the_motifs_and_their_embeddings_are_those_of_the_definition(case, slides_with_labels, fewest):
    rows, labels, directed, options = case
    graph = graph_of(rows, labels, directed)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(counting, "SLICE_ROWS", fewest)
        patch.setattr(counting, "UNIT_ROWS", 4 * fewest)
        if slides_with_labels and len({(labels.get(s), labels.get(t), x) for s, t, _, x, _ in rows}) <= 4:
            patch.setattr(searching, "VISITS_PER_ROW", 0)
        patterns = patterns_of(graph, options, PieceByPiece())
    found = {}
    for pattern in patterns:
        own = tuple(vertex.label or "" for vertex in pattern.vertices)
        motif = pattern.measures["code"], own, tuple("".join(edge.sequence) for edge in pattern.edges)
        found[motif] = sorted(embedding.event_ids for embedding in pattern.embeddings)
        assert pattern.support == pattern.embedding_count == len(pattern.embeddings)
        for embedding in pattern.embeddings:
            for edge, time, number in zip(
                pattern.edges, embedding.event_times, embedding.event_ids, strict=True
            ):
                pair = embedding.vertices[edge.source], embedding.vertices[edge.target]
                assert rows[int(number)][:3] in [(*pair, time), (*pair[:: 1 if directed else -1], time)]
    assert len(found) == len(patterns)
    assert found == event_motifs(rows, labels, directed, *naive_options(options))


@pytest.mark.parametrize("options", [Events(within=12), Events(within=5, events=4, max_vertices=4)])
def test_the_kept_embeddings_are_the_first_of_all_however_the_work_is_shared(options, monkeypatch):
    graph = busy_graph()
    everything = patterns_of(graph, options, workers=1)
    monkeypatch.setattr(counting, "UNIT_ROWS", 50)
    monkeypatch.setattr(listing, "UNIT_VISITS", 200)
    monkeypatch.setattr(listing, "FIRST_ROOM", 8)
    monkeypatch.setattr(embeddings, "UNIT_EMBEDDINGS", 100)
    for keep in (0, 3, 70):
        expected = [replace(pattern, embeddings=pattern.embeddings[:keep]) for pattern in everything]
        assert patterns_of(graph, options, keep_embeddings=keep, workers=2) == expected


def test_counters_and_listing_keep_the_same_embeddings_with_labels(monkeypatch):
    graph, options = busy_graph(), Events(within=30, with_labels=True)
    monkeypatch.setattr(searching, "VISITS_PER_ROW", 10**9)
    listed = patterns_of(graph, options, keep_embeddings=5)
    monkeypatch.setattr(searching, "VISITS_PER_ROW", 0)
    monkeypatch.delattr(searching, "list_all")
    assert patterns_of(graph, options, keep_embeddings=5) == listed


def test_a_burst_does_not_fill_the_examples():
    burst = " ".join(f"ab{time}" for time in range(20))
    others = " ".join(
        f"{pair}{100 * at + time}" for at, pair in enumerate(["cd", "ef", "gh"], 1) for time in range(3)
    )
    [repeat] = log(f"{burst} {others}").mine(Events(within=50), keep_embeddings=21)
    assert repeat.support == 1140 + 3
    assert len({embedding.vertices for embedding in repeat.embeddings}) == 4


def test_counts_pass_32_bits_without_being_listed():
    rows = pd.DataFrame({"source": "a", "target": "b", "time": np.arange(5000)})
    [repeat] = chronomotif.read(rows, step=1).mine(Events(within=5000))
    assert (repeat.support, len(repeat.embeddings)) == (5000 * 4999 * 4998 // 6, 100)


@pytest.mark.parametrize(("within", "count"), [("10m", 1), (600, 1), ("599.9", 0), ("1h", 2)])
def test_a_window_on_dates_is_a_length_or_seconds(within, count):
    times = pd.to_datetime(["2024-01-01 09:00", "2024-01-01 09:10", "2024-01-01 10:00"])
    graph = chronomotif.read(
        pd.DataFrame({"source": list("abb"), "target": list("baa"), "time": times}), directed=True
    )
    assert counts(graph.mine(Events(within=within, events=2))).get("ab ba", 0) == count


def test_a_window_on_fractions_includes_its_end():
    graph = graph_of([("p", "q", 0.7, None, "1"), ("q", "p", 0.8, None, "2"), ("q", "p", 0.8001, None, "3")])
    assert counts(patterns_of(graph, Events(within=0.1, events=2))) == {"ab ba": 1, "ab ab": 1}


def test_a_length_on_plain_numbers_is_noted_and_a_missing_window_is_reported(caplog):
    graph = log("ab0 ba60 ab120 bc500 ab600")
    with caplog.at_level(logging.INFO, "chronomotif"):
        assert counts(graph.mine(Events(within="1m", events=2))) == {"ab ba": 2}
        chosen = graph.mine(Events()).to_dict()
    assert "read as seconds" in caplog.text and "Chose --within 200" in caplog.text
    assert chosen["options"]["within"] == 200 and chosen["patterns"]


@pytest.mark.parametrize("within", [0, -1, "0m", "soon", "1mo", float("nan"), True])
def test_a_bad_window_is_refused(within):
    with pytest.raises(InputError, match="--within"):
        Events(within=within)


@pytest.mark.parametrize("shuffles", [0, 19])
def test_a_graph_with_no_times_is_refused(shuffles):
    with pytest.raises(InputError, match="have no times"):
        chronomotif.read(pd.DataFrame({"source": ["a"], "target": ["b"]})).mine(Events(), shuffles=shuffles)


@pytest.mark.parametrize(
    ("rows", "advice"),
    [
        ("ab0 bc10 ca40", "--within 50 finds 1 motif."),
        ("ab0 bc1 cd2", "--max-vertices 4 finds 1 motif."),
        ("ab0 bc4", "--within 5 --events 2 finds 1 motif."),
        ("ab0 bc0 de1", "no --within finds a motif."),
        ("aa0 aa1", "other than self-loops."),
    ],
)
def test_a_run_with_nothing_says_what_would_find_something(rows, advice):
    result, _ = search(log(rows)._graph, Events(within=2))
    assert not len(result.patterns) and result.advice.endswith(advice)


def test_billions_of_embeddings_are_warned_of_and_obey_the_time_limit():
    with pytest.warns(ChronomotifWarning) as caught:
        _, incomplete = search(
            busy_graph(3000), Events(within=3000, events=4, max_vertices=5), time_limit=0.2
        )
    assert "billion" in str(caught[0].message) and "--time-limit" in incomplete


def test_too_many_motifs_or_embeddings_make_a_run_incomplete(monkeypatch):
    graph = busy_graph()
    with pytest.warns(ChronomotifWarning, match="lower bound"):
        result, incomplete = search(graph, Events(within=9, events=4), max_patterns=7)
    assert len(result.patterns) == 7 and "--max-patterns" in incomplete
    exact = search(graph, Events(within=9), max_patterns=7)[0].patterns.measures["support"]
    monkeypatch.setattr(searching, "MAX_KEPT", 100)
    with pytest.warns(ChronomotifWarning, match="too many to keep"):
        result, incomplete = search(graph, Events(within=9))
    assert incomplete and 0 < len(result.patterns.embeddings) <= 100
    assert result.patterns.measures["support"][:7].tolist() == exact.tolist()


@pytest.mark.parametrize(
    ("code", "name"),
    [
        ("ab ba", "reply"),
        ("ab ab ab", "repeat"),
        ("ab bc cd", "relay"),
        ("ab ac", "broadcast"),
        ("ab bc ca", "ring"),
        ("ab bc cd da", "ring"),
        ("ab cb db", "gather"),
        ("ab bc cb", "relay, reply"),
    ],
)
def test_common_motifs_have_names(code, name):
    assert motif_name(tuple(tuple(map(LETTERS.index, row)) for row in code.split()), True) == name


def test_the_pictures_show_who_and_all_36_motifs(tmp_path):
    run = log("xy0 yz4 zx9").mine(Events(within=9))
    run[0].plot(tmp_path / "ring.svg")
    run.plot(tmp_path / "grid.svg")
    ring, grid = ((tmp_path / name).read_text(encoding="utf-8") for name in ("ring.svg", "grid.svg"))
    assert "Ring within 9" in ring and all(f">{key}<" in ring for key in "xyz")
    assert grid.count(">0<") == 35 and ">ring<" in grid


@pytest.mark.parametrize(
    ("file", "within", "expected", "without_ties"),
    [
        ("collegemsg/CollegeMsg.txt.gz", 600, [398_303, 31_523, 26_435, 225], 377_146),
        ("collegemsg/CollegeMsg.txt.gz", 3600, [3_976_383, 278_702, 170_107, 1653], 3_777_193),
        ("email_eu/email-Eu-core-temporal.txt.gz", 3600, [3_357_584, 363_370, 68_332, 2042], 752_183),
        ("email_eu/email-Eu-core-temporal.txt.gz", 86_400, None, 12_675_430),
    ],
)
def test_known_results(data, file, within, expected, without_ties):
    def mined(rows):
        return counts(chronomotif.read(rows, directed=True, step=86_400).mine(Events(within=within)))

    rows = pd.read_csv(data / file, sep=" ", names=["source", "target", "time"])
    if expected:
        found = mined(rows)
        assert [sum(found.values()), found["ab ab ab"], found["ab ba ab"], found["ab bc ca"]] == expected
    assert sum(mined(rows[rows["source"] != rows["target"]].drop_duplicates("time")).values()) == without_ties
