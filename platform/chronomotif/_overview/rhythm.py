"""Rhythms: beats that the rows of the whole graph keep, or that many of its series share."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np

from chronomotif._drawing.canvas import Canvas
from chronomotif._mining.words import share_text
from chronomotif._model.arrays import Floats, Ints
from chronomotif._overview.beats import MAX_BEATS, Beat, beats_of, cycles_of, folded
from chronomotif._overview.charts import Frame
from chronomotif._overview.clock import DAY
from chronomotif._overview.entry import Entry, first_of
from chronomotif._overview.grid import Bins
from chronomotif._overview.log import Log
from chronomotif._overview.phases import Cycle, calendar_periods
from chronomotif._overview.series import SeriesTable, standardised

MAX_BINS = 50_000
BINS_PER_ROW = 10
MIN_ROWS = 30

MIN_PEAK_TO_TROUGH = 1.3
PEAK_MARGIN = 0.3
MAX_SHARE_OF_ONE = 0.003
"""A pair or a member with more of the rows than this, and far more than others have, is weighed down."""

MAX_SERIES_CELLS = 150_000
MIN_SERIES_TESTED = 10
MIN_EXPLAINED = 0.3
"""A series keeps a beat if the beat explains this share of its variance about its trend."""

MIN_SHARE_OF_SERIES = 0.2
MIN_MEAN_EXPLAINED = 0.1


@dataclass(frozen=True, eq=False)
class Profile:
    """A figure for each part of a cycle, and the parts at which it is highest and lowest."""

    cycle: Cycle
    values: Floats
    peak: int
    trough: int


@dataclass(frozen=True, eq=False)
class RowProfile(Profile):
    """`values` are shares of all rows. `usual` is the activity without bursts and very busy members."""

    usual: Floats

    @classmethod
    def of(cls, log: Log, cycle: Cycle, bins: Bins, activity: Floats) -> RowProfile:
        rows = np.bincount(cycle.cells(log.readings) % cycle.parts, log.counts, cycle.parts)
        shares = rows / rows.sum()
        usual = _usual_activity(cycle, bins, activity)
        # The rows choose the peak and the trough, among the parts that are usually high or low.
        margin = PEAK_MARGIN * (np.nanmax(usual) - np.nanmin(usual))
        peak = np.argmax(np.where(usual >= np.nanmax(usual) - margin, shares, -np.inf))
        trough = np.argmin(np.where(usual <= np.nanmin(usual) + margin, shares, np.inf))
        return cls(cycle, shares, int(peak), int(trough), usual)

    @property
    def even_share(self) -> float:
        """The share of each part by chance. Parts in which nothing can be recorded do not count."""
        return 1 / int(np.count_nonzero(~np.isnan(self.usual)))

    @property
    def matters(self) -> bool:
        is_usual = np.nanmax(self.usual) >= MIN_PEAK_TO_TROUGH * np.nanmin(self.usual)
        return bool(is_usual and self.values[self.peak] >= MIN_PEAK_TO_TROUGH * self.values[self.trough])


def row_rhythms(log: Log, level: float) -> list[Entry]:
    """Find the beats in the number of rows over time."""
    grid = log.grid
    if grid is None or log.counts.sum() < MIN_ROWS:
        return []
    bins = grid.bins(grid.width_for(min(MAX_BINS, max(BINS_PER_ROW * len(log), MAX_BINS // 5))))
    activity = bins.totals(log.readings, _damped_counts(log))

    def profile_of(beat: Beat) -> RowProfile:
        return RowProfile.of(log, Cycle.of(beat, log.clock, grid, bins), bins, activity)

    # Roots keep a mass mailing from outweighing a week of ordinary rows.
    signal = np.sqrt(np.maximum(activity, 0))[None]
    calendar = list(calendar_periods(grid, bins))
    entries = []
    for beat in beats_of(signal, calendar, level, lambda beat: profile_of(beat).matters):
        profile = profile_of(beat)
        picture = partial(_draw_rows, profile)
        entries.append(Entry("rhythm", _rows_text(profile), picture, _figures(profile, beat, "rows")))
    return first_of(entries, MAX_BEATS, "longer rhythm")


def _damped_counts(log: Log) -> Floats:
    """Weigh rows so that no one pair, and no one member, sets the rhythm of the whole graph."""
    graph = log.graph
    weights = log.counts.astype(float)
    for owners in (log.edges, graph.sources[log.edges], graph.targets[log.edges]):
        totals = np.bincount(owners, weights)
        others = np.sort(totals[totals > 0])[:-1]
        if len(others):
            cap = max(MAX_SHARE_OF_ONE * others.sum(), 3 * others.mean())
            weights *= cap / np.maximum(totals, cap)[owners]
    return weights


def _usual_activity(cycle: Cycle, bins: Bins, activity: Floats) -> Floats:
    """Return the mean activity of a bin in each part, with bursts cut down. A part with no bins is NaN."""
    cells = cycle.cells(bins.bounds[:-1])
    cells = cells - cells[0] // cycle.parts * cycle.parts
    totals = np.bincount(cells, activity)
    parts = np.arange(len(totals)) % cycle.parts
    # The busiest cycle of each part counts as its second busiest.
    by_cycle = np.pad(totals, (0, -len(totals) % cycle.parts)).reshape(-1, cycle.parts)
    totals = np.minimum(totals, np.sort(by_cycle, axis=0)[-2][parts])
    exposure = np.bincount(cells % cycle.parts, minlength=cycle.parts)
    sums = np.bincount(parts, totals, cycle.parts)
    return np.asarray(np.divide(sums, exposure, out=np.full(cycle.parts, np.nan), where=exposure > 0))


def _rows_text(profile: RowProfile) -> str:
    cycle = profile.cycle
    most = share_text(profile.values[profile.peak])
    least = share_text(profile.values[profile.trough]) if profile.values[profile.trough] else "none"
    chance = f"by chance each {cycle.part_noun} would have {share_text(profile.even_share)}"
    if cycle.is_of_calendar:
        zone = f" ({cycle.clock.axis.timezone})" if cycle.period == DAY else ""
        return (
            f"Rows keep {cycle.adjective} rhythm: {most} come at the peak, {cycle.when(profile.peak)}{zone}, "
            f"and {least} {_trough_text(profile)}; {chance}."
        )
    busiest = f"the busiest {cycle.part_noun}"
    if cycle.part_noun == "part":
        busiest = f"the busiest of the cycle's {cycle.parts} parts"
    return (
        f"Rows rise and fall every {cycle.clock.length_text(cycle.period)}: {most} come in "
        f"{busiest} and {least} in the quietest; {chance}. "
        f"Peaks start at {cycle.first_times(profile.peak)}, and so on."
    )


def _trough_text(profile: Profile) -> str:
    """Word the quietest part, or the whole of the empty stretch that it lies in."""
    parts = profile.cycle.parts
    if profile.values[profile.trough]:
        return f"at the trough, {profile.cycle.when(profile.trough)}"
    onwards = np.roll(profile.values, -profile.trough) > 0
    empty_after = int(onwards.argmax())
    empty_before = int(onwards[::-1].argmax())
    return profile.cycle.when((profile.trough - empty_before) % parts, empty_before + empty_after)


def _figures(profile: Profile, beat: Beat, subject: str) -> dict[str, str | float]:
    cycle = profile.cycle

    def place(part: int) -> str | float:
        if cycle.is_of_calendar:
            return cycle.name(part)
        start = cycle.first_start(part)
        return cycle.clock.date_of(start).isoformat() if cycle.clock.has_dates else start

    return {
        "of": subject,
        "period": int(cycle.period) if cycle.period % 1 == 0 else cycle.period,
        "peak": place(profile.peak),
        "trough": place(profile.trough),
        "p_value": beat.p_value,
    }


def series_rhythms(table: SeriesTable, level: float, random: np.random.Generator) -> list[Entry]:
    """Find the beats that many series keep, whether or not they peak together."""
    count = min(len(table), max(MAX_SERIES_CELLS // len(table.bins), MIN_SERIES_TESTED))
    signals = _filled(table.levels[np.sort(random.choice(len(table), count, replace=False))])

    def matters(beat: Beat) -> bool:
        explained = _explained(signals, beat)
        is_widespread = np.mean(explained >= MIN_EXPLAINED) >= MIN_SHARE_OF_SERIES
        return bool(is_widespread and explained.mean() >= MIN_MEAN_EXPLAINED)

    entries = []
    for beat in beats_of(signals, list(calendar_periods(table.grid, table.bins)), level, matters):
        keeps_beat = _explained(signals, beat) >= MIN_EXPLAINED
        cycle = Cycle.of(beat, table.clock, table.grid, table.bins)
        shapes = _shapes(signals[keeps_beat], cycle, cycle.cells(table.bins.bounds[:-1]), beat)
        peaks = np.bincount(np.nanargmax(shapes, axis=1), minlength=cycle.parts) / len(shapes)
        troughs = np.bincount(np.nanargmin(shapes, axis=1), minlength=cycle.parts)
        profile = Profile(cycle, peaks, int(peaks.argmax()), int(troughs.argmax()))
        subject = "The series keeps" if count == 1 else f"{share_text(keeps_beat.mean())} of the series keep"
        if count < len(table) or table.left_out:
            subject = f"About {subject}"
        picture = partial(_draw_series, profile, shapes.mean(axis=0))
        entries.append(
            Entry("rhythm", _series_text(subject, profile), picture, _figures(profile, beat, "series"))
        )
    return first_of(entries, MAX_BEATS, "longer rhythm")


def _filled(levels: Floats) -> Floats:
    """Bridge gaps with straight lines, and scale each series by the size of its changes."""
    columns = np.arange(levels.shape[1])
    filled = levels.copy()
    for row in np.flatnonzero(np.isnan(levels).any(axis=1)):
        is_known = ~np.isnan(levels[row])
        filled[row] = np.interp(columns, columns[is_known], levels[row, is_known])
    filled -= filled.mean(axis=1, keepdims=True)
    changes = np.diff(filled, axis=1).std(axis=1, keepdims=True)
    return np.asarray(filled / np.maximum(changes, 1e-3 * filled.std(axis=1, keepdims=True) + 1e-100))


def _explained(signals: Floats, beat: Beat) -> Floats:
    """Return, for each series, the mean correlation between two of its cycles."""
    cycles = cycles_of(folded(signals, beat.period, beat.phases), beat.phases)
    count = cycles.shape[1]
    unit = standardised(cycles.reshape(len(cycles), -1)).reshape(cycles.shape)
    together = np.sum(unit.sum(axis=1) ** 2, axis=1)
    return np.asarray((together - np.sum(unit**2, axis=(1, 2))) / (count - 1))


def _shapes(signals: Floats, cycle: Cycle, cells: Ints, beat: Beat) -> Floats:
    """Return each series' mean in each part of a cycle, about its trend. A part with no bins is NaN."""
    whole = round(beat.period)
    length = signals.shape[1] // whole * whole
    detrended = cycles_of(signals[:, :length], whole).reshape(len(signals), -1)
    scaled = standardised(detrended) * np.sqrt(length)
    parts = cells[:length] % cycle.parts
    shapes = np.full((len(signals), cycle.parts), np.nan)
    for part in np.unique(parts):
        shapes[:, part] = scaled[:, parts == part].mean(axis=1)
    return shapes


