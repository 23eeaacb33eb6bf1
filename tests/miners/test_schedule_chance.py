"""Schedules tested against shuffled copies, and in `discover`."""

from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest

import chronomotif
from chronomotif import Schedule
from chronomotif._miners import registry
from chronomotif._miners.schedule import chance
from chronomotif._miners.schedule.proposals import OPTIONS, propose
from chronomotif._mining.chance.gaps import redraw_gaps
from chronomotif._mining.proposals import UnsuitableError
from support.stored import found

DAYS = pd.date_range("2024-01-01", "2024-09-15")


def graph_of(orders, step="1d"):
    rows = [(*pair, day) for pair, days in orders.items() for day in days]
    return chronomotif.read(
        pd.DataFrame(rows, columns=["source", "target", "time"]), directed=True, step=step
    )


def traffic(seed, weekend=1.0, rate=0.03):
    """Each pair has events at random, at its own rate."""
    random = np.random.default_rng(seed)
    rates = rate * random.lognormal(0, 1.2, (60, 1)) * np.where(DAYS.day_of_week < 5, 1, weekend)
    return {(f"s{n}", f"t{n}"): DAYS[counts > 0] for n, counts in enumerate(random.poisson(rates))}


ORDERS = {
    "ab": DAYS[DAYS.day_of_week < 5],
    "cd": DAYS[DAYS.day == 3],
    **{("firm", name): pd.date_range(DAYS[0], DAYS[-1], freq="BME") for name in "wxyz"},
}


@pytest.mark.parametrize("shuffle", ["gaps", "snapshots"])
def test_standing_orders_alone_are_significant_however_the_work_is_shared(shuffle, monkeypatch):
    graph = graph_of(traffic(0) | ORDERS)
    run = graph.mine(Schedule(), shuffles=19, shuffle=shuffle, workers=1)
    assert run.summary["significant"] == 3 < len(run)
    assert {pattern.embeddings[0].vertices[0] for pattern in list(run)[:3]} == {"a", "c", "firm"}
    monkeypatch.setattr(chance, "MAX_PLACES", 500)
    assert found(graph.mine(Schedule(), shuffles=19, shuffle=shuffle, workers=2)) == found(run)


@pytest.mark.parametrize("weekend", [0, 0.15])
def test_busy_pairs_that_rest_when_the_graph_does_are_not_significant(weekend):
    run = graph_of(traffic(1, weekend, rate=0.6)).mine(OPTIONS, shuffles=19)
    assert run.patterns.query("rule == 'every Monday to Friday'")["score"].max() > 20
    assert run.summary["significant"] == 0


def test_expected_is_near_the_share_of_copies_with_the_pattern():
    graph = graph_of({"ab": DAYS[:22:7]})
    [pattern], random = graph.mine(Schedule(), shuffles=19), np.random.default_rng(0)
    share = np.mean([redraw_gaps(graph._graph, random).same_as(graph._graph) for _ in range(800)])
    assert share / 2 < pattern.measures["expected"] < share * 2


@patch.dict(registry.MINERS, schedule=registry.MINERS["schedule"], clear=True)
def test_discover_names_the_rule_and_the_next_date():
    texts = [each["text"] for each in graph_of(traffic(0) | ORDERS).discover().to_dict()["findings"]]
    assert len(texts) == 3
    assert (
        "firm sends to the same 4 others (w, x, y and z) on the last working day of each month: on 8 of 8 such "
        "dates from 31 January 2024 to 30 August 2024, which chance would almost never give. It is next due on "
        "30 September 2024."
    ) in texts


@pytest.mark.parametrize(
    ("days", "step", "reason"), [(DAYS[:20], "1d", "29 days"), (DAYS, "1w", "longer than a day")]
)
def test_discover_skips_a_graph_without_enough_days(days, step, reason):
    with pytest.raises(UnsuitableError, match=reason):
        propose(graph_of({"ab": days}, step)._graph)
