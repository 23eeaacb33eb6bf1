import numpy as np
import pandas as pd
import pytest

from overview.making import of_kind, overview

MEMBERS = 120


def rows_by(affinity, count=4000, seed=1):
    """Draw rows with no times, each pair in proportion to its affinity."""
    random = np.random.default_rng(seed)
    busy = random.lognormal(0, 0.7, MEMBERS)
    rates = (affinity * np.outer(busy, busy) * (1 - np.eye(MEMBERS))).ravel()
    sources, targets = np.divmod(random.choice(len(rates), count, p=rates / rates.sum()), MEMBERS)
    return pd.DataFrame({"source": sources, "target": targets})


def members_with(**attributes):
    return pd.DataFrame({"id": np.arange(MEMBERS), **attributes})


def test_shares_are_of_the_rows_with_a_value_at_both_ends():
    teams = np.array(["red", "green", "blue", None])[np.arange(MEMBERS) % 4]
    rows = rows_by(np.where(teams[:, None] == teams, 8, 1))
    [mixing] = of_kind(overview(rows, vertices=members_with(team=teams)), "mixing")
    ends = pd.DataFrame({"from": teams[rows["source"]], "to": teams[rows["target"]]}).dropna()
    assert mixing["attribute"] == "team"
    assert mixing["observed"] == pytest.approx((ends["from"] == ends["to"]).mean())
    assert mixing["expected"] == pytest.approx(1 / 3, abs=0.03)


def test_rows_may_run_between_classes():
    roles = np.where(np.arange(MEMBERS) < 30, "nurse", "patient")
    rows = rows_by(np.where(roles[:, None] != roles, 1, 0.01))
    [mixing] = of_kind(overview(rows, vertices=members_with(role=roles)), "mixing")
    assert mixing["observed"] < 0.1 < 0.4 < mixing["expected"]
    assert "differ in role" in mixing["text"]
    assert "nurse and patient" in mixing["text"] or "patient and nurse" in mixing["text"]


def test_a_flow_from_one_class_to_another_is_named():
    kinds = np.array(["bank", "shop", "mule", "home", "fund"])[np.arange(MEMBERS) % 5]
    rows = rows_by(np.where((kinds[:, None] == "mule") & (kinds == "shop"), 5, 1))
    [mixing] = of_kind(overview(rows, vertices=members_with(type=kinds), directed=True), "mixing")
    assert "from mule to shop" in mixing["text"]


def test_numbers_are_cut_into_ranges():
    ages = np.random.default_rng(2).uniform(18, 70, MEMBERS).round(1)
    rows = rows_by(np.exp(-np.abs(ages[:, None] - ages) / 8))
    [mixing] = of_kind(overview(rows, vertices=members_with(age=ages)), "mixing")
    assert mixing["by_ranges"]
    assert "range of age" in mixing["text"]


def test_a_class_that_is_only_busy_does_not_mix():
    is_busy = np.arange(MEMBERS) < 20
    rows = rows_by(np.outer(1 + 9 * is_busy, 1 + 9 * is_busy))
    assert not of_kind(overview(rows, vertices=members_with(rank=np.where(is_busy, "top", "rest"))), "mixing")


def test_attributes_beyond_three_are_counted():
    teams = np.arange(MEMBERS) % 4
    attributes = {f"copy{number}": [f"t{team}" for team in teams] for number in range(5)}
    result = overview(rows_by(np.where(teams[:, None] == teams, 8, 1)), vertices=members_with(**attributes))
    mixing = of_kind(result, "mixing")
    assert len(mixing) == 3
    assert "2 weaker attributes are left out" in mixing[-1]["text"]