def _series_text(subject: str, profile: Profile) -> str:
    cycle = profile.cycle
    if cycle.is_of_calendar:
        return (
            f"{subject} {cycle.adjective} rhythm: the peak is most often {cycle.when(profile.peak)}, "
            f"and the trough {cycle.when(profile.trough)}."
        )
    return (
        f"{subject} a rhythm of {cycle.clock.length_text(cycle.period)}: peaks are most often at "
        f"{cycle.first_times(profile.peak)}, and troughs at {cycle.first_times(profile.trough)}."
    )


def _draw_rows(profile: RowProfile) -> Canvas:
    canvas = Canvas()
    frame = _frame(canvas, profile, 100 * profile.values, "Percent of all rows")
    frame.bars(100 * profile.values, [profile.peak, profile.trough])
    frame.level(100 * profile.even_share)
    bottom = frame.ticks([profile.cycle.name(part) for part in range(profile.cycle.parts)])
    return canvas.finished(bottom, "The dark bars are the peak and the trough. The dotted line is chance.")


def _draw_series(profile: Profile, mean_shape: Floats) -> Canvas:
    canvas = Canvas()
    frame = _frame(canvas, profile, mean_shape, "Mean of the series that keep it, in standard deviations")
    frame.bars(np.nan_to_num(mean_shape), [profile.peak, profile.trough])
    bottom = frame.ticks([profile.cycle.name(part) for part in range(profile.cycle.parts)])
    return canvas.finished(bottom, "The dark bars are where most of them have their peak and their trough.")


def _frame(canvas: Canvas, profile: Profile, values: Floats, title: str) -> Frame:
    cycle = profile.cycle
    subtitle = "All cycles laid over each other"
    if cycle.is_of_calendar:
        heading = f"{cycle.adjective.capitalize()} rhythm"
        subtitle += f", in {cycle.clock.axis.timezone}"
    else:
        heading = f"A rhythm of {cycle.clock.length_text(cycle.period)}"
        subtitle += f", by the {'seconds' if cycle.clock.has_dates else 'time'} since each began"
    return Frame.around(canvas, canvas.heading(heading, subtitle) + 4, values, title)
