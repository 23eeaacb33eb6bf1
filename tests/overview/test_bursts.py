import numpy as np
import pandas as pd
import pytest

from overview.making import DAY, HOUR, dated, drawn, kinds, log_at, of_kind, overview

UNIX_2024 = 1_704_067_200


@pytest.fixture
def random():
    return np.random.default_rng(1)


def with_busy_days(random, days, rows=300):
    """Seconds of 200 even days, with more rows on some."""
    extra = [day * DAY + random.integers(DAY, size=rows) for day in days]
    return np.concatenate([random.integers(200 * DAY, size=6000), *extra])


@pytest.mark.parametrize("as_times", [dated, lambda seconds: seconds + UNIX_2024], ids=["dates", "unix"])
def test_a_busy_day_is_told_by_its_date(as_times, random):
    [burst] = of_kind(overview(log_at(as_times(with_busy_days(random, [100])), random)), "burst")
    assert burst["start"][:10] == burst["end"][:10] == "2024-04-10"
    assert burst["label"] is None
    assert "on 10 April 2024" in burst["text"]


def test_plain_times_stay_numbers(random):
    rates = np.where(np.arange(100) == 40, 6.0, 1)
    [burst] = overview(log_at(drawn(rates, 3000, random), random)).entries[1:]
    assert (burst.figures["start"], burst.figures["end"], burst.steps) == (40, 40, (40, 40))


def test_the_sign_of_weights_is_a_label(random):
    rows = log_at(drawn(np.ones(100), 8000, random), random)
    is_negative = random.random(len(rows)) < np.where(rows["time"] == 60, 0.9, 0.05)
    [burst] = of_kind(overview(rows.assign(weight=np.where(is_negative, -1, 3))), "burst")
    assert (burst["label"], burst["start"]) == ("negative", 60)


def test_a_mass_mailing_is_put_down_to_its_sender(random):
    mailing = pd.DataFrame({"source": "boss", "target": range(70), "time": dated([90 * DAY + HOUR] * 70)})
    rows = pd.concat([log_at(dated(with_busy_days(random, [])), random), mailing])
    [burst] = of_kind(overview(rows, directed=True), "burst")
    assert "One member, boss, sent" in burst["text"]
    assert burst["vertices"][0] == "boss"


def test_bursts_beyond_three_are_counted(random):
    bursts = of_kind(overview(log_at(dated(with_busy_days(random, [20, 57, 96, 141, 173])), random)), "burst")
    assert len(bursts) == 3
    assert "2 weaker bursts are left out" in bursts[-1]["text"]


def test_every_monday_is_a_rhythm(random):
    result = overview(log_at(dated(with_busy_days(random, range(0, 200, 7))), random))
    assert kinds(result) == ["summary", "rhythm"]


@pytest.mark.parametrize(
    "rates",
    [np.exp(np.arange(100) / 12), np.exp(-np.arange(100) / 5), np.where(np.arange(100) < 50, 1.0, 10)],
    ids=["growth", "launch", "jump"],
)
def test_a_change_of_level_is_no_burst(rates, random):
    assert kinds(overview(log_at(drawn(rates, 8000, random), random))) == ["summary"]


def test_snapshots_at_uneven_times_are_no_bursts(random):
    times = random.choice([0, 3, 10, 31, 65, 140, 290, 333, 500], 4000)
    assert kinds(overview(log_at(times, random))) == ["summary"]
