"""A mined pattern, found again by its id, has the embeddings that its miner gives it."""

from dataclasses import replace

import pandas as pd
import pytest

import chronomotif
from chronomotif import Dynamic, Events, InputError, Periodic, Trend
from support.graphs import graph_of
from support.mining import image
from support.stored import MINERS, busy_tables, found

TREND, DYNAMIC, COEVOLVING = MINERS[:3]
SHAPES = [
    TREND,
    replace(TREND, on="edges", keep_direction=True),
    Dynamic(static_only=True, keep_direction=True),
    replace(COEVOLVING, max_edges=3, min_overlap=0),
    replace(COEVOLVING, keep_direction=True, with_absence=True),
    replace(COEVOLVING, synchronized=True, min_support=2),
    Events(within="2d", with_labels=True),
]


def busy(seed=0, **options):
    tables = busy_tables(seed)
    stamps = tables["series"].assign(label=lambda rows: (rows["value"] > 0).map({True: "up", False: "down"}))
    tables["vertices"] = stamps[["vertex", "time", "label"]] if seed else tables["vertices"]
    return chronomotif.read(**tables, directed=True, **options)


def images(pattern):
    return {image(pattern, embedding, pattern._view.directed) for embedding in pattern.embeddings}


def some(run):
    assert len(run)
    return list(run)[:: 1 + len(run) // 8]


@pytest.mark.parametrize("miner", SHAPES, ids=lambda miner: miner._name)
@pytest.mark.parametrize("seed", [0, 1])
def test_a_pattern_is_found_again_with_the_same_embeddings(miner, seed):
    graph = busy(seed)
    for pattern in some(graph.mine(miner, keep_embeddings="all")):
        [again] = graph.find(pattern, keep_embeddings="all")
        assert (again.support, again.embedding_count) == (pattern.support, pattern.embedding_count)
        assert images(again) == images(pattern)
        assert again.describe()


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("seed", [0, 1])
def test_a_dynamic_pattern_has_its_own_embeddings_at_its_own_start(directed, seed):
    graph = busy(seed)
    for pattern in some(
        graph.mine(replace(DYNAMIC, keep_direction=directed, min_share=0), keep_embeddings="all")
    ):
        [again] = graph.find(pattern, keep_embeddings="all")
        assert {each for each in images(again) if each[2] == pattern.embeddings[0].spans} == images(pattern)


def test_a_dynamic_pattern_may_start_at_any_step(tmp_path):
    def flickers(starts):
        rows = [(*pair, start + later) for pair, start in starts.items() for later in (0, 2)]
        return chronomotif.Graph(graph_of(rows, steps=max(starts.values()) + 3))

    [pattern] = flickers({"ab": 0, "cd": 0}).mine(Dynamic(size=2, min_embeddings=2, alpha=1))
    run = flickers({"ef": 1, "gh": 5}).find(pattern)
    assert [(e.vertices, e.spans) for e in run[0].embeddings] == [
        (("e", "f"), ((1, 3),)),
        (("g", "h"), ((5, 7),)),
    ]
    assert "each from a start of its own" in run[0].describe()
    assert run[0].plot(tmp_path / "found.svg")


def test_a_rhythm_is_confirmed_in_a_later_period(cli, db, name):
    rows = [(*pair, 7 * week) for week in range(30) if week != 10 for pair in ("ab", "bc")]
    db.load(
        name,
        pd.DataFrame([*rows, ("a", "b", 3), ("x", "y", 140)], columns=["source", "target", "time"]),
        step=1,
    )
    first = db.mine(name, Periodic(min_period=7, max_period=7), end=69)[0]
    later = cli("find", name, first.id, "--from", 70, "--shuffles", 19, "--format", "json").json
    [pattern] = later["patterns"]
    assert (pattern["support"], pattern["period"], pattern["p_adjusted"]) == (19, 7, 0.05)
    assert later["options"]["wanted"]["id"] == first.id
    assert found(db.mine(like=later["run"], write=False)) == found(db.run(later["run"]))
    assert "does not occur" in cli("find", name, first.id, "--from", 200).err
    with pytest.raises(InputError, match="Leave out --within"):
        db.find(name, first.id, within=5)


def test_a_shape_is_tested_against_shuffled_copies():
    # The rise is short, as a steady drift is a member's own habit.
    rising = [0] * 8 + [1, 2, 3] + [3] * 9
    series = {f"{side}{n}": rising if n < 8 else [0] * 20 for side in "ab" for n in range(40)}
    graph = chronomotif.Graph(graph_of([(f"a{n}", f"b{n}") for n in range(40)], series=series))
    [pattern] = graph.mine(Trend(delta=1, min_length=4, min_overlap=4))
    [again] = graph.find(pattern, shuffles=19)
    assert (again.support, again.measures["p_adjusted"]) == (8, 0.05)
    assert 0.5 < again.measures["expected"] < 3


def test_a_schedule_is_followed_into_the_next_year():
    def rent(start):
        days = pd.date_range(start, periods=6, freq="MS")
        return chronomotif.read(
            pd.DataFrame({"source": "Ada", "target": "Ben", "time": days}), directed=True, step="1d"
        )

    [pattern] = rent("2024-01-01").mine(chronomotif.Schedule())
    [again] = rent("2025-03-01").find(pattern)
    assert (again.measures["rule"], again.support, again.measures["next"]) == (
        pattern.measures["rule"],
        6,
        "2025-09-01",
    )
    assert not len(rent("2025-03-01").find(pattern, end="2025-04"))
