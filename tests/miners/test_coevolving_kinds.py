"""Direction, the open kinds of motif, and the measures that are not the search's own."""

from dataclasses import replace
from itertools import permutations

import pytest
from hypothesis import given, settings

from chronomotif import Coevolving, Graph, InputError
from chronomotif._drawing.canvas import Text
from chronomotif._engine.run import run_miner
from chronomotif._feedback import recording
from chronomotif._miners.coevolving import anchors
from chronomotif._miners.coevolving.durations import stage_durations
from chronomotif._miners.coevolving.miner import CoevolvingMiner
from chronomotif._mining.options import RunOptions
from chronomotif._model.source import MemoryGraph
from support.coevolving import FLAGS, cases_with_flags, changing, expected, random_graph, supports
from support.graphs import graph_of
from support.mining import PieceByPiece, patterns_of, search, told


def view_of(graph, options, **run_options):
    source = MemoryGraph(graph)
    return run_miner(source, None, CoevolvingMiner(options), RunOptions(**run_options)).view(source)


@settings(max_examples=80)
@given(cases_with_flags())
def test_any_flags_equal_naive(drawn):
    case, miner = drawn
    assert supports(graph_of(**case), miner) == expected(case, miner)


@settings(max_examples=15)
@given(cases_with_flags())
def test_any_flags_on_pieces_equal_the_whole(drawn):
    graph, miner = graph_of(**drawn[0]), drawn[1]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(anchors, "MIN_SHARD_SIZE", 1)
        assert supports(graph, miner, PieceByPiece()) == supports(graph, miner)


@pytest.mark.parametrize(
    ("arcs", "maximal"),
    [(list(permutations(range(3), 2)), True), ([(0, 1), (1, 0), (0, 2), (2, 0), (0, 3), (3, 0)], False)],
)
def test_symmetric_two_way_graphs_equal_naive(arcs, maximal):
    case = {"edges": changing(arcs), "steps": 2, "directed": True}
    miner = Coevolving(
        min_support=1, max_edges=5 - 2 * maximal, min_overlap=0.7, keep_direction=True, maximal=maximal
    )
    assert supports(graph_of(**case), miner) == expected(case, miner)


def test_synchronized_steps_beyond_one_word():
    starts = {"abc": 3, "def": 70, "ghi": 70, "jkl": 100, "mno": 100}
    rows = [
        (v[1], v[end], t + 60 * at, x)
        for v, t in starts.items()
        for end in (0, 2)
        for at, x in enumerate("XY")
    ]
    [pattern] = patterns_of(graph_of(rows), Coevolving(min_support=2, min_overlap=1, synchronized=True))
    assert [embedding.spans for embedding in pattern.embeddings] == [((70, 70), (130, 130))] * 2


@pytest.mark.parametrize("flag", FLAGS)
def test_each_flag_is_tested_against_chance(flag):
    graph = replace(random_graph(30, 200, 4, "XY"), directed=flag == "keep_direction")
    options = Coevolving(min_support=4, max_edges=2, max_motifs=2, **{flag: True})
    patterns = view_of(graph, options, shuffles=19, workers=1).best(None)
    assert patterns
    assert all(p.measures["expected"] > 0 and 0.05 <= p.measures["p_adjusted"] <= 1 for p in patterns)


def test_max_patterns_counts_the_maximal_ones():
    graph, miner = graph_of(changing([(0, 1), (1, 2), (2, 3)])), Coevolving(min_support=1, maximal=True)
    findings, incomplete = search(graph, miner, max_patterns=1)
    assert (findings.patterns.shapes.sources.lengths.tolist(), incomplete) == ([3], None)


def test_notes_and_refusals():
    with recording() as notes:
        search(
            graph_of(changing([(0, 1)], ["on", "off"])),
            Coevolving(min_support=1, keep_direction=True, with_absence=True),
        )
    assert "changes nothing" in notes[0]
    assert "cannot tell" in notes[1]
    assert "--with-absence" in search(graph_of([("a", "b", 0), ("a", "b", 2)]), Coevolving())[0].advice
    with pytest.raises(InputError, match="--approximate misses"):
        Coevolving(closed=True, approximate=True)


def test_pair_overlap_is_what_two_stages_share():
    rows = [*changing([("a", "b")], "XYX"), ("a", "c", 0, "X"), ("b", "d", 1, "X"), ("b", "d", 2, "X")]
    [pattern] = patterns_of(graph_of(rows), Coevolving(min_support=1, min_motifs=3, maximal=True))
    assert (pattern.measures["overlap"], pattern.measures["pair_overlap"]) == (0.75, 0.5)


def test_an_answered_link_is_worded_drawn_and_timed():
    rows = [("b", "a", t) for t in range(6)] + [("a", "b", t) for t in (2, 3, 4)]
    flags = dict.fromkeys(("keep_direction", "with_absence", "fully_labelled"), True)
    view = view_of(
        graph_of(rows, directed=True), Coevolving(min_support=1, min_motifs=3, max_motifs=3, **flags)
    )
    [pattern] = view.best(None)
    assert told(view.wording, pattern).endswith(
        "For example, at time 0 and then at time 2 and then at time 5, a→b was off, then on, then off; "
        "b→a was on each time."
    )
    assert view.wording.explain(pattern)[0] == "Pair, in 3 stages:"
    assert stage_durations(view, pattern, pattern.embeddings) == [[2, 3, 1]]
    [canvas] = view.miner.pictures(view, [pattern])
    texts = [mark.text for mark in canvas.marks if isinstance(mark, Text)]
    assert texts.count("off") == 2
    assert any("stage 1: 2; in stage 2: 3; in stage 3: 1" in text for text in texts)


def test_a_pattern_is_explained_with_or_without_its_database(db):
    db.load("stages", Graph(graph_of(changing([(0, 1), (1, 2)], "XXY"))))
    run = db.mine("stages", Coevolving(min_support=1, min_overlap=1))
    assert "the stages last 2 and 1 steps" in (found := run[0]).describe()
    db.drop("stages")
    assert "cannot be read" in found.describe()
