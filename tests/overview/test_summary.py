import networkx as nx
import numpy as np
import pandas as pd
import pytest

from chronomotif._drawing.canvas import Text
from overview.making import kinds, of_kind, overview, series_table


def rows(*tuples, columns=("source", "target", "time")):
    return pd.DataFrame(tuples, columns=columns[: len(tuples[0])])


@pytest.mark.parametrize(
    ("edges", "text"),
    [
        (rows(("a", "b")), "1 link among 2 members, with no times."),
        (rows(("a", "b", 1), ("b", "c", 5)), "2 rows among 3 members, from time 1 to 5."),
        (rows(("a", "b", 3), ("b", "c", 3)), "2 rows among 3 members, at time 3."),
        (rows(("a", "b", "2024-05-01")), "1 row among 2 members, on 1 May 2024."),
        (rows(("a", "b", 1990), ("a", "b", 1995)), "2 rows among 2 members, from 1990 to 1995."),
        (
            rows(("a", "a", 1), ("a", "a", 9)),
            "2 rows of 1 member, from time 1 to 9. Every row joins a member to itself.",
        ),
    ],
)
def test_tiny_tables_get_a_short_summary(edges, text):
    assert overview(edges).lines == [text]


@pytest.mark.parametrize(
    ("values", "words"),
    [
        (np.ones((8, 20)), "None of them changes."),
        (np.zeros((1, 20)), "It does not change."),
        (np.arange(8.0)[:, None], "8 series of 1 point"),
        (np.tile(np.arange(30.0), (25, 1)), "100% end higher"),
        (np.where(np.eye(12), 1e300, np.nan), "92% of values missing"),
        (np.random.default_rng(0).normal(size=(12, 30)) * 1e300, "12 series of 30 points"),
    ],
)
def test_series_with_nothing_to_say(values, words):
    [line] = overview(series=series_table(values)).lines
    assert words in line


def test_series_with_no_values():
    assert kinds(overview(rows(("s0", "s1", 1)), series=series_table(np.full((2, 9), np.nan)))) == ["summary"]


def test_one_class_is_no_mixing():
    edges = pd.DataFrame(list(nx.complete_graph(9).edges), columns=["source", "target"])
    assert kinds(overview(edges, vertices=pd.DataFrame({"id": range(9), "team": "all"}))) == ["summary"]


def test_pairs_labels_and_signs_are_counted():
    pairs = ["ab", "ab", "ba", "bc", "cd", "de", "ee", "ab"]
    edges = rows(*((*pair, time) for time, pair in enumerate(pairs)))
    edges = edges.assign(label=["pay"] * 6 + ["ask"] * 2, weight=[-1] + [2] * 7)
    [summary] = of_kind(overview(edges, directed=True), "summary")
    assert (summary["members"], summary["rows"], summary["start"], summary["end"]) == (5, 8, 0, 7)
    for words in ("20% of pairs recur", "25% of pairs go both ways", "pay (75%)", "88% positive"):
        assert words in summary["text"]


def test_intervals_are_links_that_last():
    edges = rows(("a", "b", 1, 10), ("b", "c", 5, 14), columns=("source", "target", "start", "end"))
    assert overview(edges, step="1").lines[0].startswith("2 links among 3 members, from time 1 to 14;")


@pytest.mark.parametrize(
    ("rows_per_fifth", "words"),
    [
        (
            [2, 3, 4, 5, 6],
            "after a steady rise, the last fifth of that time has 3 times the rows of the first",
        ),
        (
            [8, 7, 6, 5, 2],
            "after a steady fall, the last fifth of that time has 25% of the rows of the first",
        ),
    ],
)
def test_steady_growth_is_told(rows_per_fifth, words):
    assert words in summary_of_daily_counts(np.repeat(rows_per_fifth, 10))


@pytest.mark.parametrize("rows_per_fifth", [[4, 4, 4, 4, 4], [2, 5, 4, 5, 6], [10, 11, 12, 13, 14]])
def test_uneven_or_slight_growth_is_not_told(rows_per_fifth):
    assert "steady" not in summary_of_daily_counts(np.repeat(rows_per_fifth, 10))


def summary_of_daily_counts(counts):
    days = np.repeat(np.arange(len(counts)), counts)
    return overview(rows(*((f"a{row}", f"b{row}", day) for row, day in enumerate(days)))).lines[0]


def test_members_that_carry_much_of_the_weight_are_named():
    ring = rows(*((f"m{number}", f"m{(number + 1) % 40}") for number in range(40)))
    assert "carry" not in overview(ring.assign(weight=[1, 2] * 20)).lines[0]
    summary = overview(ring.assign(weight=[100, 62] + [1] * 38)).lines[0]
    assert "The links of m1, m0 and m2 carry 82% of all weight." in summary


def test_stray_dates_are_pointed_out():
    days = pd.date_range("2024-01-01", periods=400).strftime("%Y-%m-%d")
    summary = overview(rows(("a", "b", "1970-01-01"), *(("a", "c", day) for day in days))).lines[0]
    assert "but nearly all from" in summary


def test_hostile_keys_stay_text():
    keys = [f"\x1b[2J<b>{{0}}\n{number}" for number in range(60)]
    network = nx.planted_partition_graph(3, 20, 0.6, 0.01, seed=1)
    edges = rows(*((keys[a], keys[b]) for a, b in network.edges))
    teams = [f"\x1b[31m{number // 20}" + "x" * 500 for number in range(60)]
    result = overview(edges, vertices=pd.DataFrame({"id": keys, "team": teams}))
    assert {key for group in of_kind(result, "group") for key in group["vertices"]} == set(keys)
    drawn = [mark.text for entry in result.entries for mark in entry.draw().marks if isinstance(mark, Text)]
    for text in [*result.lines, *(entry.text for entry in result.entries), *drawn]:
        assert text.isprintable()
        assert len(text) < 600
