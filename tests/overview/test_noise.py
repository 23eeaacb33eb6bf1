"""Data with no structure gets the summary and nothing else."""

import numpy as np
import pandas as pd
import pytest

from overview.making import DAY, dated, kinds, log_at, overview, series_table

pytestmark = pytest.mark.parametrize("seed", range(4))


def test_an_even_log_with_random_labels_and_attributes(seed):
    random = np.random.default_rng(seed)
    rows = log_at(dated(random.integers(90 * DAY, size=3000)), random)
    rows = rows.assign(label=random.choice(list("abc"), len(rows)), weight=random.normal(size=len(rows)))
    members = {"id": range(80), "team": random.choice(list("xyz"), 80), "age": random.integers(18, 70, 80)}
    assert kinds(overview(rows, vertices=pd.DataFrame(members), seed=seed)) == ["summary"]


def test_rows_that_come_in_clumps(seed):
    random = np.random.default_rng(seed)
    times = np.repeat(random.integers(56 * DAY, size=1500), random.geometric(0.25, 1500))
    assert kinds(overview(log_at(dated(times), random), seed=seed)) == ["summary"]


@pytest.mark.parametrize("sums", [0, 1, 2], ids=["noise", "walks", "smooth walks"])
def test_independent_series(sums, seed):
    values = np.random.default_rng(seed).standard_t(4, (60, 40))
    for _ in range(sums):
        values = values.cumsum(axis=1)
    assert kinds(overview(series=series_table(values), seed=seed)) == ["summary"]


def test_prices_that_share_only_the_market_and_start_late(seed):
    random = np.random.default_rng(seed)
    moves = random.uniform(0.5, 1.5, (60, 1)) * random.normal(size=120) + random.normal(size=(60, 120))
    prices = 100 * np.exp(0.01 * moves.cumsum(axis=1))
    prices[:20, :90] = np.nan
    assert kinds(overview(series=series_table(prices), seed=seed)) == ["summary"]
