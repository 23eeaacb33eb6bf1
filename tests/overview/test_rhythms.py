import numpy as np
import pandas as pd
import pytest

from overview.making import DAY, HOUR, WEEK, dated, drawn, kinds, log_at, of_kind, overview, series_table


@pytest.fixture
def random():
    return np.random.default_rng(1)


def periods(result):
    return [entry["period"] for entry in of_kind(result, "rhythm")]


def office_seconds(random, weeks=8, weekend=1.0):
    hours = np.arange(weeks * 7 * 24)
    rates = np.where((hours % 24 >= 9) & (hours % 24 < 17), 1.0, 0.1) * np.where(hours % 24 == 10, 2, 1)
    rates *= np.where(hours // 24 % 7 >= 5, weekend, 1)
    return drawn(rates, 6000, random) * HOUR + random.integers(HOUR, size=6000)


def test_a_day_and_its_echoes_are_one_entry(random):
    [rhythm] = of_kind(overview(log_at(dated(office_seconds(random)), random)), "rhythm")
    assert (rhythm["period"], rhythm["peak"]) == (DAY, "10:00")
    assert "daily" in rhythm["text"]


def test_a_week_that_adds_something_is_a_second_entry(random):
    result = overview(log_at(dated(office_seconds(random, weekend=0.2)), random))
    assert kinds(result) == ["summary", "rhythm", "rhythm"]
    assert periods(result) == [DAY, WEEK]
    assert of_kind(result, "rhythm")[1]["trough"] in ("Sat", "Sun")


def test_hours_are_those_of_the_graphs_time_zone(random):
    times = dated(office_seconds(random)).tz_localize("UTC")
    [rhythm] = of_kind(overview(log_at(times, random), timezone="Asia/Tokyo"), "rhythm")
    assert rhythm["peak"] == "19:00"


def test_times_that_count_from_zero_get_no_dates(random):
    result = overview(log_at(office_seconds(random, weekend=0.2), random))
    assert periods(result) == [DAY, WEEK]
    text = " ".join(result.lines)
    assert "86,400 time units (a day, if they are seconds)" in text
    assert not any(word in text for word in ("1970", "Monday", "Sunday", ":00"))


@pytest.mark.parametrize("period", [2, 5, 13, 30, 17.3])
@pytest.mark.parametrize("sharpness", [0.5, 2])
def test_any_beat_is_found_once(period, sharpness, random):
    rates = np.exp(sharpness * np.cos(2 * np.pi * np.arange(700) / period))
    assert periods(overview(log_at(drawn(rates, 8000, random), random))) == [pytest.approx(period, rel=0.01)]


def test_beats_within_beats_are_told_apart(random):
    steps = np.arange(1200)
    rates = np.array([1, 1, 4, 8, 6, 2])[steps % 6] * np.where(steps % 42 < 30, 1, 0.3)
    assert periods(overview(log_at(drawn(rates, 9000, random), random))) == [6, 42]


def test_a_beat_of_eight_hours_is_not_called_daily(random):
    rates = 1.2 + np.cos(2 * np.pi * np.arange(30 * 24) / 8)
    seconds = drawn(rates, 5000, random) * HOUR + random.integers(HOUR, size=5000)
    assert periods(overview(log_at(dated(seconds), random))) == [8 * HOUR]


def test_paydays_are_a_rhythm_and_no_bursts(random):
    days = pd.date_range("2021-01-01", "2023-12-31")
    result = overview(log_at(days[drawn(np.where(days.day == 25, 12.0, 1), 9000, random)], random))
    assert kinds(result) == ["summary", "rhythm"]
    assert "on day 25 of the month" in result.lines[1]


def test_one_busy_pair_sets_no_rhythm(random):
    nightly = np.repeat(np.arange(60) * DAY + 3 * HOUR, 40) + random.integers(HOUR, size=2400)
    job = pd.DataFrame({"source": 900, "target": 901, "time": dated(nightly)})
    rows = pd.concat([log_at(dated(random.integers(60 * DAY, size=4000)), random), job])
    assert kinds(overview(rows)) == ["summary"]


@pytest.mark.parametrize(
    "ticks",
    [
        pd.bdate_range("2022-01-01", periods=400),
        pd.date_range("2000-01-01", periods=120, freq="ME"),
        pd.date_range("2024-01-01", periods=20_000, freq="20s"),
        np.arange(3000) * 0.04,
    ],
    ids=["business days", "months", "sensor", "frames"],
)
@pytest.mark.parametrize("rows", [80, 5000])
def test_the_grid_of_the_times_is_no_rhythm(ticks, rows, random):
    assert kinds(overview(log_at(random.choice(ticks, rows), random))) == ["summary"]


def test_a_week_of_business_days_may_still_have_a_rhythm(random):
    days = pd.bdate_range("2022-01-01", periods=300)
    result = overview(log_at(days[drawn(np.where(days.day_of_week == 4, 2.0, 1), 5000, random)], random))
    [rhythm] = of_kind(result, "rhythm")
    assert (rhythm["period"], rhythm["peak"]) == (WEEK, "Fri")
    assert rhythm["trough"] not in ("Sat", "Sun")


def test_seasonal_series_keep_a_yearly_rhythm(random):
    months = pd.date_range("2015-01-01", periods=72, freq="MS")
    sales = 100 + np.arange(72) + 30 * (months.month == 12) + random.normal(0, 5, (20, 72))
    [rhythm] = of_kind(overview(series=series_table(sales, months)), "rhythm")
    assert rhythm["peak"] == "Dec"
    assert "yearly" in rhythm["text"]


def test_series_may_share_a_beat_and_not_its_phase(random):
    waves = np.sin(2 * np.pi * (np.arange(80) / 10 + random.random((40, 1))))
    assert periods(overview(series=series_table(waves + random.normal(0, 0.5, waves.shape)))) == [10]
