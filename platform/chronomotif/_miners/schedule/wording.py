"""Schedules in plain words."""

from __future__ import annotations

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from chronomotif._feedback import count_of
from chronomotif._miners.schedule.days import dates_of
from chronomotif._miners.schedule.rules import WEEKDAYS, weekdays_of
from chronomotif._mining.contract import Wording
from chronomotif._mining.rhythm_words import rarity_text, subject_text
from chronomotif._mining.time_words import date_text
from chronomotif._mining.words import cut_notice, first_few, letters_of
from chronomotif._model.axis import TimeAxis
from chronomotif._model.pattern import Pattern
from chronomotif._model.steps import Times
from chronomotif._model.table import PatternTable

_SHORTER = {" of each month": " of month", ", or the working day": " or workday", "working day": "workday"}


def when_due(rule: str) -> str:
    return f"on {rule}" if rule.startswith("the ") else rule


def overdue_count(pattern: Pattern) -> int:
    """Return how many of a pattern's pairs are overdue. They are its first edges."""
    return round(float(pattern.measures["overdue_share"]) * len(pattern.edges))


def weight_text(weight: float) -> str:
    return f"{weight:,.2f}".removesuffix(".00") if abs(weight) >= 1 else f"{weight:.3g}"


@dataclass(frozen=True)
class ScheduleWording(Wording):
    axis: TimeAxis
    directed: bool

    def legend(self) -> str:
        return (
            "Each row is a pair, or connected pairs, that keep a calendar rule. 'kept' counts the due dates "
            "that were met, of all from the first to the last. Each point of score makes the rule ten times "
            "less likely by chance: under 3 or so, it may be a coincidence."
        )

    def captions(self, table: PatternTable) -> list[str]:
        columns = table.columns()
        rows = zip(*(columns[name].tolist() for name in ("edge_count", "rule", "support")), strict=True)
        return [
            f"{count_of(pairs, 'pair')} {when_due(rule)}, {support} times" for pairs, rule, support in rows
        ]

    def row(self, pattern: Pattern) -> dict[str, str]:
        measures, rule = pattern.measures, pattern.measures["rule"].removeprefix("the ")
        for long, short in _SHORTER.items():
            rule = rule.replace(long, short)
        cells = {
            "who": first_few(self._pairs(pattern), 1)
            if pattern.embeddings
            else count_of(len(pattern.edges), "pair"),
            "rule": rule,
            "kept": f"{pattern.support:,}/{pattern.support + measures['missed']:,}",
        }
        if (weight := measures["usual_weight"]) is not None:
            cells["weight"] = weight_text(weight)
        late = overdue_count(pattern)
        remark = " overdue" if measures["overdue"] else f", {late:,} overdue" if late else ""
        return cells | {"next": measures["next"] + remark, "score": f"{measures['score']:.1f}"}

    def explain(self, pattern: Pattern) -> list[str]:
        measures, pairs, hits = pattern.measures, self._pairs(pattern), self.hit_dates(pattern)
        weekday = WEEKDAYS[int(weekdays_of(np.array([measures["next"]], "M8[D]"))[0])]
        upcoming = f"{weekday} {measures['next']}"
        lines = [
            f"{count_of(len(pairs), 'pair')}: {first_few(pairs)}.",
            f"Due {when_due(measures['rule'])}, and {self._record(pattern)}.",
        ]
        if measures["overdue"]:
            before = (
                count_of(-measures["days_to_next"], "day") + " before" if measures["days_to_next"] else "on"
            )
            lines.append(f"Overdue: it was next due on {upcoming}, {before} the last day that was mined.")
        else:
            lines.append(f"Next due on {upcoming}.")
            if late := overdue_count(pattern):
                lines.append(f"Overdue, as they missed the latest due date: {first_few(pairs[:late])}.")
        if (weight := measures["usual_weight"]) is not None:
            lines.append(f"The usual weight of a pair on a due date is {weight_text(weight)}.")
        lines.append(
            f"In that time {measures['purity']:.0%} of the active days are due dates (its purity). Its score is "
            f"{measures['score']:.1f}: each point makes the rule ten times less likely by chance."
        )
        if not hits:
            return [*lines, "Its keys and times were not kept. Mine again without --keep-embeddings 0."]
        lines.append(f"Kept on: {first_few(hits)}.")
        return [*lines, *cut_notice(pattern, max(len(pairs), len(hits)))]

    def finding(self, pattern: Pattern) -> str:
        measures, hits = pattern.measures, self.hit_dates(pattern)
        kept = f"{pattern.support:,} of {pattern.support + measures['missed']:,} such dates"
        if hits:
            kept += f" from {_date_text(hits[0])} to {_date_text(hits[-1])}"
        weight = measures["usual_weight"]
        usual = "" if weight in (None, 1) else f" The usual weight is {weight_text(weight)}."
        upcoming = _date_text(measures["next"])
        late = overdue_count(pattern)
        if measures["overdue"]:
            outlook = f"It was next due on {upcoming}, and did not come."
        elif late:
            outlook = f"It is next due on {upcoming}, and {count_of(late, 'pair')} missed the latest date."
        else:
            outlook = f"It is next due on {upcoming}."
        subject = subject_text(pattern, self.directed)
        return f"{subject} {when_due(measures['rule'])}: on {kept}, {rarity_text(pattern)}.{usual} {outlook}"

    def hit_dates(self, pattern: Pattern) -> list[str]:
        return [str(self._dates[step]) for found in pattern.embeddings for step, _ in found.spans]

    @cached_property
    def _dates(self) -> Times:
        return dates_of(self.axis)

    def _record(self, pattern: Pattern) -> str:
        hits, due = self.hit_dates(pattern), pattern.support + pattern.measures["missed"]
        when = f" from {hits[0]} to {hits[-1]}" if hits else ""
        return f"kept on {pattern.support:,} of {due:,} dates{when}"

    def _pairs(self, pattern: Pattern) -> list[str]:
        names, link = _names(pattern), "→" if self.directed else "—"
        return [f"{names[edge.source]}{link}{names[edge.target]}" for edge in pattern.edges]


def _date_text(iso_date: str) -> str:
    return date_text(dt.date.fromisoformat(iso_date))


def _names(pattern: Pattern) -> Sequence[str]:
    return pattern.embeddings[0].vertices if pattern.embeddings else letters_of(pattern)
