"""Periodic subgraphs in plain words."""

from __future__ import annotations

import calendar
import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass

from chronomotif._feedback import count_of
from chronomotif._mining.contract import Wording
from chronomotif._mining.rhythm_words import rarity_text, subject_text
from chronomotif._mining.time_words import has_calendar, stretch_text
from chronomotif._mining.window import window_text
from chronomotif._mining.words import cut_notice, first_few, letters_of
from chronomotif._model.axis import TimeAxis
from chronomotif._model.pattern import Pattern
from chronomotif._model.table import PatternTable

CELL_WIDTH = 30


def period_text(axis: TimeAxis, period: int, steps: Sequence[int] = ()) -> str:
    """Word a period, with what the given steps share: 'every 7 days' or 'every 7 days, Mondays'."""
    every = "every " + axis.duration_text(period).removeprefix("1 ")
    if not steps or axis.step is None or not axis.is_dated or axis.names:
        return every
    times, unit = axis.values[list(steps)].tolist(), axis.step.unit
    shared = []
    if unit == "mo" and len({time.month for time in times}) == 1:
        shared.append(f"in {calendar.month_name[times[0].month]}")
    is_finer = unit not in ("w", "mo", "y") and not (unit == "d" and axis.step.size > 1)
    if is_finer and len({time.toordinal() for time in times}) > 1:
        if len({time.weekday() for time in times}) == 1:
            shared.append(f"{calendar.day_name[times[0].weekday()]}s")
        if isinstance(times[0], dt.datetime) and len({time.time() for time in times}) == 1:
            shared.append(f"at {times[0]:%H:%M}")
    return f"{every}, {' '.join(shared)}" if shared else every


@dataclass(frozen=True)
class PeriodicWording(Wording):
    axis: TimeAxis
    directed: bool

    def legend(self) -> str:
        return (
            "Each row is a set of edges that are all present at a regular interval. Purity is 100% if they "
            "never occur in between. The score is high where chance hardly explains the period and the edges "
            "are new to the list."
        )

    def captions(self, table: PatternTable) -> list[str]:
        columns = table.columns()
        periods = columns["period"].tolist()
        every = {period: period_text(self.axis, period) for period in set(periods)}
        rows = zip(
            *(columns[name].tolist() for name in ("size", "edge_count", "support")), periods, strict=True
        )
        return [
            f"{_size_text(vertices, edges)} {every[period]}, {support} times"
            for vertices, edges, support, period in rows
        ]

    def row(self, pattern: Pattern) -> dict[str, str]:
        steps = _steps(pattern)
        return {
            "who": self._who(pattern),
            "rhythm": period_text(self.axis, pattern.measures["period"], steps),
            "times": f"{pattern.support:,}",
            "from": str(self.axis.texts[steps[0]]) if steps else "",
            "purity": f"{pattern.measures['average_purity']:.0%}",
            "score": f"{pattern.measures['score']:.1f}",
        }

    def explain(self, pattern: Pattern) -> list[str]:
        measures, steps = pattern.measures, _steps(pattern)
        keys = pattern.embeddings[0].vertices if pattern.embeddings else letters_of(pattern)
        members = self._members(pattern, keys)
        when = f", from {self.axis.span_text(steps[0], steps[-1])}" if steps else ""
        lines = [
            f"{_size_text(len(pattern.vertices), len(pattern.edges))}: {first_few(members)}.",
            f"Present {period_text(self.axis, measures['period'], steps)}: {pattern.support:,} times{when}.",
            f"In that time the whole of it is present at {round(pattern.support / measures['purity']):,} steps "
            f"(purity {measures['purity']:.0%}). Taken one by one, its parts have an average purity of "
            f"{measures['average_purity']:.0%}.",
            f"Its surprise is {measures['surprise']:.1f}: each point makes the period ten times less likely by "
            "chance, at the rate that its parts have in that time.",
        ]
        if not steps:
            return [*lines, "Its keys and times were not kept. Mine again without --keep-embeddings 0."]
        lines.insert(2, f"Occurrences: {first_few([str(self.axis.texts[step]) for step in steps])}.")
        return [*lines, *cut_notice(pattern, max(len(members), len(steps)))]

    def finding(self, pattern: Pattern) -> str:
        period, steps = pattern.measures["period"], _steps(pattern)
        rhythm = period_text(self.axis, period, steps)
        if (seconds := self.axis.step_seconds) and not self.axis.is_dated:
            rhythm = f"every {window_text(period * seconds, self.axis)}"
            rhythm += "" if has_calendar(self.axis) else " (if the times are seconds)"
        when = f" {stretch_text(self.axis, steps[0], steps[-1])}" if steps else ""
        return (
            f"{subject_text(pattern, self.directed)} {rhythm}: {pattern.support:,} times in a row{when}, "
            f"{rarity_text(pattern)}."
        )

    def _who(self, pattern: Pattern) -> str:
        if not pattern.embeddings:
            return _size_text(len(pattern.vertices), len(pattern.edges))
        members = self._members(pattern, pattern.embeddings[0].vertices)
        shown = 1
        while shown < len(members) and len(", ".join(members[: shown + 1])) <= CELL_WIDTH - 9:
            shown += 1
        return first_few(members, shown)

    def _members(self, pattern: Pattern, names: Sequence[str]) -> list[str]:
        """Name the edges, and then the vertices that have none."""
        link = "→" if self.directed else "—"
        ends = {end for edge in pattern.edges for end in (edge.source, edge.target)}
        edges = [f"{names[edge.source]}{link}{names[edge.target]}" for edge in pattern.edges]
        return edges + [name for position, name in enumerate(names) if position not in ends]


def _steps(pattern: Pattern) -> list[int]:
    return [step for embedding in pattern.embeddings for step, _ in embedding.spans]


def _size_text(vertices: int, edges: int) -> str:
    return count_of(edges, "edge") if edges else count_of(vertices, "vertex", "vertices")
