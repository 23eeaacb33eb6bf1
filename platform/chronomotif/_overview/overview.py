"""All the plain facts of a graph, in the order in which they are told."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from chronomotif._model.attributes import known_classes
from chronomotif._model.graph import TemporalGraph
from chronomotif._overview.burst import burst_entries
from chronomotif._overview.clusters import clusters_of
from chronomotif._overview.communities import communities_of
from chronomotif._overview.entry import Entry
from chronomotif._overview.groups import Groups, groups_of_members, groups_of_series
from chronomotif._overview.log import Log, rows_of_edges
from chronomotif._overview.mixing import mixing_entries
from chronomotif._overview.rhythm import row_rhythms, series_rhythms
from chronomotif._overview.series import SeriesTable
from chronomotif._overview.summary import summary_of

TESTED_KINDS = 4
"""Rhythm, mixing, group and burst share the chance of a false alarm equally."""


@dataclass(frozen=True, eq=False)
class Overview:
    entries: list[Entry]

    group_lines: list[str] = field(default_factory=list)
    """A sentence on all groups of members, and one on all groups of series, where there are any."""

    @property
    def lines(self) -> list[str]:
        """The sentences for a screen, on which all groups take a line or two."""
        first_group = next((entry for entry in self.entries if entry.kind == "group"), None)
        lines = []
        for entry in self.entries:
            if entry.kind != "group" or not self.group_lines:
                lines.append(entry.text)
            elif entry is first_group:
                lines += self.group_lines
        return lines


def overview_of(graph: TemporalGraph, *, alpha: float, seed: int) -> Overview:
    """State the plain facts of a graph. One with no structure gets more than a summary with chance `alpha` at most."""
    # Each part has random numbers of its own, so that its answer does not depend on which others ran.
    for_table, for_rhythms, for_mixing, for_members, for_series = np.random.default_rng(seed).spawn(5)
    log = Log.of(graph)
    edge_rows = rows_of_edges(graph)
    table = SeriesTable.of(graph, for_table)
    known = known_classes(graph.vertices)
    level = alpha / TESTED_KINDS
    notes: list[str] = []

    rhythm_level = level / 2 if len(log) and table is not None else level
    rhythms = row_rhythms(log, rhythm_level)
    bursts = burst_entries(log, [entry.figures["period"] for entry in rhythms], level, notes)

    group_level = level / 2 if graph.edge_count and table is not None else level
    mixing: list[Entry] = []
    groups: list[Groups] = []
    if graph.edge_count:
        mixing = mixing_entries(graph, edge_rows, known, level, for_mixing, notes)
        communities = communities_of(graph, edge_rows, group_level, for_members, notes)
        if communities is not None:
            groups.append(groups_of_members(graph, communities, known))
    if table is not None:
        rhythms += series_rhythms(table, rhythm_level, for_rhythms)
        clusters = clusters_of(table, group_level, for_series)
        if clusters is not None:
            groups.append(groups_of_series(graph, table, clusters, known))
        if table.left_out:
            notes.append(
                f"There are many series, so rhythms and groups are sought in a sample of {len(table):,}."
            )

    group_entries = [entry for each in groups for entry in each.entries]
    entries = [summary_of(log, edge_rows, notes), *rhythms, *mixing, *group_entries, *bursts]
    return Overview(entries, [each.line for each in groups])
