"""Groups in words and pictures: an entry for each, and one sentence for them all."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass
from functools import partial

import numpy as np

from chronomotif._drawing.canvas import Canvas
from chronomotif._drawing.colours import BLUE, SILVER
from chronomotif._feedback import count_of
from chronomotif._mining.words import listed, share_text
from chronomotif._model.arrays import Ints
from chronomotif._model.attributes import Classes
from chronomotif._model.graph import TemporalGraph
from chronomotif._overview.charts import Frame, Share, draw_shares
from chronomotif._overview.clusters import Cluster, Clusters
from chronomotif._overview.communities import Communities, Community
from chronomotif._overview.entry import Entry
from chronomotif._overview.log import row_noun
from chronomotif._overview.naming import Match, best_match
from chronomotif._overview.series import SeriesTable
from chronomotif._overview.wording import name_text, some_of

MAX_GROUPS = 20
NAMES_ON_SCREEN = 6
KEYS_IN_PICTURE = 12
CURVES_DRAWN = 8
MAX_POINTS_DRAWN = 130
CHART_HEIGHT = 90
MEASURES = ("their values", "their changes", "the changes in their growth")


@dataclass(frozen=True, eq=False)
class Groups:
    """The entries of the largest groups, and the sentence that sums up all."""

    entries: list[Entry]
    line: str


def groups_of_members(graph: TemporalGraph, found: Communities, known: list[Classes]) -> Groups:
    rows = f"{row_noun(graph)}s"
    is_linked = np.zeros(len(graph.vertices), bool)
    is_linked[graph.sources] = True
    is_linked[graph.targets] = True
    told = found.groups[:MAX_GROUPS]
    matches = [best_match(group.vertices, np.flatnonzero(is_linked), known) for group in told]
    entries = []
    for group, match in zip(told, matches, strict=True):
        keys = _keys(graph, group.vertices)
        text = (
            f"{len(keys):,} members deal mostly with each other: {share_text(group.inside)} of their {rows} "
            f"stay among them; by chance it would be {share_text(group.expected)}. "
            f"{_match_sentence(match)}The busiest are {some_of(keys, min(len(keys), 3))}."
        )
        figures = _figures("edges", match, group.inside, group.expected, found.p_value)
        entries.append(Entry("group", text, partial(_draw_members, group, keys, match, rows), figures, keys))

    sizes = [len(group.vertices) for group in found.groups]
    inside = np.average(
        [each.inside for each in found.groups], weights=[each.activity for each in found.groups]
    )
    line = (
        f"{sum(sizes):,} members form {_sizes_text(sizes)}, and {share_text(float(inside))} of their {rows} "
        "stay inside one"
    )
    if inside > found.inside_of_copies:
        line += f"; the best split of a random network would keep {share_text(found.inside_of_copies)}"
    return _summed_up(entries, matches, line, len(sizes))


def groups_of_series(
    graph: TemporalGraph, table: SeriesTable, found: Clusters, known: list[Classes]
) -> Groups:
    measure = MEASURES[table.differences]
    beyond = ", beyond what all series share" if found.has_common_movement else ""
    chance = f"groups that form by chance reach {found.correlation_of_copies:.2f}"
    told = found.groups[:MAX_GROUPS]
    matches = [best_match(table.vertices[group.rows], table.vertices, known) for group in told]
    entries = []
    for group, match, p_value in zip(told, matches, found.p_values, strict=False):
        keys = _keys(graph, table.vertices[group.rows])
        text = (
            f"{len(keys):,} series move together{beyond}: {measure} correlate at {group.correlation:.2f} "
            f"on average. {_match_sentence(match)}The most typical are {some_of(keys, min(len(keys), 3))}."
        )
        figures = _figures("series", match, group.correlation, found.correlation_of_copies, p_value)
        entries.append(
            Entry("group", text, partial(_draw_series, table, found, group, keys, match), figures, keys)
        )

    sizes = [len(group.rows) for group in found.groups]
    correlation = np.average([group.correlation for group in found.groups], weights=sizes)
    line = (
        f"{sum(sizes):,} series move together in {_sizes_text(sizes)}{beyond}: within a group {measure} "
        f"correlate at {correlation:.2f}"
    )
    if correlation > found.correlation_of_copies:
        line += f", where {chance}"
    return _summed_up(entries, matches, line, len(sizes))


def _keys(graph: TemporalGraph, vertices: Ints) -> tuple[str, ...]:
    return tuple(graph.vertices.keys[vertices].tolist())


def _figures(
    subject: str, match: Match | None, observed: float, expected: float, p_value: float
) -> dict[str, str | float | None]:
    label = None if match is None else match.label
    return {
        "of": subject,
        "label": label,
        "attribute": None if match is None or label is None else match.attribute,
        "observed": float(observed),
        "expected": float(expected),
        "p_value": p_value,
    }


def _match_sentence(match: Match | None) -> str:
    return "" if match is None else f"{match.text}. "


def _sizes_text(sizes: list[int]) -> str:
    """Word sizes that start with the largest: '4 groups of 20 to 31'."""
    if len(sizes) == 1:
        return "one group"
    smallest = f"{sizes[-1]:,} to " if sizes[-1] < sizes[0] else ""
    return f"{len(sizes):,} groups of {smallest}{sizes[0]:,}"


def _summed_up(entries: list[Entry], matches: list[Match | None], lead: str, total: int) -> Groups:
    """Close the sentence on all groups with their names, or else with an example."""
    named = [match for match in matches if match is not None]
    if named:
        [(attribute, count)] = Counter(match.attribute for match in named).most_common(1)
        names = list(dict.fromkeys(match.name for match in named if match.attribute == attribute))
        shown = names[:NAMES_ON_SCREEN] + ["others"] * (len(names) > NAMES_ON_SCREEN)
        example = f"{_subject_text(count, total)} the {name_text(attribute)}: {listed(shown)}."
    else:
        keys = entries[0].vertices or ()
        example = f"{'It' if total == 1 else 'The largest'} includes {some_of(keys, min(len(keys), 3))}."
    line = f"{lead}. {example}"
    if total > len(entries):
        line += f" (The largest {len(entries)} are listed.)"
        entries[-1] = entries[-1].with_left_out(total - len(entries), "smaller group")
    return Groups(entries, line)


def _subject_text(count: int, total: int) -> str:
    if count == total:
        return "It matches" if count == 1 else "They match"
    return "One of them matches" if count == 1 else f"{count:,} of them match"


def _heading(canvas: Canvas, size: str, keys: tuple[str, ...], match: Match | None) -> float:
    title = f"A group of {size}" if match is None else f"{match.name}: a group of {size}"
    return canvas.heading(title, some_of(keys, len(keys), KEYS_IN_PICTURE))


def _draw_members(group: Community, keys: tuple[str, ...], match: Match | None, rows: str) -> Canvas:
    canvas = Canvas()
    top = _heading(canvas, count_of(len(keys), "member"), keys, match)
    shares = [Share(f"their {rows} that stay in the group", group.inside, group.expected)]
    if match is not None:
        shares.append(Share(f"members that are {match.name}", match.share))
    return canvas.finished(draw_shares(canvas, top - 4, shares))


def _draw_series(
    table: SeriesTable, found: Clusters, group: Cluster, keys: tuple[str, ...], match: Match | None
) -> Canvas:
    canvas = Canvas()
    top = _heading(canvas, f"{len(keys):,} series", keys, match)
    points = found.residuals.shape[1]
    curves = found.residuals[group.rows] * math.sqrt(points)
    starts = table.bins.bounds[:-1][table.is_measured]
    title = "Their mean in blue and the most typical in grey, in standard deviations"
    if table.differences:
        curves = np.cumsum(np.pad(curves, ((0, 0), (table.differences, 0))), axis=1)
        title = "Their mean in blue and the most typical in grey: scaled changes, added up without the trend"
    stride = math.ceil(points / MAX_POINTS_DRAWN)
    curves = curves[:, ::stride]
    frame = Frame.around(canvas, top, curves[:CURVES_DRAWN], title, CHART_HEIGHT)
    for curve in curves[:CURVES_DRAWN]:
        frame.curve(curve, SILVER, 1)
    frame.curve(curves.mean(axis=0), BLUE, 2)
    return canvas.finished(frame.time_ticks(table.clock, starts[::stride]))
