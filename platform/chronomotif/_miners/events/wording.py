"""Event motifs in plain words."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from chronomotif._miners.events.codes import code_text, motif_name
from chronomotif._miners.events.sentences import finding_text
from chronomotif._mining.contract import Wording
from chronomotif._mining.window import Within, window_text
from chronomotif._mining.words import edges_of, letters_of, share_text
from chronomotif._model.axis import TimeAxis
from chronomotif._model.pattern import Pattern
from chronomotif._model.table import PatternTable


@dataclass(frozen=True)
class EventsWording(Wording):
    axis: TimeAxis
    directed: bool
    within: Within | None

    @property
    def window(self) -> str:
        if self.within is None:
            return "the window"
        return window_text(self.within, self.axis, with_unit=True)

    def legend(self) -> str:
        example = "A→B, B→A is a reply" if self.directed else "A—B, A—C is one vertex with two partners"
        return (
            f"Each row is an order in which linked events follow each other within {self.window}: {example}. "
            "'times' counts all the ways to pick such events."
        )

    def captions(self, table: PatternTable) -> list[str]:
        shapes = table.shapes
        motifs = map(tuple, map(zip, shapes.sources.to_lists(), shapes.targets.to_lists()))
        return [f"{motif_name(rows, self.directed)}: {code_text(rows)}" for rows in motifs]

    def row(self, pattern: Pattern) -> dict[str, str]:
        cells = {
            "motif": motif_name(edges_of(pattern), self.directed),
            "events": ", ".join(self._rows(pattern, letters_of(pattern))),
        }
        if labels := _vertex_labels(pattern, letters_of(pattern)):
            cells["events"] += f" ({labels})"
        return cells | {"times": f"{pattern.support:,}"}

    def explain(self, pattern: Pattern) -> list[str]:
        letters, name = letters_of(pattern), motif_name(edges_of(pattern), self.directed)
        lines = [
            f"{name.capitalize()} ({pattern.measures['code']}): {', then '.join(self._rows(pattern, letters))}, "
            f"all within {self.window}.",
            f"Ways to pick such rows: {pattern.support:,}. One row may be part of many.",
        ]
        if "expected_share" in pattern.measures:
            share, expected = (share_text(pattern.measures[name]) for name in ("share", "expected_share"))
            lines.append(f"Of the rows that could start it, {share} do, and in a shuffled copy {expected}.")
        if labels := _vertex_labels(pattern, letters):
            lines.insert(1, f"Its vertices have labels ({labels}).")
        for found in pattern.embeddings[:1]:
            times = [f" at {self.axis.exact_text(time)}" for time in found.event_times]
            ids = [f" (id {each})" * bool(each) for each in found.event_ids]
            blank = [""] * len(pattern.edges)
            rows = zip(self._rows(pattern, found.vertices), times or blank, ids or blank, strict=True)
            lines.append(f"For example: {', then '.join(map(''.join, rows))}.")
        return lines

    def finding(self, pattern: Pattern) -> str:
        return finding_text(pattern, self.axis, self.directed, self.within or 0)

    def _rows(self, pattern: Pattern, names: Sequence[str]) -> list[str]:
        link = "→" if self.directed else "—"
        return [
            f"{names[edge.source]}{link}{names[edge.target]}" + "".join(f" {word}" for word in edge.sequence)
            for edge in pattern.edges
        ]


def _vertex_labels(pattern: Pattern, names: Sequence[str]) -> str:
    having = defaultdict(list)
    for name, vertex in zip(names, pattern.vertices, strict=True):
        if vertex.label is not None:
            having[vertex.label].append(name)
    return "; ".join(f"{', '.join(own)}: {label}" for label, own in having.items())
